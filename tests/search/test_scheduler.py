"""Which entry of the table runs next, and how the entries share the time."""

import math
from collections import Counter
from copy import deepcopy
from types import SimpleNamespace

import pytest

from gpudive import _native
from gpudive._options import Options
from gpudive._parameters import Parameters
from gpudive._run.local import Run
from gpudive._search.activity import Activity, Move
from gpudive._search.entries import FIRST, Entry, Percent, Weights
from gpudive._search.progress import Gains
from gpudive._search.scheduler import Scheduler
from gpudive._search.shared.state import Phase


class Idle(Move):
    claim = run = None

    def __init__(self, **attributes):
        vars(self).update(attributes)


def state(**changes):
    usual = {
        "phase": Phase.IMPROVING,
        "spent": 0.0,
        "is_opening": False,
        "saves_dives": False,
        "has_few_dives": False,
        "has_deadline": False,
    }
    return SimpleNamespace(stop=_native.Stop(math.inf), **usual | changes)


def weighted(name, weight=1, **more):
    return Entry(name, Weights(*[weight] * 4), [Idle()], **more)


def chosen(table, shared=None, may_dive=True):
    choice = Scheduler(table, Parameters()).choose(shared or state(), may_dive)
    return choice and choice.arm.entry.name


def time_shares(table, seconds, gains=(), phase=Phase.IMPROVING, has_deadline=False, **parameters):
    scheduler, shared, spent = (
        Scheduler(table, Parameters(**parameters)),
        state(phase=phase, has_deadline=has_deadline),
        Counter(),
    )
    for _ in range(2000):
        choice = scheduler.choose(shared, True)
        name = choice.arm.entry.name
        scheduler.learn(choice, seconds.get(name, 0.05), float(name in gains))
        spent[name] += seconds.get(name, 0.05)
        shared.spent = spent.total()
    return Counter({name: own / spent.total() for name, own in spent.items()})


def test_of_the_urgent_entries_the_highest_runs():
    urgent, first = weighted("urgent", 0, first_if=lambda _: True), Entry("first", FIRST, [Activity()])
    barred = Entry("barred", FIRST, [Activity()], needs=[lambda _: False])
    assert chosen([weighted("usual"), barred, first, urgent]) == "first"
    assert chosen([weighted("usual"), barred, urgent, first]) == "urgent"
    assert chosen([barred]) is None


def test_helpers_need_no_budget_and_cheap_moves_leave_it_to_whole_dives():
    cheap, whole = Entry("cheap", FIRST, [Idle()]), Entry("whole", FIRST, [Idle(is_whole_dive=True)])
    assert chosen([cheap, whole, Entry("helper", FIRST, [Activity()])], may_dive=False) == "helper"
    assert chosen([cheap, whole], state(saves_dives=True)) == "whole"


def test_without_gains_the_time_goes_by_weight_however_long_the_tasks_are():
    shares = time_shares([weighted("quick"), weighted("slow", 3)], {"quick": 0.01, "slow": 0.2})
    assert shares["slow"] == pytest.approx(0.75, abs=0.03)


def test_a_move_that_gains_gets_most_of_the_time_and_the_other_keeps_some():
    shares = time_shares([weighted("idle"), weighted("gaining")], {}, {"gaining"})
    assert shares["idle"] == pytest.approx(0.15, abs=0.02)


@pytest.mark.parametrize(("phase", "share"), list(zip(Phase, (0.4, 0, 0.1, 0.2), strict=True)))
def test_a_fixed_share_follows_the_phase_whatever_the_others_gain(phase, share):
    table = [Entry("helper", Percent(40, 0, 10, 20), [Activity()]), weighted("gaining")]
    assert time_shares(table, {"helper": 0.3}, {"gaining"}, phase)["helper"] == pytest.approx(share, abs=0.01)


def test_a_favoured_entry_gets_three_times_its_share_and_a_parameter_can_undo_that():
    table = [weighted("favoured", favoured_if=[lambda _: True]), weighted("other")]
    assert time_shares(table, {})["favoured"] == pytest.approx(0.75, abs=0.01)
    assert time_shares(table, {}, share_factors={"other": 3})["favoured"] == pytest.approx(0.5, abs=0.01)


def test_a_task_that_would_outlast_the_limit_does_not_start():
    shared = state()
    shared.stop = _native.Stop(100)
    assert chosen([Entry("long", Weights(1, 1, 1, 1), [Idle(first_seconds=200)])], shared) is None


def test_urgent_dives_leave_the_weights_a_fifth_of_a_timed_run():
    table = [weighted("urgent", 0, first_if=lambda _: True), weighted("step")]
    shares = time_shares(table, {"urgent": 1.0}, has_deadline=True)
    assert shares["step"] == pytest.approx(0.2, abs=0.03)


def test_an_old_gain_does_not_keep_the_time_for_its_move():
    scheduler = Scheduler([weighted("lucky"), weighted("other")], Parameters())
    scheduler.learn(lucky := scheduler.choose(state(), True), 0.05, 1)
    for _ in range(2000):
        scheduler.learn(scheduler.choose(state(), True), 0.05)
    assert lucky.arm.share == pytest.approx(0.5, abs=0.02)


def test_small_gains_count_once_they_add_up():
    gains = Gains()
    for second in range(1, 6):
        gains.note(second, 1000 - second)
    assert gains.have_stalled(5)
    gains.note(6, 993)
    assert not gains.have_stalled(12) and gains.have_stalled(13)


def plain_members(*objects):
    kinds = (bool, int, float, str)
    return [deepcopy({k: v for k, v in vars(each).items() if isinstance(v, kinds)}) for each in objects]


def test_asking_the_tables_questions_changes_nothing(lots):
    run = Run(lots, Options(workers=1), _native.Stop(math.inf))
    for _ in range(12):
        run.advance(2, lambda found: None)
        shared, table = run.search.shared, [entry for entry, _ in run.search.scheduler._rows]
        watched = [shared, shared.decomposition, shared.lp_points, *(a for e in table for a in e.activities)]
        before = plain_members(*watched)
        for entry in table:
            if all(gate(shared) for gate in entry.needs):
                for activity in entry.activities:
                    if activity.has_task(shared) and entry.first_if:
                        entry.first_if(shared)
        assert plain_members(*watched) == before
