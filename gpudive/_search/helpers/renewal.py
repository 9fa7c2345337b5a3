"""Ends a search that is to go on with another form of the model."""

from gpudive._search.activity import Helper
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


class Renewal(Helper[None, None]):
    is_listed = False

    def claim(self, shared: SharedState) -> None:
        shared.is_outdated = True

    def run(self, worker: Worker, claimed: None, patience: float) -> None:
        """The run makes the new form, once every worker has returned."""

    def publish(self, shared: SharedState, news: None) -> None:
        """The claim has said all."""
