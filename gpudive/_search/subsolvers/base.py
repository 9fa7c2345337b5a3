"""What a large neighbourhood search asks of the solver of its subproblems."""

import math
from abc import ABC, abstractmethod
from typing import Generic

from gpudive._search import parameters as tuned
from gpudive._search.neighbourhoods.base import Neighbourhood
from gpudive._search.records import Claim, Report, Task
from gpudive._search.shared.root_data import RootData
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


class Subsolver(ABC, Generic[Claim]):
    """The attributes are those of `Move`. `claim` and `account` are called in a worker's turn."""

    size: int
    dives = 1
    largest_share = math.inf
    size_step = 1.0
    first_seconds = 0.0

    def is_ready(self, shared: SharedState, worker: Worker) -> bool:
        """Whether it is of use on this model, at this point of the search."""
        return True

    def weight(self, root_data: RootData) -> float:
        """Of its move on this model."""
        return 1.0

    def endurance(self, root_data: RootData) -> float:
        """Of its move on this model. One that repeats itself has little, and one that grows has much."""
        return tuned.Scheduling.SHORT_ENDURANCE

    def rest(self) -> None:
        """As `Move.rest`."""

    @abstractmethod
    def claim(self) -> Claim: ...

    @abstractmethod
    def run(self, worker: Worker, task: Task[Claim], neighbourhood: Neighbourhood) -> Report:
        """Looks for a solution that is better than the task's current one."""

    def account(self, claimed: Claim) -> None:
        """Once the task has ended."""
