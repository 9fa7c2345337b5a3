"""Stopping and watching a run."""

import json
import logging
import threading

import pytest

import gpudive
from gpudive._cli import main
from tests.conftest import EXAMPLE


@pytest.mark.parametrize("options", [{}, {"prove": True}, {"gap": 1e-9}, {"workers": 1}])
def test_an_event_ends_the_run_with_its_result(lots, options):
    event = threading.Event()
    result = gpudive.solve(lots, time_limit=600, stop=event, on_incumbent=lambda _: event.set(), **options)
    assert (result.stop_reason, result.interrupted) == ("stop", False) and not gpudive.check(lots, result)


def test_a_rule_sees_the_progress_and_ends_a_proof_too(lots):
    seen = []

    def rule(progress):
        seen.append(progress)
        return progress.gap is not None and progress.seconds_since_improvement > 0.1

    result = gpudive.solve(lots, prove=True, stop=rule)
    last = seen[-1]
    assert result.stop_reason == "stop" and last.bound <= result.objective <= last.objective
    assert last.gap == pytest.approx(1 - last.bound / last.objective) and last.seconds <= result.seconds


@pytest.mark.parametrize(
    ("options", "reason"),
    [({"n_dives": 4}, "n_dives"), ({"time_limit": 0.2}, "time_limit"), ({"gap": 0.9}, "gap")],
)
def test_every_run_says_why_it_ended(lots, options, reason):
    assert gpudive.solve(lots, **options).stop_reason == reason


def test_proofs_and_ctrl_c_are_reasons_too(lots):
    def interrupt(_):
        raise KeyboardInterrupt

    assert gpudive.solve(gpudive.Problem([1], upper=1)).stop_reason == "optimal"
    assert gpudive.solve(gpudive.Problem([1], [[1]], 2, upper=1)).stop_reason == "infeasible"
    assert gpudive.solve(lots, time_limit=600, on_incumbent=interrupt).stop_reason == "interrupt"


def test_a_wrong_rule_is_named_and_its_error_reaches_the_caller(lots):
    with pytest.raises(TypeError, match="stop must be"):
        gpudive.solve(lots, stop=True)
    with pytest.raises(ZeroDivisionError):
        gpudive.solve(lots, time_limit=600, stop=lambda _: 1 / 0)


@pytest.mark.parametrize(
    ("flags", "reason"), [(["--target", "1e12"], "target"), (["--stall", "0.05"], "stall")]
)
def test_the_command_line_stops_at_a_target_or_a_stall(flags, reason, capsys):
    assert main(["solve", str(EXAMPLE), "--json", "--quiet", *flags]) == 0
    assert json.loads(capsys.readouterr().out)["stop_reason"] == reason


def test_progress_goes_to_the_logger_which_is_silent_by_default(lots, caplog, capfd):
    gpudive.solve(lots, 4)
    assert capfd.readouterr() == ("", "") and not caplog.records
    with caplog.at_level(logging.INFO, "gpudive"):
        result = gpudive.solve(lots, 4)
    assert len(caplog.records) == len(result.trace) + 1 and "n_dives" in caplog.messages[-1]
