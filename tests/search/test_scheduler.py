"""Which helper or move runs next, and how the moves share the time."""

from collections import Counter
from types import SimpleNamespace

import pytest

from gpudive._search.helpers.base import Helper
from gpudive._search.moves.base import PlainMove, Urgency
from gpudive._search.records import Verdict
from gpudive._search.scheduler import Scheduler

SHARED = SimpleNamespace(saves_dives=lambda clock: False, has_few_dives=False)
WORKER = SimpleNamespace(clock=None)


class Named(PlainMove):
    def __init__(self, name, urgency=Urgency.BY_MERIT, **attributes):
        self.name, self._urgency = name, urgency
        vars(self).update(attributes)

    def urgency(self, shared, worker):
        return self._urgency

    def run(self, worker, task):
        raise AssertionError("the scheduler runs nothing")


class Due(Helper):
    name = "due"
    claim = run = publish = None

    def is_due(self, shared, worker):
        return True


def choose(scheduler, shared=SHARED, may_dive=True, only_builds=False):
    return scheduler.choose(shared, WORKER, may_dive, only_builds)


def time_shares(moves, seconds, gains):
    scheduler, spent = Scheduler(moves, 1000), Counter()
    for _ in range(2000):
        arm, by_merit = choose(scheduler)
        assert by_merit
        scheduler.learn(arm, gains.get(arm.move.name, 0), seconds[arm.move.name], None)
        spent[arm.move.name] += seconds[arm.move.name]
    return {name: own / spent.total() for name, own in spent.items()}


def test_of_the_urgent_ones_the_first_in_the_list_runs():
    usual, never, urgent, helper = (
        Named("usual"),
        Named("never", Urgency.NEVER),
        Named("now", Urgency.NOW),
        Due(),
    )
    assert choose(Scheduler([usual, never, helper, urgent], 10)) is helper
    arm, by_merit = choose(Scheduler([usual, never, urgent, helper], 10))
    assert arm.move is urgent and not by_merit
    assert choose(Scheduler([never], 10)) is None


def test_helpers_need_no_budget_and_cheap_moves_leave_it_to_whole_dives():
    cheap, whole, helper = Named("cheap", Urgency.NOW), Named("whole", is_whole_dive=True), Due()
    assert choose(Scheduler([cheap, whole, helper], 10), may_dive=False) is helper
    saving = SimpleNamespace(saves_dives=lambda clock: True, has_few_dives=False)
    assert choose(Scheduler([cheap, whole], 10), saving).arm.move is whole
    assert choose(Scheduler([cheap, whole, helper], 10), only_builds=True) is None


def test_without_gains_the_time_goes_by_weight_however_long_the_tasks_are():
    shares = time_shares([Named("quick"), Named("slow", weight=3)], {"quick": 0.01, "slow": 0.2}, {})
    assert shares["slow"] == pytest.approx(0.75, abs=0.03)


def test_a_move_that_gains_gets_most_of_the_time_and_the_other_keeps_some():
    shares = time_shares([Named("idle"), Named("gaining")], {"idle": 0.05, "gaining": 0.05}, {"gaining": 1})
    assert shares["idle"] == pytest.approx(0.15, abs=0.02)


def test_a_size_follows_the_subsolvers_verdict_within_its_limits():
    scheduler, sizes = Scheduler([Named("sized", size=30, largest_share=0.5)], 100), []
    for verdict in [Verdict.CLOSED] * 10 + [Verdict.TOO_HARD] * 30:
        arm = choose(scheduler).arm
        scheduler.learn(arm, 0, 0.01, verdict)
        sizes.append(arm.size)
    assert 30 < sizes[0] < sizes[9] == 50 and sizes[-1] == 1


def test_a_move_that_repeats_itself_loses_time_to_one_that_grows():
    moves = [Named("repeating", endurance=0.1), Named("growing")]
    assert time_shares(moves, {"repeating": 0.05, "growing": 0.05}, {})["repeating"] < 0.1


def test_an_old_gain_does_not_keep_the_time_for_its_move():
    scheduler = Scheduler([Named("lucky"), Named("other")], 1000)
    scheduler.learn(lucky := choose(scheduler).arm, 1, 0.05, None)
    for _ in range(2000):
        scheduler.learn(choose(scheduler).arm, 0, 0.05, None)
    assert lucky.share == pytest.approx(0.5, abs=0.02)


def test_a_tree_that_gains_nothing_gets_longer_and_an_easy_one_grows_fast():
    scheduler = Scheduler([Named("tree", size=30)], 10**6)
    for _ in range(10):
        scheduler.learn(arm := choose(scheduler).arm, 0, 0.01, Verdict.EASY)
    assert arm.size > 1000 and arm.effort == 1
    for _ in range(10):
        scheduler.learn(choose(scheduler).arm, 0, 0.01, Verdict.TOO_HARD)
    assert arm.effort > 2
