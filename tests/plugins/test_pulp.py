"""PuLP's conventions, in version 3 or 4. Each test runs on PuLP's own HiGHS interface too."""

import pulp
import pytest

import gpudive
from gpudive._adapters.pulp import IS_PULP_4

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@pytest.fixture(params=["HiGHS", "gpudive"])
def solver_class(request):
    return gpudive.PulpSolver if request.param == "gpudive" else pulp.HiGHS


def variable(model, *arguments, **keywords):
    return (model.add_variable if IS_PULP_4 else pulp.LpVariable)(*arguments, **keywords)


def row_named(model, name):
    return model.get_constraint_by_name(name) if IS_PULP_4 else model.constraints[name]


def is_proved(model, outcome):
    return (
        outcome.status == pulp.LpSolveStatus.Optimal
        if IS_PULP_4
        else model.sol_status == pulp.LpSolutionOptimal
    )


def crates_model():
    model = pulp.LpProblem("lots")
    crates, loose = variable(model, "crates", 0, cat="Integer"), variable(model, "loose", 0)
    model += 7 * crates + 3 * loose + 1
    model += 4 * crates + loose >= 9, "need"
    model += loose <= 5, "most"
    return model, crates, loose


@pytest.mark.parametrize("limits", [{"gapRel": 0.001}, {"gapAbs": 0.01}])
def test_gaps_and_threads(solver_class, limits):
    model, crates, _ = crates_model()
    model.solve(solver_class(msg=False, threads=None if solver_class is pulp.HiGHS else 1, **limits))
    assert (pulp.value(model.objective), crates.value()) == (18, 2)


def test_the_relaxation_with_its_slacks_and_duals(solver_class):
    model, crates, loose = crates_model()
    assert is_proved(model, model.solve(solver_class(msg=False, mip=False)))
    need, most = row_named(model, "need"), row_named(model, "most")
    assert (crates.value(), loose.dj, need.pi, need.slack, most.pi, most.slack) == (2.25, 1.25, 1.75, 0, 0, 5)


def test_a_plan_has_prices_and_a_copy_of_the_solver_has_its_options(tmp_path):
    model, _, _ = crates_model()
    solver = gpudive.PulpSolver(n_dives=3, logPath=str(tmp_path / "log"), prove=True).copy()
    assert is_proved(model, model.solve(solver)) and row_named(model, "need").pi == 3
    assert "optimal" in (tmp_path / "log").read_text()


def test_an_absolute_gap_ends_a_proof(lots):
    from gpudive._plugins.keywords import solve_with

    result, status = solve_with(lots, {"gapAbs": 1e9, "threads": 1})
    assert (result.status, status) == ("feasible", "optimal")


def test_a_solution_without_a_proof_says_so():
    model = pulp.LpProblem("split")
    picks = [variable(model, f"p{k}", cat="Binary") for k in range(25)]
    total = pulp.lpSum((1000 + 37 * k * k) * 2 * pick for k, pick in enumerate(picks))
    spare = variable(model, "spare", 0)
    model += spare
    model += total + spare == 200_001
    assert not is_proved(model, model.solve(gpudive.PulpSolver(n_dives=3))) and spare.value() >= 1
