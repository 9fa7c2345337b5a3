"""The plug-in's share of SCIP's time, on a clock of the test's own."""

from gpudive._plugins.allowance import Allowance


def share_taken(gap, gain):
    allowance, now, taken = Allowance(), 0.0, 0.0
    while now < 300:
        now += 0.1
        allowance.earn(now, lambda: gap)
        if allowance.seconds > 0.25:
            taken, now = taken + allowance.seconds, now + allowance.seconds
            allowance.settle(now, gain)
    return taken / now


def test_it_backs_off_as_it_stops_winning_and_as_the_gap_closes():
    assert share_taken(gap=0.5, gain=0.1) > 0.5
    assert 0.01 < share_taken(gap=0.5, gain=0.0) < 0.03
    assert share_taken(gap=0.01, gain=0.0) < 0.005


def test_a_call_that_overruns_is_paid_for():
    allowance = Allowance()
    allowance.earn(10, lambda: 1.0)
    allowance.settle(14, 0.0)
    assert allowance.seconds == 1.5 - 4
