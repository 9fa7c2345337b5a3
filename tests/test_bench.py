"""The benchmarks' measures. tests/test_docs.py runs the race and scip experiments."""

import pytest

from bench import metrics


@pytest.mark.parametrize(
    ("objective", "best", "maximize", "gap"),
    [(None, 5, False, 1), (10, 8, False, 0.2), (7, 8, False, 0), (1, -1, False, 1), (8, 10, True, 0.2)],
)
def test_the_primal_gap(objective, best, maximize, gap):
    assert metrics.primal_gap(objective, best, maximize) == pytest.approx(gap)


def test_the_primal_integral_ignores_what_comes_after_the_limit():
    assert metrics.primal_integral([(2, 20), (4, 12.5), (11, 10)], 10, 10) == pytest.approx(2 + 1 + 1.2)


def test_the_shifted_geometric_mean():
    assert metrics.shifted_geometric_mean([0, 3]) == pytest.approx(1)
