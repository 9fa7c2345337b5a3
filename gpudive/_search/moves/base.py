"""What the search asks of a move: when it can run, to run, and to take note of what that cost."""

from abc import ABC, abstractmethod
from enum import IntEnum
from typing import Generic

from gpudive._search.records import Claim, Report, Task
from gpudive._search.shared import trajectory
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.root_data import RootData
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


class Urgency(IntEnum):
    NEVER = 0
    BY_MERIT = 1  # As often as the scheduler finds that it pays.
    NOW = 2  # Before all others, and in the order of the list of moves.


class Move(ABC, Generic[Claim]):
    """A move looks for solutions, and its trials count against `n_dives`.

    Several workers may be in `run` and `merged` at once. The other methods are called in a worker's turn.
    """

    name: str
    essential = False  # `Features.without_moves` cannot leave it out.
    dives = 1  # The most in one task.
    is_whole_dive = False  # Each of its trials costs one of `n_dives`, however quick it is.
    may_hold_all_dives = (
        False  # Otherwise a task takes a small share of `n_dives`, so that others build on it.
    )
    size = 0  # Integers in its first neighbourhood, or 0 if it does not start from the current solution.
    largest_share = float("inf")  # Of the model's integers, to which that size may grow.
    size_step = 1.0  # The power of the scheduler's factors by which that size changes.
    weight = 1.0  # In the part of the time that goes to moves whatever their recent gains.
    endurance = float("inf")  # After so many seconds without an incumbent, half of that weight is gone.
    first_seconds = 0.0  # A guess at one task's time, which delays the first.

    def urgency(self, shared: SharedState, worker: Worker) -> Urgency:
        """By default, a move improves on a solution."""
        return Urgency.BY_MERIT if shared.improvable else Urgency.NEVER

    def builds_plans(self, shared: SharedState) -> bool:
        """Whether it may run on the workers that are set aside for a first plan of the blocks."""
        return False

    @abstractmethod
    def claim(self, shared: SharedState) -> Claim:
        """Once it is chosen: takes what no other worker may have too. `run` finds that in `task.claimed`."""

    def label(self, task: Task[Claim]) -> str:
        """What the task is recorded as."""
        return self.name

    def most_dives(self, shared: SharedState, worker: Worker) -> int:
        return self.dives

    @abstractmethod
    def run(self, worker: Worker, task: Task[Claim]) -> Report: ...

    def merged(self, root_data: RootData, task: Task[Claim], end: Solution, current: Solution) -> Solution:
        """The task's step to `end`, joined with the steps by which others have got to `current` meanwhile."""
        assert task.current
        return trajectory.merged(root_data, task.current, end, current)

    def account(self, shared: SharedState, task: Task[Claim], report: Report, seconds: float) -> None:
        """Once the pool has seen the report."""

    def rest(self) -> None:
        """Once every worker has returned: ends whatever would work on. More tasks may follow."""


class PlainMove(Move[None]):
    """A move that takes nothing from the shared state for its task."""

    def claim(self, shared: SharedState) -> None:
        return None
