"""Dives and neighbourhoods on models that can buy a violation."""

import numpy as np
import pytest

import gpudive
from gpudive import _native
from gpudive._clock import WorkClock
from gpudive._model.presolve import Presolved
from gpudive._search import styles
from gpudive._search.lp_diving import dive_from_root
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.root_data import RootData
from gpudive._search.worker import Worker
from tests.conftest import problem_of
from tests.features import only, solve_with


def paid_by_a_dive(problem, refusals):
    root_lp = RootLp.solved(RootData(Presolved(problem).model, 0))
    worker = Worker(root_lp, np.random.default_rng(0), WorkClock(_native.Stop(np.inf)))
    style = styles.fixed(styles.CAREFUL | {"refusals": refusals}, 1)
    return root_lp.penalties_paid(dive_from_root(worker, style, np.inf, hurry=True).solution.x).sum()


def test_a_dive_backs_off_from_penalties():
    problems = [problem_of("plan", 0.2, seed) for seed in range(6)]
    heedless, careful = (np.array([paid_by_a_dive(problem, k) for problem in problems]) for k in (0, 500))
    assert (careful <= heedless).all() and careful.sum() < 0.3 * heedless.sum()


def test_a_penalty_is_let_back_where_nothing_else_fits():
    """The LP makes 7 units. A lot has at least 10, and no more than 8 can be made."""
    problem = gpudive.Problem(
        [1, 1, 1000],
        [[1, 1, 1], [1, 1, 0]],
        [7, 0],
        [7, 8],
        lower=[10, 10, 0],
        semicontinuous=[True, True, False],
    )
    assert gpudive.solve(problem, 3).objective == 7000


@pytest.mark.parametrize("name", ["redive", "fix-and-optimise"])
def test_steps_where_the_regret_is_lower_what_is_paid(name):
    problem = problem_of("plan", 0.2)
    start = gpudive.solve(problem, 1, workers=1, strategy="paper")
    result = solve_with(only("root-simplex", name), problem, 16, workers=1, start=start)
    assert result.moves[name].wins and result.objective < 0.9 * start.objective


def test_no_bound_is_negative_where_no_cost_is():
    result = gpudive.solve(problem_of("plan", 0.2), 8)
    assert result.bound_trace and all(bound >= 0 for _, bound in result.bound_trace)
