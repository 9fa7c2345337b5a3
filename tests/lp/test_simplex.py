"""The three simplex routes solve the same LPs."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

import gpudive
from gpudive import _native
from gpudive._clock import WorkClock
from gpudive._kernels import layout
from gpudive._lp import soplex
from gpudive._model.presolve import Presolved
from gpudive._scip import library
from gpudive._search import styles
from gpudive._search.lp_diving import dive_from_root
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.root_data import RootData
from gpudive._search.worker import Worker


def random_lp(seed):
    """Feasible and bounded, with degenerate vertices, free columns and equations."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(3, 60), rng.integers(5, 90)
    matrix = (
        sparse.random_array((m, n), density=rng.uniform(0.05, 0.5), rng=rng).toarray() * 9
    ).round() * rng.choice([-1, 1], (m, n))
    x, duals = rng.integers(0, 3, n), rng.integers(0, 3, m)
    free = rng.random(n) < 0.1
    cost = duals @ matrix + rng.integers(0, 4, n) * ~free
    lower = matrix @ x - rng.integers(0, 2, m)
    upper = np.where(rng.random(m) < 0.4, matrix @ x, np.inf)
    return gpudive.Problem(
        cost, matrix, lower, upper, lower=np.where(free, -np.inf, 0), upper=rng.choice([2, np.inf], n)
    )


@pytest.mark.parametrize("route", ["own", "soplex", "portable"])
def test_cold_solves_reach_the_optimum(route, monkeypatch):
    monkeypatch.setattr(library, "available", lambda: route != "portable")
    for seed in range(60):
        problem = random_lp(seed)
        finite = np.isfinite(problem.row_upper)
        rows, sides = (
            sparse.vstack([-problem.A, problem.A[finite]]),
            np.append(-problem.row_lower, problem.row_upper[finite]),
        )
        truth = linprog(problem.c, rows, sides, bounds=np.c_[problem.lower, problem.upper]).fun
        root_data = RootData(Presolved(problem, reduce=False).model, 0)
        worker = Worker(RootLp.unsolved(root_data), np.random.default_rng(0), WorkClock(_native.Stop(np.inf)))
        report = dive_from_root(worker, styles.fixed(styles.PAPER, 1), np.inf, hurry=route == "own")
        assert report.solution.objective == pytest.approx(truth, abs=1e-5), seed


def test_the_portable_route_dives_like_the_native_one(lots, monkeypatch):
    native = gpudive.solve(lots, 2, workers=1, strategy="paper")
    monkeypatch.setattr(library, "available", lambda: False)
    assert isinstance(soplex.new_simplex(), _native.Forwarder)
    assert gpudive.solve(lots, 2, workers=1, strategy="paper").objective == pytest.approx(
        native.objective, rel=0.05
    )


@pytest.mark.parametrize("failure", [layout.FAILED, layout.INTERRUPTED])
def test_an_lp_that_fails_or_stalls_costs_one_dive(lots, monkeypatch, failure):
    loads, load, solve = [], soplex.PortableLp.load, soplex.PortableLp.solve
    monkeypatch.setattr(library, "available", lambda: False)
    monkeypatch.setattr(soplex.PortableLp, "load", lambda *given: loads.append(load(*given)))
    monkeypatch.setattr(
        soplex.PortableLp, "solve", lambda *given: (failure, 0, None) if len(loads) == 1 else solve(*given)
    )
    result = gpudive.solve(lots, 3, workers=1, strategy="paper")
    assert [dive.outcome for dive in result.dives] == ["error", "feasible", "feasible"]
