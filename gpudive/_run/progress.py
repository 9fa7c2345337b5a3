"""A run's progress, for the user's rule on when to stop and for the logger."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from gpudive._result.result import Result, Solution, relative_gap

_LOGGER = logging.getLogger("gpudive")


@dataclass(frozen=True)
class Progress:
    """The state of a run, as a `stop` function sees it. What is not yet known is None.

    Without a solution, `seconds_since_improvement` counts from the start of the run.
    """

    seconds: float
    objective: float | None
    bound: float | None
    gap: float | None
    seconds_since_improvement: float

    @classmethod
    def at(cls, seconds: float, best: Solution | None, bound: float | None) -> "Progress":
        objective, found_at = (best.objective, best.seconds) if best else (None, 0.0)
        return cls(seconds, objective, bound, relative_gap(objective, bound), max(0.0, seconds - found_at))


StopRule = Callable[[Progress], object]


def stop_rule(given: Any) -> StopRule | None:
    """Of an event, or of a function of the progress."""
    if callable(getattr(given, "is_set", None)):
        return lambda _: given.is_set()
    if given is not None and not callable(given):
        raise TypeError(f"stop must be a threading.Event or a function, not {type(given).__name__}")
    return given


def log_incumbent(found: Solution) -> None:
    _LOGGER.info("%.2f s: objective %.10g, by %s", found.seconds, found.objective, found.move)


def log_end(result: Result) -> None:
    facts = result.seconds, result.stop_reason, result.status, result.objective, result.bound
    _LOGGER.info("%.2f s: ended by %s; status %s, objective %s, bound %s", *facts)
