"""On random models of linked blocks, against HiGHS: the search by blocks gives no wrong bound or status."""

import os

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

import gpudive
from tests.features import WITHOUT_SIMPLEX, solve_with

SEEDS = int(os.environ.get("GPUDIVE_PROPERTY_SEEDS", "30"))


def linked_blocks(seed):
    """A random point satisfies all rows. Some models have slacks in the linking rows, or a shared column."""
    rng = np.random.default_rng(seed)
    count, width, links = rng.integers(4, 7), 12, rng.integers(0, 3)
    n = count * width
    integer = np.tile(np.arange(width) < rng.integers(8, 13), count)
    upper = np.where(integer, rng.choice([1, 1, 3], n), 9.0)
    lower = np.where(~integer & (rng.random(n) < 0.5), 2.0, 0)
    point = np.where(integer, rng.integers(0, 2, n), rng.uniform(2, 9, n))
    own = sparse.block_diag(
        [rng.integers(-4, 7, (6, width)) * (rng.random((6, width)) < 0.4) for _ in range(count)]
    ).toarray()
    linking = rng.integers(-2, 6, (links, n)) * (rng.random((links, n)) < rng.choice([0.3, 0.8]))
    matrix = np.vstack([own, linking]).astype(float)
    activity = matrix @ point
    row_lower = np.where(rng.random(len(matrix)) < 0.5, activity - rng.uniform(0, 3, len(matrix)), -np.inf)
    row_upper = np.where(np.isinf(row_lower) | (rng.random(len(matrix)) < 0.3), activity + 1, np.inf)
    signs = [1, -1][: rng.integers(0, 3)]
    extra = [np.r_[np.zeros(len(own)), sign * np.eye(links)[k]] for k in range(links) for sign in signs]
    if rng.random() < 0.4:
        extra.append(-1.0 * np.r_[np.isinf(row_lower[: len(own)]), np.zeros(links)])
    k = len(extra)
    return gpudive.Problem(
        np.r_[rng.integers(-6, 10, n), rng.choice([5, 900], k)],
        np.column_stack([matrix, *extra]),
        row_lower,
        row_upper,
        lower=np.r_[lower, np.zeros(k)],
        upper=np.r_[upper, rng.choice([2, np.inf], k)],
        integer=np.r_[integer, rng.random(k) < 0.3],
        semicontinuous=np.r_[lower > 0, np.zeros(k)],
    )


def test_no_bound_or_status_is_wrong():
    searched = 0
    for seed in range(SEEDS):
        print("seed", seed)
        problem = linked_blocks(seed)
        truth = milp(
            problem.c,
            integrality=problem.integer + 2 * problem.semicontinuous,
            bounds=(problem.lower, problem.upper),
            constraints=LinearConstraint(problem.A, problem.row_lower, problem.row_upper),
            options={"mip_rel_gap": 0},
        ).fun
        result = solve_with(WITHOUT_SIMPLEX, problem, 24, seed, workers=1 + seed % 3)
        assert result.status in ("feasible", "optimal") and not gpudive.check(problem, result)
        assert result.bound <= truth + 1e-4 and result.objective >= truth - 1e-4
        assert result.status == "feasible" or result.objective == pytest.approx(truth, abs=1e-4)
        searched += "block-bound" in result.moves
    assert searched >= 0.5 * SEEDS
