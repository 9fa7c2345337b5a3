"""`solve` and its options."""

import numpy as np
import pyscipopt
import pytest

import gpudive
from bench.generators import FAMILIES, generate
from tests.conftest import EXAMPLE, problem_of


def scip_reading(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    return model


def test_the_example_gets_close_to_its_optimum_and_scip_accepts_the_file(tmp_path):
    result = gpudive.solve(EXAMPLE, 500, workers=1)
    result.write(tmp_path / "x.sol")
    model = scip_reading(EXAMPLE)
    model.readSol(str(tmp_path / "x.sol"))
    model.presolve()
    assert model.getPrimalbound() <= result.objective + 1e-6 and model.checkSol(
        model.readSolFile(str(tmp_path / "x.sol")), original=True
    )
    model.optimize()
    assert result.bound <= model.getObjVal() <= result.objective + 1e-6 <= 1.01 * model.getObjVal()


@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_gets_a_checked_solution_from_64_dives(family):
    problem = problem_of(family, 0.2)
    result = gpudive.solve(problem, workers=2)
    assert result.status == "feasible" and len(result.dives) == 64 and not gpudive.check(problem, result)


def test_a_time_limit_alone_dives_past_64_and_dives_end_it_sooner():
    assert len(gpudive.solve(EXAMPLE, time_limit=1).dives) > 64
    assert len(gpudive.solve(EXAMPLE, 10, time_limit=1000).dives) == 10


def test_a_scip_model_is_left_unchanged(tmp_path):
    model = generate("lots", 0.1)
    model.writeProblem(str(tmp_path / "before.cip"), verbose=False)
    result = gpudive.solve(model)
    model.writeProblem(str(tmp_path / "after.cip"), verbose=False)
    assert (tmp_path / "before.cip").read_text() == (tmp_path / "after.cip").read_text()
    assert model.getStageName() == "PROBLEM" and not model.getNSols()
    assert not any("slack" in name for name in result.values)


def test_a_plain_lp_is_optimal_in_the_users_sense():
    result = gpudive.solve(
        gpudive.Problem([3, 2], [[1, 1], [1, 3]], row_upper=[4, 6], upper=[3, 9], offset=10, maximize=True)
    )
    assert (result.status, result.objective, result.bound, result.gap) == ("optimal", 21, 21, 0)


def test_an_unbounded_relaxation_is_not_an_unbounded_model():
    rows = {"A": [[1, 0], [1, 0]], "row_upper": [4, 3e6], "indicators": [(0, 1, 0), (1, 1, 1)]}
    problem = gpudive.Problem(
        [1, -7], **rows, lower=[-np.inf, 0], upper=[np.inf, 1], integer=[0, 1], maximize=True
    )
    result = gpudive.solve(problem)
    assert (result.status, result.objective, result.bound) == ("feasible", 3e6 - 7, None)


@pytest.mark.parametrize(
    "option",
    [
        {"n_dives": 0},
        {"n_dives": 1.5},
        {"seed": -1},
        {"time_limit": np.nan},
        {"workers": 0},
        {"device": "tpu"},
        {"strategy": "x"},
        {"cuopt": "host"},
    ],
)
def test_a_wrong_option_is_named(lots, option):
    with pytest.raises(ValueError, match=next(iter(option))):
        gpudive.solve(lots, **option)
