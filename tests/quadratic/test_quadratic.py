"""Convex quadratic objectives: both searches, every way in, and what is refused."""

from itertools import combinations

import highspy
import numpy as np
import pyscipopt
import pytest
from scipy import sparse

import gpudive
from gpudive._quadratic.diagonal import Diagonal
from gpudive._quadratic.swaps import Swaps


def portfolio(n, most, seed=0, digits=None, periods=None, **more):
    rng = np.random.default_rng(seed)
    loadings = rng.normal(0.5, 1, (n, periods or 3))
    Q = loadings @ loadings.T + np.diag(rng.uniform(1, 9, n) * (periods is None))
    given = {"lower": 0.1, "upper": 0.6, "semicontinuous": True, "cardinality": [(range(n), most)]} | more
    rows = [np.ones(n), rng.uniform(0, 2, n)]
    return gpudive.Problem(
        np.zeros(n), rows, [1, 1], [1, np.inf], Q=Q.round(digits) if digits else Q, **given
    )


def by_enumeration(problem):
    from scipy.optimize import LinearConstraint, minimize

    Q, A, values = problem.Q.toarray(), problem.A.toarray(), []
    for size in range(2, problem.cardinality[0][1] + 1):
        for held in map(list, combinations(range(len(Q)), size)):
            own = Q[np.ix_(held, held)]
            rows = [LinearConstraint(A[i, held], problem.row_lower[i], problem.row_upper[i]) for i in (0, 1)]
            found = minimize(
                lambda x, own=own: x @ own @ x / 2,
                np.full(size, 1 / size),
                bounds=[(0.1, 0.6)] * size,
                constraints=rows,
                tol=1e-12,
            )
            values += [found.fun] * found.success
    return min(values)


@pytest.mark.parametrize("strategy", ["adaptive", "paper"])
def test_a_portfolio_is_solved_and_proved_by_either_search(strategy):
    problem = portfolio(8, 3)
    result = gpudive.solve(problem, workers=1, strategy=strategy, prove=True)
    assert (result.status, result.objective) == ("optimal", pytest.approx(by_enumeration(problem), rel=1e-5))
    assert ("swap" in result.moves) == (strategy == "adaptive") and gpudive.check(problem, result) == []


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_objectives_unit_does_not_matter(unit):
    problem = portfolio(30, 4)
    expected = gpudive.solve(problem, prove=True).objective
    problem.Q *= unit
    result = gpudive.solve(problem, prove=True)
    assert (result.status, result.objective / unit) == ("optimal", pytest.approx(expected))


def test_a_matrix_that_is_indefinite_by_rounding_keeps_a_valid_bound():
    problem = portfolio(9, 3, digits=3, periods=5)
    assert np.linalg.eigvalsh(problem.Q.toarray())[0] < -1e-5
    result, truth = gpudive.solve(problem, prove=True), by_enumeration(problem)
    assert 0.9 * truth < result.bound <= truth + 1e-9 and result.objective == pytest.approx(truth, rel=1e-3)


@pytest.mark.parametrize("strategy", ["adaptive", "paper"])
def test_a_seed_decides_the_result(strategy):
    first, second = (gpudive.solve(portfolio(40, 5), 12, 3, workers=2, strategy=strategy) for _ in range(2))
    assert first.x.tolist() == second.x.tolist() and first.bound == second.bound


def test_a_timed_run_reports_its_first_descent_at_once():
    problem = portfolio(60, 5)
    timed, untimed = (gpudive.solve(problem, 1, time_limit=limit, workers=1) for limit in (600, None))
    assert timed.dives[0].lp_solves < untimed.dives[0].lp_solves
    assert timed.objective == pytest.approx(untimed.objective, rel=0.2)


def test_a_second_worker_does_not_repeat_the_first_stretch_of_swaps(monkeypatch):
    starts, stretch = [], Swaps.stretch

    def noted(swaps, start, *more):
        starts.append(start.sum())
        return stretch(swaps, start, *more)

    monkeypatch.setattr(Swaps, "stretch", noted)
    gpudive.solve(portfolio(60, 5), 2, time_limit=600, workers=2)
    assert starts[0] == 0 and starts[1] > 0


def test_a_start_is_kept_and_a_gap_ends_the_run():
    problem = portfolio(60, 6)
    best = gpudive.solve(problem, gap=0.2)
    assert best.gap <= 0.2 and gpudive.solve(problem, 1, start=best).trace[0][1] == best.objective


def test_a_long_chain_of_coupled_squares():
    n = 400
    steps = sparse.eye_array(n - 1, n) - sparse.eye_array(n - 1, n, k=1)
    wanted = np.where(np.arange(n) % 40 < 20, 6.0, 0.0)
    Q = 2 * sparse.eye_array(n) + 0.2 * steps.T @ steps
    rows = sparse.eye_array(n - 1, n) + sparse.eye_array(n - 1, n, k=1)
    problem = gpudive.Problem(-2 * wanted, rows, row_upper=20, Q=Q, lower=4, upper=10, semicontinuous=True)
    result = gpudive.solve(problem, 32, workers=1)
    assert "swap" not in result.moves and result.gap < 0.01 and ((result.x > 0) == (wanted > 0)).all()


def test_products_of_binaries_need_not_be_convex():
    Q = np.random.default_rng(0).integers(-9, 9, (6, 6))
    truth = min(x @ Q @ x / 2 for x in np.ndindex(*[2] * 6) for x in [np.array(x)])
    result = gpudive.solve(gpudive.Problem(np.zeros(6), Q=Q, upper=1, integer=True), workers=1, prove=True)
    assert (result.status, result.objective) == ("optimal", truth)


