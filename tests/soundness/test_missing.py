"""Models on which a run must not end without a status or a fair solution."""

import itertools
import random

import numpy as np
import pytest

import gpudive
from gpudive._lp import farkas
from gpudive._lp.root import SimplexRoot
from gpudive._model.presolve import Presolved
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.root_data import RootData
from tests.soundness.structured import _Drawing


def badly_scaled_infeasible_lp(seed):
    """The last row is minus a positive sum of the others, with a side that is 1000 too high."""
    rng = np.random.default_rng(seed)
    rows = np.round(10 ** rng.uniform(0, 3.3, (11, 11))) * rng.choice([-1, 0, 0, 1], (11, 11))
    sides, weights = rng.integers(-25, 10, 11), np.round(10 ** rng.uniform(0, 3.8, 11))
    return gpudive.Problem(np.ones(11), [*rows, -weights @ rows], [*sides, 1000 - weights @ sides])


@pytest.mark.parametrize("options", [{}, {"time_limit": 60}])
def test_a_badly_scaled_infeasible_lp_is_called_infeasible(options):
    statuses = {gpudive.solve(badly_scaled_infeasible_lp(seed), 4, **options).status for seed in range(40)}
    assert statuses == {"infeasible"}


def test_only_multipliers_that_hold_are_a_proof():
    problem = gpudive.Problem([0, 0, 0], [[1, -1, 1], [-2, 2, -2], [1, -1, 0]], [3, -4, -5], lower=-np.inf)
    lp = RootData(Presolved(problem, reduce=False).model, 0).relaxation
    assert farkas.is_proof(lp, np.array([2.0, 1, 0])) and farkas.is_proof(lp, np.array([2.0, 1, 1e-13]))
    assert not any(
        farkas.is_proof(lp, np.array(wrong)) for wrong in ([1.0, 1, 0], [-2.0, -1, 0], [0.0, 0, 0])
    )


def test_where_simplex_fails_on_the_root_pdhg_gives_the_guide_and_the_bound(lots, monkeypatch):
    lp_value = RootLp.solved(RootData(Presolved(lots).model, 0)).value
    monkeypatch.setattr(SimplexRoot, "_attempt", lambda *_: None)
    result = gpudive.solve(lots, 16, workers=1)
    assert result.status == "feasible" and "root-pdhg" in result.moves and result.bound > 0.9 * lp_value > 0


@pytest.mark.parametrize("at", [3.21, 33.3, 87.9])
def test_a_long_sos2_curve_is_evaluated(at):
    levels = np.linspace(0, 100, 300)
    heights = 5 * np.sin(levels) + levels / 7
    problem = gpudive.Problem(heights, [np.ones(300), levels], [1, at], [1, at], sos2=[np.arange(300)])
    assert gpudive.solve(problem, 8).objective == pytest.approx(np.interp(at, levels, heights))


def tied_curves(seed, count=8, points=7):
    """Wavy curves whose arguments and values meet in dense equations, which a hidden point satisfies."""
    rng, levels = np.random.default_rng(seed), np.linspace(0, 6, points)
    heights, hidden = rng.uniform(0, 6, (count, points)), rng.uniform(0, 6, count)
    arguments, values = (
        np.kron(np.eye(count), levels),
        np.kron(np.eye(count), np.ones(points)) * heights.ravel(),
    )
    on_arguments, on_values = rng.integers(-2, 3, (2, count - 1, count))
    sides = on_arguments @ hidden + on_values @ [
        np.interp(x, levels, y) for x, y in zip(hidden, heights, strict=True)
    ]
    rows = np.vstack([np.kron(np.eye(count), np.ones(points)), on_arguments @ arguments + on_values @ values])
    sides = np.append(np.ones(count), sides)
    return gpudive.Problem(
        values[0], rows, sides, sides, sos2=np.arange(count * points).reshape(count, points)
    )


@pytest.mark.parametrize("seed", range(3))
def test_sos2_curves_that_are_tied_by_equations_get_a_solution(seed):
    assert gpudive.solve(tied_curves(seed, count=15), workers=2).x is not None


@pytest.mark.parametrize("seed", range(2))
def test_a_cardinality_model_ends_near_its_optimum(seed):
    drawing = _Drawing(random.Random(seed))
    drawing.cash_machines(150)
    problem = drawing.sketch.model()
    objectives = [gpudive.solve(problem, seed=own, workers=1).objective for own in range(5)]
    assert np.median(objectives) <= 1.01 * gpudive.solve(problem, prove=True).bound


def test_whole_shares_come_as_near_to_their_targets_as_they_can():
    prices, targets = np.array([173.0, 41, 307]), np.array([410_000.0, 270_000, 320_000])
    problem = gpudive.Problem(
        -2 * prices * targets,
        [prices],
        row_upper=1e6,
        Q=np.diag(2 * prices**2),
        offset=targets @ targets,
        integer=True,
    )
    nearby = targets // prices + list(itertools.product(range(-4, 5), repeat=3))
    best = ((nearby * prices - targets) ** 2).sum(axis=1)[nearby @ prices <= 1e6].min()
    assert gpudive.solve(problem).objective == pytest.approx(best)


@pytest.mark.parametrize("stock_square", [0, 0.01])
def test_lot_sizing_with_squares_is_no_portfolio_and_gets_a_bound(stock_square):
    rng, periods = np.random.default_rng(0), 37
    demands, eye, none = rng.integers(10, 90, periods), np.eye(periods), np.zeros((periods, periods))
    problem = gpudive.Problem(
        np.concatenate([rng.uniform(1, 3, periods), np.ones(periods), rng.uniform(100, 400, periods)]),
        np.block([[eye, np.eye(periods, k=-1) - eye, none], [eye, none, -demands.sum() * eye]]),
        np.append(demands, np.full(periods, -np.inf)),
        np.append(demands, np.zeros(periods)),
        Q=np.diag(np.repeat([0.05, stock_square, 0], periods)),
        upper=np.repeat([np.inf, np.inf, 1], periods),
        integer=np.repeat([False, False, True], periods),
    )
    result = gpudive.solve(problem, workers=1)
    assert "swap" not in result.moves and result.gap < 0.1
