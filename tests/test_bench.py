"""The benchmarks' measures. tests/test_docs.py runs the race and scip experiments."""

import numpy as np
import pytest

from bench import moves
from gpudive._bench import metrics


@pytest.mark.parametrize(
    ("objective", "best", "maximize", "gap"),
    [(None, 5, False, 1), (10, 8, False, 0.2), (7, 8, False, 0), (1, -1, False, 1), (8, 10, True, 0.2)],
)
def test_the_primal_gap(objective, best, maximize, gap):
    assert metrics.primal_gap(objective, best, maximize) == pytest.approx(gap)


def test_the_primal_integral_ignores_what_comes_after_the_limit():
    assert metrics.primal_integral([(2, 20), (4, 12.5), (11, 10)], 10, 10) == pytest.approx(2 + 1 + 1.2)


def test_the_score_counts_two_without_a_solution_and_is_shifted():
    assert metrics.average_gap([(2, 20), (4, 10)], 10, 10) == pytest.approx((2 * 2 + 2 * 0.5) / 10)
    assert metrics.scored_gap(0.5, 0) == 0.5
    assert metrics.score([0, 0.003]) == pytest.approx(0.001)


def test_the_shifted_geometric_mean():
    assert metrics.shifted_geometric_mean([0, 3]) == pytest.approx(1)


def test_the_effects_of_moves_are_told_apart_from_the_levels_of_models():
    rng = np.random.default_rng(0)
    left_out = (rng.random((20, 15, 3)) < 0.3).astype(float)
    scores = 10 * rng.random((20, 1)) + left_out @ [0.5, 0, -0.2] + rng.normal(0, 0.1, (20, 15))
    effect, error = moves.effects(left_out, scores)
    assert (np.abs(effect - [0.5, 0, -0.2]) < 3 * error).all()
    assert error == pytest.approx(0.1 / np.sqrt(300 * 0.3 * 0.7), rel=0.25)