@pytest.mark.parametrize(
    ("given", "status", "objective"),
    [
        ({"c": [-8, 0], "lower": -np.inf}, "optimal", -16),
        ({"c": [0, -1], "lower": 1, "semicontinuous": True}, "unbounded", None),
        (
            {"c": [0, 0], "A": [[1, 0]], "row_lower": 1, "row_upper": 2, "lower": 3, "semicontinuous": True},
            "infeasible",
            None,
        ),
        ({"c": [-4001, 0], "integer": True}, "optimal", -2000 * 2001),
    ],
)
def test_statuses(given, status, objective):
    result = gpudive.solve(gpudive.Problem(**given, Q=np.diag([2, 0])), workers=1, prove=True)
    assert result.status == status and (objective is None or result.objective == pytest.approx(objective))


@pytest.mark.parametrize(
    ("Q", "maximize", "cause"),
    [
        (np.diag([1, -1, 1]), False, "not convex.*'x1'"),
        (np.eye(3), True, "not concave.*'x0'"),
        ([[1, 0, 2], [0, 1, 0], [2, 0, 1]], False, "product of 'x0' and 'x2'"),
        (1.7 * np.eye(3) - 0.7, False, "bends the wrong way among 'x"),
        (np.eye(2), False, "shape"),
        (np.diag([1, np.nan, 1]), False, "'x1'.*finite"),
    ],
)
def test_a_refusal_names_the_cause(Q, maximize, cause):
    with pytest.raises(gpudive.ModelError, match=cause):
        gpudive.solve(gpudive.Problem(np.zeros(3), Q=Q, maximize=maximize))


def test_the_diagonal_grows_and_leaves_a_definite_rest():
    Q = portfolio(30, 3).Q.toarray()
    diagonal = Diagonal(Q)
    first = diagonal.values.sum()
    for _ in range(20):
        diagonal.improve(np.ones(30))
        assert np.linalg.eigvalsh(Q - np.diag(diagonal.values))[0] > 0
    assert diagonal.values.sum() > first > 0


# Through each library: minimise (a - 3)² + a b + b² + 1, where a is 0 or from 4 on, and a + b >= 5.
def scip_model(lower=None):
    model = pyscipopt.Model()
    model.hideOutput()
    a, _ = gpudive.add_semicontinuous(model, 4, name="a")
    b, cost = model.addVar("b"), model.addVar("cost", lb=lower, obj=1)
    model.addCons(a + b >= 5)
    model.addCons(cost >= (a - 3) ** 2 + a * b + b * b + 1, name="defined")
    return model


OPTIMUM = 5  # At a = 5 and b = 0.


def test_pyscipopt_with_its_objective_variable():
    result = gpudive.solve(scip_model(), prove=True)
    assert result.objective == result.values["cost"] == pytest.approx(OPTIMUM)
    assert "'defined'" in gpudive.check(scip_model(), result.values | {"cost": 4})[0]
    # With a bound, the variable no longer stands for the objective, and its constraint is an ordinary one.
    assert gpudive.solve(scip_model(lower=6), prove=True).objective == pytest.approx(max(6, OPTIMUM))


@pytest.mark.parametrize("helper", [gpudive.warm_start, gpudive.include_heuristic])
def test_scip_takes_the_solutions(helper, recwarn):
    model = scip_model()
    helper(model)
    model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF) if helper is gpudive.warm_start else None
    model.setParam("limits/solutions", 1)
    model.optimize()
    assert model.getObjVal() == pytest.approx(OPTIMUM, rel=1e-4) and not recwarn


def test_highspy():
    model = highspy.Highs()
    model.silent()
    a, b = model.addVariable(4, obj=-6, type=highspy.HighsVarType.kSemiContinuous), model.addVariable()
    model.addConstr(a + b >= 5)
    model.changeObjectiveOffset(10)
    model.passHessian(
        2, 3, highspy.HessianFormat.kTriangular, np.array([0, 2]), np.array([0, 1, 1]), np.array([2.0, 1, 2])
    )
    assert gpudive.solve(model).objective == pytest.approx(OPTIMUM)


def test_pyomo():
    import pyomo.environ as pyo

    model = pyo.ConcreteModel()
    model.a, model.b = pyo.Var(bounds=(4, None)), pyo.Var(bounds=(0, None))
    model.need = pyo.Constraint(expr=model.a + model.b >= 5)
    model.cost = pyo.Objective(expr=(model.a - 3) ** 2 + model.a * model.b + model.b**2 + 1)
    assert gpudive.solve(model).objective == pytest.approx(OPTIMUM) == pyo.value(model.cost)


def test_linopy():
    import linopy

    model = linopy.Model()
    a, b = model.add_variables(4, name="a", semi_continuous=True), model.add_variables(0, name="b")
    model.add_constraints(a + b >= 5)
    model.add_objective(a * a + a * b + b * b - 6 * a)
    assert gpudive.solve(model).objective + 10 == pytest.approx(OPTIMUM) == model.objective.value + 10


def test_a_partial_start_is_taken_on_tangents():
    problem = gpudive.Problem(
        [-3.0, -5.0, -1.0], [[1, 1, 1]], [-np.inf], [4], upper=[9, 9, 9], integer=[1, 1, 0], Q=2 * np.eye(3)
    )
    result = gpudive.solve(problem, 16, start={problem.names[0]: 1})
    assert result.objective == pytest.approx(-8.25) and not gpudive.check(problem, result)
