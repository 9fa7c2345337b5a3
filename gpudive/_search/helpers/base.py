"""What the search asks of a helper: whether it is due, to run, and to publish what it has found out."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker

Claim = TypeVar("Claim")  # What a task takes from the shared state when it begins.
News = TypeVar("News")  # What it has to publish when it ends.


class Helper(ABC, Generic[Claim, News]):
    """A helper costs none of `n_dives`, and limits its own share of the time.

    Several workers may be in `run` at once. The other methods are called in a worker's turn.
    """

    name: str
    essential = False  # `Features.without_moves` cannot leave it out.
    is_listed = True  # Whether its time shows in `Result.moves`.

    @abstractmethod
    def is_due(self, shared: SharedState, worker: Worker) -> bool: ...

    def builds_plans(self, shared: SharedState) -> bool:
        """Whether it may run on the workers that are set aside for a first plan of the blocks."""
        return False

    @abstractmethod
    def claim(self, shared: SharedState) -> Claim:
        """Once it is chosen: takes what no other worker may have too."""

    @abstractmethod
    def run(self, worker: Worker, claimed: Claim, patience: float) -> News:
        """`patience` is the seconds that a slow task may take."""

    @abstractmethod
    def publish(self, shared: SharedState, news: News, seconds: float) -> None: ...
