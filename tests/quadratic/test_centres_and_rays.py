"""Cones that lie far from zero or have a shifted radius, and quadratic models that are unbounded."""

import math

import numpy as np
import pytest

import gpudive

NORM = np.diag([1.0, 1, -1])


@pytest.mark.parametrize("centre", [(5e5, 4.1e6), (-3e4, 2e3)])
@pytest.mark.parametrize("Q", [np.eye(2), np.array([[2.0, 1], [1, 2]])], ids=["disc", "ellipse"])
def test_a_shape_far_from_zero_is_kept_as_closely_as_one_at_zero(centre, Q):
    centre, radius = np.array(centre), 250.0
    constraint = Q, -2 * Q @ centre, radius**2 - centre @ Q @ centre
    problem = gpudive.Problem([1, 1], lower=-np.inf, quadratic_constraints=[constraint])
    reach = radius * np.linalg.solve(Q, [1, 1]) / math.sqrt(np.linalg.solve(Q, [1, 1]).sum())
    assert gpudive.solve(problem, workers=1).objective == pytest.approx((centre - reach).sum(), abs=2e-3)
    assert gpudive.check(problem, centre - (1 + 0.01 / radius) * reach)


def test_a_radius_may_have_a_constant():
    problem = gpudive.Problem([0, 0, 1], [[1, 1, 0]], 6, quadratic_constraints=[(NORM, [0, 0, -2], 1)])
    assert gpudive.solve(problem, workers=1).objective == pytest.approx(math.sqrt(18) - 1, abs=1e-5)
    with pytest.raises(gpudive.ModelError, match="non-convex"):
        gpudive.solve(problem.replace(lower=-5))


@pytest.mark.parametrize(
    ("cost", "constraint", "is_unbounded"),
    [
        ([-1, -1, 1], (NORM, None, 0), True),
        ([-1, -1, 1.4], (NORM, None, 0), True),
        ([-1, -1, 1.42], (NORM, None, 0), False),
        ([-1, 0, 1], (NORM, None, 0), False),
        ([1, 1, -1], (np.diag([1.0, 1, 0]), None, 4), True),
        ([-1, 0, 1e-3], (np.diag([1.0, 0, 0]), [0, 0, -1], 0), False),
    ],
)
def test_a_model_with_a_cone_is_unbounded_only_along_a_ray(cost, constraint, is_unbounded):
    result = gpudive.solve(gpudive.Problem(cost, quadratic_constraints=[constraint]), 8, workers=1)
    assert result.solutions and (result.status == "unbounded") == is_unbounded


@pytest.mark.filterwarnings("ignore::gpudive.GpudiveWarning")
@pytest.mark.parametrize("cost", [[-1, -1, 0], [1, 1, -1]])
def test_so_is_one_whose_q_is_indefinite_by_rounding(cost):
    Q = np.array([[1, -1 - 1e-9, 0], [-1 - 1e-9, 1, 0], [0, 0, 0]])
    assert gpudive.solve(gpudive.Problem(cost, Q=Q), 8, workers=1).status == "unbounded"
