"""Lets Ctrl-C, the time limit and the caller's rule end a run while its model is still being read."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from gpudive import _native
from gpudive._model.deadline import OutOfTime, Poll
from gpudive._result.result import Result, bare_result
from gpudive._run.progress import Progress, StopRule

Model = TypeVar("Model")
_GRACE_SECONDS = 0.05  # A small model is always read, so that its errors and its start are not lost.


def load_in_time(load: Callable[[Poll], Model], stop: _native.Stop, rule: StopRule | None) -> Model | Result:
    """What `load` returns, or else the result of a run that ended before it had a model."""
    began, is_stopped = stop.elapsed(), False

    def poll() -> None:
        nonlocal is_stopped
        now = stop.elapsed()
        if now > began + _GRACE_SECONDS:
            is_stopped = rule is not None and bool(rule(Progress.at(now, None, None)))
            if is_stopped or stop.due():
                raise OutOfTime

    try:
        return load(poll)
    except (OutOfTime, KeyboardInterrupt) as cause:
        result = bare_result([], [], stop.elapsed(), isinstance(cause, KeyboardInterrupt))
        return replace(result, stop_reason="stop") if is_stopped else result
