"""What the search asks of a move: when it can run, to run, and to take note of what that cost."""

from abc import ABC, abstractmethod
from enum import IntEnum
from typing import Any

from gpudive._search.board import Board
from gpudive._search.pool import Solution
from gpudive._search.records import Report, Task
from gpudive._search.worker import Worker


class Urgency(IntEnum):
    NEVER = 0
    BY_MERIT = 1  # As often as the scheduler finds that it pays.
    NOW = 2  # Before all others, and in the order of the list of moves.


class Move(ABC):
    """Several workers may be in `run` at once. The other methods are called in a worker's turn."""

    name: str
    essential = False  # The ablation cannot leave it out.
    dives = 1  # The most in one task.
    is_whole_dive = False  # Each of its trials costs one of `n_dives`, however quick it is.
    size = 0  # Integer columns in its neighbourhood, at first; 0 if it does not start from the centre.
    largest_share = float("inf")  # Of the model's integers, to which that size may grow.
    weight = 1.0  # In the part of the time that goes to moves whatever their recent gains.
    first_seconds = 0.0  # A guess at one task's time, which delays the first.

    def urgency(self, board: Board, worker: Worker) -> Urgency:
        """By default, a move improves on a solution."""
        return Urgency.BY_MERIT if board.improvable else Urgency.NEVER

    def builds_plans(self, board: Board) -> bool:
        """Whether it may run on the workers that are set aside for a first plan of the blocks."""
        return False

    def claim(self, board: Board) -> Any:
        """Once it is chosen: takes what no other worker may have too. `run` finds that in `task.claimed`."""
        return None

    def label(self, task: Task) -> str:
        """What the task is recorded as."""
        return self.name

    def most_dives(self, board: Board, worker: Worker) -> int:
        return self.dives

    @abstractmethod
    def run(self, worker: Worker, task: Task) -> Report: ...

    def merged(self, board: Board, origin: Solution, report: Report) -> Solution:
        """The report's improvement on `origin`, joined with what other workers have found since."""
        assert report.solution
        return board.walk.merged(origin, report.solution)

    def account(self, board: Board, report: Report, seconds: float) -> None:  # noqa: B027
        """Once the pool has seen the report."""
