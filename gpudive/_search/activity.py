"""What the search asks of the things that it runs: moves, which look for solutions, and helpers.

Several workers may be in `run` at once. Every other method is called in a worker's turn.
"""

import math
from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from gpudive._search.records import Claim, Report, Task
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker

News = TypeVar("News")  # What a helper has to publish when its task ends.


class Activity:
    at_once = math.inf  # The number of its tasks that may run side by side.
    first_seconds = 0.0  # A guess at the length of its first task.
    costs_dives = False  # Whether its trials count against `n_dives`.
    is_whole_dive = False  # Each of its trials costs one of them, however quick it is.

    def has_task(self, shared: SharedState) -> bool:
        """Whether it has work left, by its own state.

        The table says what else it needs. This changes nothing.
        """
        return True

    def expected_seconds(self, shared: SharedState, last_seconds: float) -> float:
        """The length of its next task.

        A long task must wait for its share of the time, and must fit the limit.
        """
        return last_seconds


class Helper(Activity, ABC, Generic[Claim, News]):
    """It does work that finds no solution itself, such as the root LP, and costs none of `n_dives`."""

    at_once = 1.0
    is_listed = True  # Whether its time shows in `Result.moves`.

    @abstractmethod
    def claim(self, shared: SharedState) -> Claim:
        """Once it is chosen, takes from the shared state what its task needs."""

    @abstractmethod
    def run(self, worker: Worker, claimed: Claim, patience: float) -> News:
        """`patience` is the seconds that a slow task may take."""

    @abstractmethod
    def publish(self, shared: SharedState, news: News) -> None: ...


class Move(Activity, ABC, Generic[Claim]):
    """It looks for solutions, and its trials count against `n_dives`."""

    costs_dives = True
    may_hold_all_dives = False  # Otherwise a task takes a small share of them, so that others build on it.
    is_local = False  # Whether it makes steps from the shared solution.
    size = 0.0  # The integers in its next neighbourhood, if it adapts that number.

    def most_dives(self, shared: SharedState, worker: Worker) -> int:
        """The trials that its next task may run."""
        return 1

    @abstractmethod
    def claim(self, shared: SharedState, worker: Worker) -> Claim:
        """Once it is chosen, takes from the shared state what `run` then finds in `task.claimed`."""

    def label(self, task: Task[Claim]) -> str:
        """What the task is recorded as."""
        return task.name

    @abstractmethod
    def run(self, worker: Worker, task: Task[Claim]) -> Report: ...

    def account(self, shared: SharedState, task: Task[Claim], report: Report, seconds: float) -> None:
        """Takes note of a task's result, once the pool has seen it."""
