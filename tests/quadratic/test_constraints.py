"""Convex quadratic constraints and second-order cones, from each way in."""

import cvxpy as cp
import numpy as np
import pyomo.environ as pyo
import pyscipopt
import pytest

import gpudive
from bench.portfolios import portfolio

# The most of 3 x + 4 y on a disc of radius 2.5, with a whole x.
BEST = max(3 * x + 4 * np.sqrt(6.25 - x * x) for x in (0, 1, 2))


def disc(sign=1):
    ball = (sign * np.eye(2), None, sign * 6.25, "risk")
    return gpudive.Problem(
        [3, 4], upper=9, integer=[True, False], maximize=True, quadratic_constraints=[ball]
    )


def test_from_arrays_with_a_proof_a_slack_and_a_price():
    result = gpudive.solve(disc(), prove=True)
    assert (
        result.status == "optimal" and result.objective == pytest.approx(BEST) and result.bound >= BEST - 1e-6
    )
    assert result.slacks["risk"] == pytest.approx(0, abs=1e-5)
    assert result.prices["risk"] == pytest.approx(2 / result.x[1], rel=1e-3)


def test_the_check_is_on_the_constraint_itself():
    assert "risk" in gpudive.check(disc(), [2, 1.5001])[0] and not gpudive.check(disc(), [2, 1.5])


def test_a_non_convex_one_is_refused_by_name():
    with pytest.raises(gpudive.ModelError, match="'risk'"):
        gpudive.solve(disc(-1))


def test_a_limit_that_cannot_hold_is_explained():
    problem = disc().replace(lower=[3, 0])
    assert gpudive.solve(problem, prove=True).status == "infeasible"
    assert (gpudive.explain(problem).rows, gpudive.explain(problem).bounds) == (["risk"], ["x0"])


@pytest.mark.parametrize(
    "limit",
    [
        lambda v: cp.norm(v) <= 2.5,
        lambda v: cp.sum_squares(v) <= 6.25,
        lambda v: cp.quad_form(v, np.eye(2)) <= 6.25,
    ],
)
def test_from_cvxpy(limit):
    x, y = cp.Variable(integer=True), cp.Variable()
    problem = cp.Problem(cp.Maximize(3 * x + 4 * y), [limit(cp.hstack([x, y]))])
    assert problem.solve(solver=gpudive.CVXPY()) == pytest.approx(BEST, rel=1e-5)


def test_from_pyomo():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(within=pyo.Integers), pyo.Var()
    model.risk = pyo.Constraint(expr=model.x**2 + model.y**2 <= 6.25)
    model.gain = pyo.Objective(expr=3 * model.x + 4 * model.y, sense=pyo.maximize)
    assert gpudive.solve(model).objective == pytest.approx(BEST, rel=1e-5)


def test_from_pyscipopt():
    model = pyscipopt.Model()
    x, y = model.addVar(vtype="I"), model.addVar()
    model.addCons(x * x + y * y <= 6.25)
    model.setObjective(3 * x + 4 * y, "maximize")
    assert gpudive.solve(model).objective == pytest.approx(BEST, rel=1e-5)


def test_a_portfolio_ends_near_its_bound_and_is_reproducible():
    problem = portfolio(300, 0, risk_share=0.8)
    result, again = (gpudive.solve(problem, workers=1) for _ in range(2))
    assert not gpudive.check(problem, result) and result.gap < 0.05 and np.array_equal(result.x, again.x)


@pytest.mark.parametrize("helper", [gpudive.warm_start, gpudive.include_heuristic])
def test_scip_still_finds_the_optimum_with_gpudives_help(helper):
    model = pyscipopt.Model()
    model.hideOutput()
    x, y = model.addVar(vtype="I"), model.addVar()
    model.addCons(x * x + y * y <= 6.25)
    model.setObjective(3 * x + 4 * y, "maximize")
    helper(model)
    model.optimize()
    assert model.getObjVal() == pytest.approx(BEST, rel=1e-5)
