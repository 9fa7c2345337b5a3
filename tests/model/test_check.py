"""The check on the user's model."""

import numpy as np
import pytest

import gpudive

INF = np.inf


@pytest.mark.parametrize(
    ("x", "finding"),
    [
        ([3, 1, 0], None),
        ([1, 1, 0], "neither 0 nor in"),
        ([3, 0.5, 0], "not an integer"),
        ([100, 1e-7, 0], "row 'r0'"),  # Trickle flow: the binary is rounded first.
        ([3, 1, 5], "row 'r1'"),
        ([0, 0, 5], None),
        ([np.nan, 0, 0], "is nan"),
    ],
)
def test_the_check_names_what_is_violated(x, finding):
    problem = gpudive.Problem(
        [1, 1, 1], [[1, -1e9, 0], [0, 0, 1]], row_upper=[0, 4], lower=[2, 0, 0], upper=[INF, 1, 9],
        integer=[0, 1, 0], semicontinuous=[1, 0, 0], indicators=[(1, 1, 1)],
    )  # fmt: skip
    found = gpudive.check(problem, x)
    assert finding in found[0] if finding else not found
