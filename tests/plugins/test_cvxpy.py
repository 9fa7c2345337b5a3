"""`problem.solve(solver=gpudive.CVXPY())`, beside CVXPY's own solvers."""

import cvxpy as cp
import numpy as np
import pytest

import gpudive


def portfolio(n=7, form="quad_form"):
    rng = np.random.default_rng(0)
    root = rng.normal(0, 1, (n + 2, n))
    share, held = cp.Variable(n), cp.Variable(n, boolean=True)
    risk = cp.quad_form(share, root.T @ root) if form == "quad_form" else cp.sum_squares(root @ share)
    rows = [cp.sum(share) == 1, share >= 0, share >= 0.2 * held, share <= held, cp.sum(held) <= 3]
    return cp.Problem(cp.Maximize(rng.uniform(0, 1, n) @ share - risk + 2), rows), share


@pytest.mark.parametrize("form", ["quad_form", "sum_squares"])
def test_a_portfolio_matches_scip(form):
    problem, share = portfolio(form=form)
    expected = problem.solve(solver=cp.SCIP)
    assert problem.solve(solver=gpudive.CVXPY(), warm_start=False) == pytest.approx(expected, abs=1e-4)
    assert problem.status == cp.OPTIMAL and np.count_nonzero(share.value) <= 3
    assert "swap" in problem.solver_stats.extra_stats.moves


def test_duals_match_highs():
    x, y = cp.Variable(), cp.Variable(nonneg=True)
    rows = [x + y == 4, x <= 1]
    problem = cp.Problem(cp.Maximize(3 * x - y), rows)
    found = [
        [problem.solve(solver=solver), *(row.dual_value for row in rows)]
        for solver in (cp.HIGHS, gpudive.CVXPY())
    ]
    assert found[1] == pytest.approx(found[0])


def test_a_norm_of_zero_leaves_the_other_constraints_their_duals():
    x = cp.Variable(3, integer=True)
    problem = cp.Problem(cp.Minimize(cp.norm(x - 1, 3)), [cp.sum(x) == 3, x >= -5, x <= 5])
    assert problem.solve(solver=gpudive.CVXPY()) == pytest.approx(0)
    assert problem.constraints[2].dual_value == pytest.approx(np.zeros(3), abs=1e-6)


def test_duals_that_run_out_of_time_say_so(monkeypatch):
    monkeypatch.setattr("gpudive._adapters.duals._LEAST_SECONDS", 0.0)
    monkeypatch.setattr("gpudive._adapters.duals._SHARE", 0.0)
    rng = np.random.default_rng(0)
    x = cp.Variable(30, nonneg=True)
    problem = cp.Problem(cp.Maximize(rng.random(30) @ x), [rng.random((20, 30)) @ x <= 1])
    with pytest.warns(UserWarning, match="did not end in time"):
        problem.solve(solver=gpudive.CVXPY())
    assert problem.status == cp.OPTIMAL


@pytest.mark.parametrize(("most", "status"), [(0.7, cp.INFEASIBLE), (None, cp.UNBOUNDED), (2.5, cp.OPTIMAL)])
def test_statuses(most, status):
    x = cp.Variable(integer=True)
    problem = cp.Problem(cp.Maximize(x), [x >= 0.5] + ([x <= most] if most else []))
    problem.solve(solver=gpudive.CVXPY())
    assert problem.status == status


def test_a_limit_and_a_warm_start():
    problem, _ = portfolio(20)
    solver = gpudive.CVXPY(n_dives=1)
    with pytest.warns(UserWarning, match="inaccurate"):
        first = problem.solve(solver=solver)
        assert problem.status == cp.USER_LIMIT
        problem.solve(solver=solver, warm_start=True, seed=1)
    assert 2 - solver.result.trace[0][1] == pytest.approx(first)
    with pytest.raises(TypeError, match="no option 'colour'"):
        problem.solve(solver=solver, colour=1)
