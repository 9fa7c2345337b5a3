"""Problems from arrays."""

import numpy as np
import pytest

import gpudive

INF = np.inf


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"c": [1, np.nan]}, "cost of 'x1' is nan"),
        ({"A": [[1, INF]]}, "coefficient of 'x1' in 'r0' is inf"),
        ({"A": [[1, 2, 3]]}, "A has shape"),
        ({"lower": [0, INF]}, "lower bound of 'x1'"),
        ({"row_upper": np.nan}, "row upper bound of 'r0'"),
        ({"upper": [1, 2, 3]}, "upper has shape"),
        ({"integer": [0, 2]}, "true or false"),
        ({"indicators": [(0, 1, 1)]}, "'x1' is not binary"),
        ({"indicators": [(5, 1, 1)]}, "must name a row"),
        ({"names": ["a", "a"]}, "two variables are named 'a'"),
        ({"sos2": [[0, 7]]}, "columns from 0 to 1"),
    ],
)
def test_bad_arrays_are_named(arguments, cause):
    with pytest.raises(gpudive.ModelError, match=cause):
        gpudive.Problem(**{"c": [1, 1], "A": [[1, 1]]} | arguments)
