"""A written file is the same model for SCIP, HiGHS, Gurobi, CPLEX and gpudive."""

import warnings

import cplex
import gurobipy as gp
import highspy
import numpy as np
import pyscipopt
import pytest

import gpudive
from gpudive._model.functions import Curve, Function

ENDINGS = pytest.mark.parametrize("ending", [".lp", ".mps"])
ODD_NAMES = [
    *("e", "E1", "ee", "energy", "e.x", "NAME", "RHS", "rows", "BOUNDS", "MAX", "ENDATA", "Constant", "obj"),
    *("t/h", "a b", "x[1,2]", "2030", "größe", "st", "inf", "a:b", "$x", "#1", "it's", 'q"', "a|b", "S1"),
    "é" * 200,
]  # fmt: skip


def by_scip(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParam("misc/allowstrongdualreds", False)  # They lose the zero of a semi-continuous variable.
    model.optimize()
    return model.getObjVal() if model.getNSols() else None


def by_highs(path):
    model = highspy.Highs()
    model.silent()
    assert model.readModel(str(path)) != highspy.HighsStatus.kError
    model.run()
    return model.getObjectiveValue() if model.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


def by_gurobi(path):
    with gp.Env(params={"OutputFlag": 0, "Threads": 1, "MIPGap": 0}) as env, gp.read(str(path), env) as model:
        model.optimize()
        return model.ObjVal if model.SolCount else None


def by_cplex(path):
    model = cplex.Cplex()
    for stream in ("log", "results", "warning", "error"):
        getattr(model, f"set_{stream}_stream")(None)
    model.parameters.threads.set(1)
    model.parameters.mip.tolerances.mipgap.set(0)
    model.read(str(path))
    model.solve()
    return model.solution.get_objective_value() if model.solution.is_primal_feasible() else None


def by_gpudive(model):
    return gpudive.solve(model, 2, workers=1, prove=True).objective


def random_problem(seed):
    """Bounded, and as a rule feasible. Every other one has only what HiGHS can read."""
    rng, n, m = np.random.default_rng(seed), 7, 5
    lower = rng.choice([0, 0, -4, 2, -9, 1.5], n)
    upper = lower + rng.choice([0, 1, 3, 5.5, 12], n)
    integer, semi = rng.random(n) < 0.4, rng.random(n) < 0.4
    lower, upper = np.where(integer, np.ceil(lower), lower), np.where(integer, np.ceil(upper), upper)
    upper[semi & (rng.random(n) < 0.1)] -= 6
    lower[0], upper[0], integer[0], semi[0] = *[(0, 1), (0, 1), (0, 0), (1, 1)][rng.integers(4)], True, False
    A = rng.integers(-3, 4, (m, n)) * (rng.random((m, n)) < 0.5)
    A[rng.random(m) < 0.1] = 0
    activity = A @ np.where(semi, 0, lower)
    sides = activity - rng.choice([0, 2, 9, np.inf], m), activity + rng.choice([0, 3, 20, np.inf], m)
    names = [list(rng.choice(ODD_NAMES, size, replace=False)) if seed % 3 else None for size in (n, m)]
    more = {
        "indicators": [(i, 0, rng.integers(2)) for i in range(m) if rng.random() < 0.4],
        "cardinality": [(rng.choice(n, 3, replace=False), rng.integers(1, 3))] * rng.integers(2),
        "sos2": [rng.choice(n, 4, replace=False)] * rng.integers(2),
    }
    return gpudive.Problem(
        rng.integers(-5, 6, n),
        A,
        *sides,
        lower=lower,
        upper=upper,
        integer=integer,
        semicontinuous=semi,
        offset=rng.choice([0, 100, -2.5]),
        maximize=rng.random() < 0.5,
        names=names[0],
        row_names=names[1],
        **(more if seed % 2 else {}),
    )


def misreadings(problem, path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gpudive.GpudiveWarning)
        problem.write(path)
    readers = [by_gpudive, by_scip, by_gurobi, by_cplex] + [by_highs] * (
        "HiGHS c" not in path.read_text("utf-8")
    )
    right, found = by_gpudive(problem), {}
    for reader in readers:
        try:
            found[reader.__name__] = reader(path)
        except Exception as error:
            found[reader.__name__] = repr(error)
    return {name: (value, right) for name, value in found.items() if value != pytest.approx(right, abs=1e-3)}


@ENDINGS
@pytest.mark.parametrize("seed", [*range(40), 293, 298])
def test_all_readers_find_the_optimum_of_a_random_model(seed, ending, tmp_path):
    assert misreadings(random_problem(seed), tmp_path / f"m{ending}") == {}


@ENDINGS
@pytest.mark.parametrize("name", ODD_NAMES)
def test_no_name_changes_the_model(name, ending, tmp_path):
    problem = gpudive.Problem(
        [2, 3, 4], [[1, 1, 1], [1, -1, 0]], [4.5, -np.inf], [np.inf, 1], lower=[0, 0, 1], upper=[10, 10, 1],
        integer=[1, 0, 0], offset=7, names=[name, "y", "z"], row_names=[name, "r"],
    )  # fmt: skip
    assert by_gpudive(problem) == 19.5 and misreadings(problem, tmp_path / f"m{ending}") == {}


@ENDINGS
@pytest.mark.parametrize(
    "function",
    [
        Function("max", "f", 0, [1, 2], 1.0, None),
        Function("abs", "f", 0, [1], None, None),
        Function("pwl", "f", 0, [1], None, Curve.through([-4, 0, 0, 4], [3, 1, 4, 0], ())),
        Function("pwl", "f", 0, [1], None, Curve.through([0, 0], [1, 4], (-1, 1))),
        Function("pwl", "f", None, [1], None, Curve.through([-4, 0, 4], [9, -7, 2], ())),
    ],
    ids=["max", "abs", "a jump", "a step", "a cost"],
)
def test_general_constraints_are_restated_for_all(function, ending, tmp_path):
    problem = gpudive.Problem([1, 0.3, -0.2], [[1, 1, 1]], 2.5, lower=-5, upper=5)
    problem._functions = [function]
    assert misreadings(problem, tmp_path / f"m{ending}") == {}


@ENDINGS
def test_an_unbounded_switch_is_read_alike_and_the_file_says_what_highs_does(ending, tmp_path):
    problem = gpudive.Problem([2, 3], [[1, 1]], 2e5, lower=[20, 5], integer=[1, 0], semicontinuous=True)
    assert misreadings(problem, path := tmp_path / f"m{ending}") == {}
    assert "HiGHS caps" in path.read_text("utf-8")


def test_the_constant_comes_back_as_one_and_its_variable_goes_into_starts(tmp_path):
    gpudive.Problem([2, 3], [[1, 1]], 4, offset=100, integer=True).write(tmp_path / "m.lp")
    back = gpudive.read(tmp_path / "m.lp")
    assert (back.offset, back.names) == (100, ["x0", "x1"])
    gpudive.solve(back).write(tmp_path / "s.sol")
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(tmp_path / "m.lp"))
    assert model.checkSol(model.readSolFile(str(tmp_path / "s.sol")), original=True)
    assert gpudive.check(back, tmp_path / "s.sol") == []


def test_goals_in_an_mps_file_come_with_a_warning_of_who_reads_only_the_first(tmp_path):
    problem = gpudive.Problem(objectives=[gpudive.Objective([1, 0]), gpudive.Objective([0, 1])])
    with pytest.warns(gpudive.GpudiveWarning, match="SCIP and HiGHS solve for the first alone"):
        problem.write(tmp_path / "m.mps")
