"""One test for each kind of model that invites a false proof, a crash or a broken row."""

from itertools import product

import numpy as np
import pytest

import gpudive

INF = np.inf


def assert_proved(problem, optimum):
    sense = -1 if problem.maximize else 1
    for strategy in ("adaptive", "paper"):
        dived = gpudive.solve(problem, 8, workers=1, strategy=strategy)
        assert sense * dived.bound <= sense * optimum + 1e-6
    proved = gpudive.solve(problem, workers=1, prove=True)
    assert (proved.status, proved.objective) == ("optimal", pytest.approx(optimum))


@pytest.mark.parametrize("value", [0, 1])
@pytest.mark.parametrize("maximize", [False, True])
def test_a_rewarded_binary_that_is_in_no_row_counts_in_the_bound(value, maximize):
    # Three jobs of 2, 3 and 4 hours earn 9, 10 and 11. There are 6 hours, at 1 each.
    rewards = np.array([9, 10, 11])
    sense = -1 if maximize else 1
    problem = gpudive.Problem(
        sense * np.r_[1, 1, 1, -rewards if value else rewards],
        np.c_[np.vstack([np.eye(3), np.ones(3)]), np.zeros((4, 3))],
        [2, 3, 4, 0],
        [INF, INF, INF, 6],
        upper=[INF] * 3 + [1] * 3,
        integer=[0] * 3 + [1] * 3,
        indicators=[(k, 3 + k, value) for k in range(3)],
        offset=0 if value else -sense * rewards.sum(),
        maximize=maximize,
    )
    assert_proved(problem, sense * -14)


@pytest.mark.parametrize(("outer", "inner"), list(product([0, 1], repeat=2)))
def test_a_binary_that_is_switched_and_governs_a_switch(outer, inner):
    # x0 == outer forbids x1 = 1, and x1 == inner forbids x2 > 0. x3 is the dear way to meet a demand of 4.
    problem = gpudive.Problem(
        [3, 2, 1, 5], [[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 1, 1]], [-INF, -INF, 4], [0, 0, INF],
        upper=[1, 1, INF, INF], integer=[1, 1, 0, 0], indicators=[(0, 0, outer), (1, 1, inner)],
    )  # fmt: skip
    assert_proved(problem, 4 if inner else 6 if outer else 9)


@pytest.mark.parametrize(
    ("arguments", "optimum"),
    [
        ({"c": [], "offset": 3}, 3),
        ({"c": [], "A": np.zeros((2, 0)), "row_upper": 1}, 0),
        ({"c": [1, -1], "upper": 4}, -4),
        ({"c": [1, 2], "A": [[1, 1]], "row_upper": 9, "lower": 3, "upper": 3}, 9),
        ({"c": [1, 2], "A": [[0, 0]], "row_upper": 9, "lower": 3, "semicontinuous": True}, 0),
        ({"c": [-1], "lower": 3, "upper": 2, "semicontinuous": True}, 0),
        ({"c": [-1], "upper": 2, "cardinality": [([], 0)], "sos2": [[], [0]]}, -2),
    ],
)
def test_a_model_with_nothing_left_to_decide(arguments, optimum):
    assert_proved(gpudive.Problem(**arguments), optimum)


@pytest.mark.parametrize("size", [1e7, 1e9, 1e12, 1e14])
@pytest.mark.parametrize("seed", range(4))
def test_a_budget_of_whole_numbers_holds_to_the_unit(size, seed):
    rng = np.random.default_rng(seed)
    prices, values = rng.integers(size / 10, size / 2, 7), rng.integers(10, 50, 7)
    plans = np.array(list(product([0, 1], repeat=7)))
    affordable = plans[plans @ prices <= size]
    budget = affordable[np.argmax(affordable @ values)] @ prices - 1  # The best plan is now one unit over.
    problem = gpudive.Problem(values, [prices], row_upper=budget, upper=1, integer=True, maximize=True)
    assert_proved(problem, (plans @ values)[plans @ prices <= budget].max())

    rows = {"A": [prices, np.ones(7)], "row_lower": [0, 1], "row_upper": [prices.min() - 1, INF]}
    too_poor = gpudive.Problem(values, **rows, upper=1, integer=True)
    assert gpudive.solve(too_poor, prove=True).status == "infeasible"


@pytest.mark.parametrize(
    ("coefficients", "integer", "side", "x", "holds"),
    [
        ([1e9, 1], True, 1e9, [1, 1], False),
        ([1e15, 1], True, 1e18, [1000, 1], False),
        ([1e15, 1], True, 1e18, [1000, 0], True),
        ([1, 1], False, 1e9, [1e9, 0.005], True),
        ([1, 1], False, 1e9, [1e9, 0.02], False),
        ([1, 1], False, 1, [1, 2e-6], False),
        ([1, -1], False, 1, [1e20, 1e20], False),  # SCIP's infinity.
    ],
)
def test_the_checks_tolerance_on_large_rows(coefficients, integer, side, x, holds):
    problem = gpudive.Problem([0, 0], [coefficients], row_upper=side, integer=integer)
    assert (gpudive.check(problem, x) == []) == holds


def test_a_large_bound_on_an_integer_holds_to_the_unit():
    assert gpudive.check(gpudive.Problem([0], upper=1e12, integer=True), [1e12 + 1])


@pytest.mark.parametrize(
    ("lots", "least", "most", "status"),
    [
        ([6, 9, 15], 100, 100, "infeasible"),
        ([6, -9, 15], 100, 101, "infeasible"),
        ([0.5, 1.5, 2.5], 10.2, 10.4, "infeasible"),
        ([6, 9, 15], 100, 102, "optimal"),
    ],
)
def test_divisibility_is_decided_without_a_dive(lots, least, most, status):
    result = gpudive.solve(gpudive.Problem([0, 0, 0], [lots], least, most, integer=True))
    assert result.status == status and (status == "optimal" or not result.dives)
