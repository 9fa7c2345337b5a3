"""What HiGHS and SCIP have in common. A solver knows nothing of the run, since it may work in
another process: it gets an assignment, and talks to a listener."""

import math
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol

from gpudive import _native
from gpudive._model.formulation import Formulation
from gpudive._model.types import Floats

WIND_DOWN = 0.03  # Of the time left, kept for a solver to stop and free its tree.
_QUIET_SECONDS = 0.02  # A solver that has nothing new to say asks for news no more often than this.


@dataclass(frozen=True)
class Assignment:
    """Objectives and points are those of `model`."""

    model: Formulation
    start: Floats | None
    seed: int
    gap: float
    has_company: bool = False  # Dives work beside the solver, so its time is better spent on the bound.
    is_strict: bool = False  # With a tighter feasibility tolerance than usual.
    floor_depth: float | None = None  # How far below the start the objective's floor is, in multiples of it.


class Reply(NamedTuple):
    should_stop: bool
    solution: Floats | None  # One that is better than any that the solver knows.


class Listener(Protocol):
    def seconds_left(self) -> float: ...

    def take_solution(self, x: Floats) -> None: ...

    def take_bound(self, bound: float) -> Reply: ...


class Outcome(NamedTuple):
    status: str  # "optimal", "infeasible", "unbounded", "floored" or "unknown".
    bound: float | None  # The last word: None withdraws the bounds that were reported on the way.


class Solver(ABC):
    name: ClassVar[str]

    def __init__(self, assignment: Assignment, listener: Listener) -> None:
        self.assignment, self._listener = assignment, listener
        self.stop = _native.Stop(listener.seconds_left())
        self.bound = -math.inf
        self._has_news = True
        self._asked_at = 0.0

    @classmethod
    def carry_out(cls, assignment: Assignment, listener: Listener) -> Outcome:
        return cls(assignment, listener).solve()

    @abstractmethod
    def solve(self) -> Outcome: ...

    def interrupt(self) -> None:
        """From another thread of the solver's process."""
        self.stop.request()

    def report_solution(self, x: Floats) -> None:
        self._listener.take_solution(x)
        self._has_news = True

    def raise_bound(self, bound: float) -> None:
        self._has_news |= bound != self.bound
        self.bound = bound

    def exchange(self) -> Reply:
        """Passes on the bound. In an untimed run, only news changes the reply, and the clock never does."""
        now = time.monotonic()
        if not self._has_news and now < self._asked_at + _QUIET_SECONDS:
            return Reply(self.stop.due(), None)
        self._has_news, self._asked_at = False, now
        reply = self._listener.take_bound(self.bound)
        if reply.should_stop:
            self.stop.request()
        return reply

    def outcome(self, status: str) -> Outcome:
        return Outcome(status, self.bound if math.isfinite(self.bound) else None)
