"""Switch detection."""

import numpy as np
import pytest

import gpudive
from gpudive._model.switches import formulate

INF = np.inf
Y_AND_Z = {"upper": [INF, 1], "integer": [False, True]}


@pytest.mark.parametrize(
    ("rows", "kind", "on", "minimum", "upper"),
    [
        (
            {
                "A": [[1, 0], [1, -5]],
                "row_lower": [-INF, 0],
                "row_upper": [0, INF],
                "indicators": [(0, 1, 0)],
            },
            "indicator",
            1,
            5,
            INF,
        ),
        (
            {"A": [[2, 0], [1, 5]], "row_lower": [0, 5], "row_upper": [0, INF], "indicators": [(0, 1, 1)]},
            "indicator",
            0,
            5,
            INF,
        ),
        (
            {
                "A": [[1, 0], [2, 0]],
                "row_lower": [-INF, 8],
                "row_upper": [0, INF],
                "indicators": [(0, 1, 0), (1, 1, 1)],
            },
            "indicator",
            1,
            4,
            INF,
        ),
        ({"A": [[1, -90], [-2, 10]], "row_upper": 0}, "big-M", 1, 5, 90),
        ({"A": [[-1, -90]], "row_lower": -90}, "big-M", 0, 0, 90),
    ],
)
def test_a_switch_is_found_however_it_is_written(rows, kind, on, minimum, upper):
    builder = formulate(gpudive.Problem([1, 1], **rows, **Y_AND_Z))
    assert builder.kinds == [kind] and np.ravel(builder.switches).tolist() == [0, 1, on, minimum]
    assert builder.upper[0] == upper and np.isinf([builder.row_lower, builder.row_upper]).all()


def test_one_binary_governs_a_sum():
    problem = gpudive.Problem([-1, -2, 9], [[1, 1, -10]], row_upper=0, upper=[INF, 3, 1], integer=[0, 0, 1])
    assert formulate(problem).kinds == ["big-M"] and gpudive.solve(problem).objective == -4


@pytest.mark.parametrize(("most", "kinds", "optimum"), [(10, ["big-M"], -7), (25, [], -16)])
def test_an_integer_is_a_binary_only_where_one_is_enough(most, kinds, optimum):
    problem = gpudive.Problem([-1, 3], [[1, -10]], row_upper=0, upper=[most, INF], integer=[0, 1])
    assert formulate(problem).kinds == kinds and gpudive.solve(problem).objective == optimum
