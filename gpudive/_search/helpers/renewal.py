"""Ends a search that is to go on with another form of the model."""

from collections.abc import Callable

from gpudive._search.helpers.base import Helper
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


class Renewal(Helper[None, None]):
    name = "renewal"
    essential = True
    is_listed = False

    def __init__(self, is_outdated: Callable[[SharedState], bool]) -> None:
        self._is_outdated = is_outdated

    def is_due(self, shared: SharedState, worker: Worker) -> bool:
        return self._is_outdated(shared)

    def claim(self, shared: SharedState) -> None:
        shared.is_outdated = True

    def run(self, worker: Worker, claimed: None, patience: float) -> None:
        """The run makes the new form, once every worker has returned."""

    def publish(self, shared: SharedState, news: None, seconds: float) -> None:
        """The claim has said all."""
