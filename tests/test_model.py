"""Problems from arrays, switch detection, presolve and the check."""

import numpy as np
import pytest

import gpudive
from gpudive._model.presolve import Presolved
from gpudive._model.switches import formulate
from tests.tiny import FORMS, random_problem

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


def test_presolve_removes_columns_and_restores_them():
    # x1 follows from x0, x2 is fixed by its row, and the binary x3 only ever needs to equal x4.
    rows = [[2, -1, 0, 0, 0], [0, 0, 1, 0, 0], [0, 0, 0, 1, -1], [1, 0, 0, -9, 0], [1, 0, 0, 0, 1]]
    problem = gpudive.Problem(
        [-1, -1, 1, 0, 4],
        rows,
        [1, 2, -INF, -INF, -INF],
        [1, 2, 0, 0, 7],
        upper=[INF, INF, INF, 1, 1],
        integer=[0, 0, 0, 1, 1],
    )
    assert len(Presolved(problem).model.cost) < 3
    assert gpudive.solve(problem).x.tolist() == [6, 11, 2, 1, 1]


@pytest.mark.parametrize(
    ("row_upper", "least", "removed"), [(0, -INF, True), (INF, 0, True), (INF, 9, False)]
)
def test_presolve_makes_a_defining_row_the_objective(row_upper, least, removed):
    # Minimise t >= x1 + 2 x2 + ... + 14 x14, with three binaries on. A bound of 9 on t binds.
    weights = np.arange(1, 15)
    problem = gpudive.Problem(
        [1] + [0] * 14, [[1, *-weights], [0] + [1] * 14], [0, 3], [row_upper, INF],
        lower=[least] + [0] * 14, upper=[INF] + [1] * 14, integer=[0] + [1] * 14,
    )  # fmt: skip
    assert Presolved(problem).model.integer.all() == removed
    assert gpudive.solve(problem).objective == max(6, least)


@pytest.mark.parametrize(("most", "removed", "optimum"), [(INF, True, 3), (4, False, 10)])
def test_presolve_removes_a_free_link_unless_its_bound_binds(most, removed, optimum):
    # x0 <= 2 x1 costs nothing, and x0 + x2 >= 5. x1 costs 1 and x2 costs 8.
    problem = gpudive.Problem(
        [0, 1, 8], [[1, -2, 0], [1, 0, 1]], [-INF, 5], [0, INF], upper=[most, 9, 9], integer=[0, 1, 1]
    )
    assert Presolved(problem).model.integer.all() == removed
    assert gpudive.solve(problem).objective == optimum


@pytest.mark.parametrize(("most", "kinds", "optimum"), [(10, ["big-M"], -7), (25, [], -16)])
def test_an_integer_is_a_binary_only_where_one_is_enough(most, kinds, optimum):
    problem = gpudive.Problem([-1, 3], [[1, -10]], row_upper=0, upper=[most, INF], integer=[0, 1])
    assert formulate(problem).kinds == kinds and gpudive.solve(problem).objective == optimum


@pytest.mark.parametrize("form", FORMS)
def test_a_solution_lifts_to_a_solution_of_the_formulation(form):
    lifted = 0
    for seed in range(15):
        result = gpudive.solve(problem := random_problem(seed, form), 8, workers=1)
        if result.x is not None:
            presolved, lifted = Presolved(problem, reduce=False), lifted + 1
            x, model = presolved.lift(result.x), presolved.model
            assert model.excess(x).max(initial=0) <= 1e-6 and model.switched_off(x) == pytest.approx(x)
            assert presolved.user_objective(model.objective(x)) == pytest.approx(result.objective)
    assert lifted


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
