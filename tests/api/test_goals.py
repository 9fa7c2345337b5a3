"""Objectives in order."""

import json
import time

import highspy
import pytest

import gpudive
from gpudive import Objective


def shipping(*objectives):
    """Ten units are wanted. Eight can be made, at 1 each for the first five and then at 3."""
    names = ["cheap", "dear", "short"]
    return gpudive.Problem(
        A=[[1, 1, 1]], row_lower=10, upper=[5, 3, 10], integer=True, names=names, objectives=objectives
    )


COST = Objective([1, 3, 0])


@pytest.mark.parametrize(
    ("first", "values"),
    [
        (Objective([0, 0, 1]), [2, 14]),
        (Objective({"short": 1}, tolerance=0.5), [3, 11]),
        (Objective([0, 0, 1], tolerance=0.5, absolute_tolerance=3), [5, 5]),
        (Objective([1, 1, 0], maximize=True, tolerance=0.25), [6, 8]),
    ],
)
def test_later_goals_improve_within_the_tolerance_of_earlier_ones(first, values):
    problem = shipping(first, COST)
    result = gpudive.solve(problem, prove=True)
    assert (result.status, result.stop_reason, result.objectives) == ("optimal", "optimal", values)
    assert result.objective == values[0] and result.bound == (8 if first.maximize else 2)
    assert not gpudive.check(problem, result) and json.loads(result.to_json())["objectives"] == values


def test_an_infeasible_model_and_an_unbounded_later_goal():
    assert gpudive.solve(shipping(COST, COST).replace(row_lower=99)).status == "infeasible"
    endless = shipping(COST, Objective([0, 0, -1])).replace(upper={"short": float("inf")})
    assert gpudive.solve(endless).status == "unbounded"


def test_the_goals_share_the_dives_and_the_users_rule_ends_them_all(lots):
    problem = lots.replace(objectives=[Objective(lots.c, 0.05), Objective(lots.integer * 1.0)])
    seen = []
    result = gpudive.solve(problem, 20, workers=1, on_incumbent=seen.append)
    assert (len(result.dives), result.stop_reason, result.status) == (20, "n_dives", "feasible")
    assert result.objective <= 1.05 * result.trace[-1][1] + 1e-6
    assert seen[-1].objectives == result.objectives
    stopped = gpudive.solve(problem, time_limit=600, stop=lambda progress: progress.objective is not None)
    assert stopped.stop_reason == "stop" and len(stopped.objectives) == 2


def test_a_stopped_run_is_not_called_optimal_because_its_first_goal_was():
    def stop_once_the_goal_is_solved(progress):
        time.sleep(0.2)
        return True

    result = gpudive.solve(shipping(Objective([0, 0, 1]), COST), stop=stop_once_the_goal_is_solved)
    assert (result.status, result.stop_reason) == ("feasible", "stop")


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Objective([1], tolerance=-1), "tolerance"),
        (lambda: shipping(Objective([1, 2, 3]), Objective([1, 2])), "objective 2 has shape"),
        (lambda: shipping([1, 2, 3]), "gpudive.Objective"),
        (lambda: shipping(COST).replace(c=[1, 1, 1]), "objectives in order"),
    ],
)
def test_a_wrong_goal_is_named(make, cause):
    with pytest.raises(gpudive.ModelError, match=cause):
        make()


LP = """Minimize multi-objectives
 cost: Priority=1 Weight=1 AbsTol=0 RelTol=0
   cheap + 3 dear + 7
 made: Priority=2 Weight=-1 AbsTol=1 RelTol=0
   cheap + dear
Subject To
 need: cheap + dear + short >= 10
Bounds
 cheap <= 5
 dear <= 3
End
"""
MPS = """NAME
ROWS
 N cost 1 1 0 0
 N made 2 -1 1 0
 G need
COLUMNS
 cheap cost 1 made 1
 cheap need 1
 dear cost 3 made 1
 dear need 1
 short need 1
RHS
 rhs need 10 cost -7
BOUNDS
 UP b cheap 5
 UP b dear 3
ENDATA
"""


@pytest.mark.parametrize(("name", "text"), [("m.lp", LP), ("m.mps", MPS)])
def test_priorities_are_read_from_files(name, text, tmp_path):
    (tmp_path / name).write_text(text)
    assert gpudive.solve(tmp_path / name).objectives == pytest.approx([7, 18], abs=1e-9)


@pytest.mark.parametrize(("absolute", "relative"), [(0, 0), (2, -1), (-1, 0.5), (2, 0.5), (-1, -1)])
def test_highs_priorities_mean_what_they_do_there(absolute, relative):
    models = [highspy.Highs() for _ in range(2)]
    for model in models:
        model.silent()
        model.setOptionValue("blend_multi_objectives", False)
        model.addConstr(sum(model.addVariable(0, most) for most in (5, 3, 10)) == 10)
        for priority, costs in ((1, [1, 3, 0]), (5, [0, 0, 1])):
            part = highspy.HighsLinearObjective()
            part.weight, part.coefficients, part.priority = 1, costs, priority
            part.abs_tolerance, part.rel_tolerance = absolute, relative
            model.addLinearObjective(part)
    models[0].run()
    assert gpudive.solve(models[1]).x == pytest.approx(models[0].getSolution().col_value)
