"""Values that may give, and charges by pattern and by the unit."""

import numpy as np
import pytest

import gpudive
from tests.week import models


def test_rounded_values_are_infeasible_until_they_may_give():
    thirds = gpudive.Problem([1, 1, 1], [[1, 1, 1]], 1, 1)
    assert gpudive.solve(thirds.fix({"x": 0.333})).status == "infeasible"
    result = gpudive.solve(thirds.fix({"x": 0.333}, tolerance=1e-3))
    assert result.x.sum() == pytest.approx(1) and np.abs(result.x - 0.333).max() <= 1e-3 + 1e-9


def test_a_value_gives_only_within_its_domain():
    problem = gpudive.Problem(
        [1] * 4, lower=[10 / 3, 10 / 3, 0, 0.5], upper=9, semicontinuous=[1, 1, 0, 1], integer=[0, 0, 1, 0]
    )
    loose = problem.fix({"x0": 3.333, "x1": 0.0004, "x2": 1.9996}, tolerance=1e-3)
    assert loose.lower[:3].tolist() == [10 / 3, 0, 2] and loose.upper[:3] == pytest.approx([3.334, 0, 2])
    assert gpudive.solve(loose).changes({"x0": 0}) == ["x0"]
    either = problem.fix({"x3": 0.3}, tolerance=0.4)
    assert either.semicontinuous[3] and (either.lower[3], either.upper[3]) == (0.5, 0.7)
    with pytest.raises(gpudive.ModelError, match="cannot be fixed at 3"):
        problem.fix({"x0": 3}, tolerance=1e-3)
    with pytest.raises(ValueError, match="tolerance"):
        problem.fix({}, tolerance=-1)


def test_costs_go_by_pattern_and_the_last_that_fits_counts():
    near = models.problem().stay_near({"setup": 0}, cost={"setup*": 100, "setup[a,2]": 1})
    result = gpudive.solve(near, prove=True)
    assert result.changes({"setup": 0}) == ["setup[a,2]"] and result.objective == 24 + 19 + 9
    with pytest.raises(gpudive.ModelError, match="is for binary or semi-continuous"):
        models.problem().stay_near({"setup": 0}, cost={"make*": 1})


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("charge", "x", "objective"), [(0.4, [10, 0], 14.8), (0.6, [4, 6], 16)])
def test_a_quantity_moves_only_where_that_saves_more_than_its_charge(sign, charge, x, objective, tmp_path):
    problem = gpudive.Problem([sign, 2 * sign], [[1, 1]], 10, 10, maximize=sign < 0)
    near, seen = problem.stay_near([4, 6], quantity_cost=charge), []
    result = gpudive.solve(near, on_incumbent=seen.append, start={"x0": 7})
    assert result.x == pytest.approx(x) and result.objective == pytest.approx(sign * objective)
    assert result.bound == pytest.approx(result.objective) and list(seen[-1].values) == ["x0", "x1"]
    assert result.to_frame("costs").cost.sum() == pytest.approx(result.objective) and list(result.prices) == [
        "r0"
    ]
    near.write(tmp_path / "near.lp")
    assert gpudive.solve(tmp_path / "near.lp").objective == pytest.approx(sign * objective)


def test_the_charge_for_moving_belongs_to_the_last_goal_and_to_the_prices():
    goals = [gpudive.Objective([0, 0, 1]), gpudive.Objective([1, 2, 0])]
    problem = gpudive.Problem(objectives=goals, A=[[1, 1, 1]], row_lower=12)
    assert gpudive.solve(problem.stay_near([4, 6, 2], quantity_cost=5)).objectives == [0, 6 + 12 + 5 * 4]
    single = gpudive.Problem([1, 2], [[1, 1]], 12).stay_near([4, 6], quantity_cost=5)
    assert gpudive.solve(single).prices == {"r0": 6}
