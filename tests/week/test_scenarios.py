"""Several variants in one call, and the cost of forcing a value."""

import os
import signal
import threading

import pytest

import gpudive
from tests.week import models


@pytest.fixture(scope="module")
def variants():
    base = models.problem()
    return {
        "base": base,
        "high": base.replace(row_lower={"demand[b,*]": 9}),
        "closed": base.replace(upper={"setup[a,1]": 0}),
    }


@pytest.mark.parametrize("options", [{}, {"time_limit": 20}, {"workers": 1}, {"workers": 8}])
def test_each_scenario_gets_its_own_optimum(variants, options):
    found = gpudive.scenarios(variants, **options)
    assert not any(gpudive.check(variants[name], result) for name, result in found.items())
    table = found.to_frame()
    assert table.objective.to_dict() == {"base": 45, "high": 74, "closed": 51}
    assert table.changes.tolist() == [0, 2, 1] and table["late cost"].tolist() == [9, 0, 33]


def test_a_kept_plan_adapts_only_its_quantities(variants):
    found = gpudive.scenarios(variants, keep=gpudive.solve(variants["base"]))
    assert [result.objective for result in found.values()] == [45, 36 + 54, None]
    assert found["closed"].status == "infeasible" and len(found.to_frame()) == 3


def test_a_kept_switch_stays_on_or_off():
    problem = gpudive.Problem([5, 1, 9], [[1, 1, 1]], 3, lower=[4, 2, 0], semicontinuous=[True, True, False])
    found = gpudive.scenarios({1: problem, 2: problem.replace(row_lower=7)}, keep=[4, 0, 0])
    assert found[1].x.tolist() == [4, 0, 0] and found[2].x.tolist() == [7, 0, 0]


def test_untimed_scenarios_repeat_and_start_from_the_first_plan(lots):
    cheaper = {k: lots.replace(c=(1 - k / 100) * lots.c) for k in range(4)}
    first, again = (gpudive.scenarios(cheaper, n_dives=16, workers=2) for _ in range(2))
    assert [each.objective for each in first.values()] == [each.objective for each in again.values()]
    assert all(first[k].objective <= (1 - k / 100) * first[0].objective * (1 + 1e-9) for k in cheaper)


def test_a_stop_ends_all_scenarios(lots):
    stop = threading.Event()
    stop.set()
    found = gpudive.scenarios(dict.fromkeys("abc", lots), time_limit=200, stop=stop)
    assert {result.stop_reason for result in found.values()} == {"stop"}


def test_ctrl_c_ends_all_scenarios_with_what_they_have(lots):
    pressed = []

    def press_once(progress):
        if progress.objective is not None and not pressed:
            pressed.append(os.kill(os.getpid(), signal.SIGINT))

    found = gpudive.scenarios(dict.fromkeys("abc", lots), time_limit=200, stop=press_once)
    assert {result.stop_reason for result in found.values()} == {"interrupt"} and found["a"].solutions


def test_wrong_scenarios_are_named(variants):
    with pytest.raises(TypeError, match="mapping from names to models"):
        gpudive.scenarios(list(variants.values()))
    with pytest.raises(gpudive.ModelError, match="scenario 'base': the plan names no variable"):
        gpudive.scenarios(variants, keep={"y": 1})


@pytest.mark.parametrize("build", models.LIBRARIES)
def test_what_if_gives_the_rise_by_family_and_leaves_the_model_alone(build):
    own = build()
    plan = gpudive.solve(own.model)
    answer = gpudive.what_if(own.model, plan, [(own.one, 0)])
    assert (answer.cost, answer.result.objective, len(answer.changes)) == (6, models.OPTIMUM + 6, 1)
    assert answer.by_family == {"setup": 10, "late": -6, "make": 2} and "setup  +10" in answer.summary()
    assert own.made() == [8, 8, 0, 0] and answer.result.bound is None


def test_what_if_does_not_report_gains_that_are_beside_the_point():
    problem = models.problem()
    poor = gpudive.solve(problem.fix({"setup[a,2]": 0}))
    assert gpudive.what_if(problem, poor, {"late[b,1]": 0}).changes == ["setup[b,1]"]
    assert len(gpudive.what_if(problem, poor, {"late[b,1]": 0}, cost=0).changes) == 2
    dear = problem.replace(c={"late[a,2]": 30})  # The set-up that the plan lacks would now save over 200.
    assert gpudive.what_if(dear, poor, {"late[b,1]": 0}).changes == ["setup[b,1]"]
    unchanged = gpudive.what_if(problem, poor, {"late[a,1]": 0})
    assert (unchanged.cost, unchanged.changes) == (0, [])


def test_what_cannot_be_done_gives_the_clash():
    problem = models.problem()
    answer = gpudive.what_if(problem, gpudive.solve(problem), {"late[a,1]": 0, "setup[a,1]": 0})
    assert answer.cost is None and answer.result.status == "infeasible"
    assert set(answer.clash.rows) == {"demand[a,1]", "link[a,1]"} and "demand[a,1]" in answer.summary()
