"""The candidates that a GPU has finished, until a worker takes them."""

import threading
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gpudive._model.types import Floats
from gpudive._search import parameters as tuned
from gpudive._search.fixing import Rounding
from gpudive._search.gpu.guides import Guide
from gpudive._search.shared.lp_points import RootLp, RootNews
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.state import SharedState


class Candidate(NamedTuple):
    guide: Guide
    cost: float  # The fix-and-propagate dive's own estimate. It compares only with others of the same guide.
    rounding: Rounding


@dataclass(frozen=True)
class Orders:
    """What the batch is told for one round."""

    root_lp: RootLp
    best: Solution | None
    aims: Floats  # For each guide: the quantile of the ended dives' costs at which to pick one.
    bars: Floats  # For each guide: the cost that a dive must beat to be fetched.
    local_search_bar: float  # The objective that a local search must beat to be fetched.


@dataclass
class RoundResults:
    """What a round on the GPU has found."""

    candidates: list[Candidate] = field(default_factory=list)
    point: Solution | None = None  # Not checked yet.
    root: RootNews | None = None


class CandidateQueue:
    """Holds one candidate for each guide, since workers complete far fewer than a GPU makes.

    The cheapest dives often open too little to be completed. So a guide's aim rises after each failure.
    """

    def __init__(self) -> None:
        self.candidates: dict[Guide, Candidate] = {}  # The one that has waited longest is first.
        self.point: Solution | None = None
        self.root: RootNews | None = None
        self._aims = np.zeros(len(Guide))
        self._lock = threading.Lock()

    def orders(self, shared: SharedState) -> Orders:
        with self._lock:
            bars = np.full(len(Guide), np.inf)
            for guide, waiting in self.candidates.items():
                bars[guide] = waiting.cost if self._aims[guide] == 0 else -np.inf
            local_search_bar = min(shared.cutoff, self.point.objective if self.point else np.inf)
            return Orders(shared.root_lp, shared.pool.best, self._aims.copy(), bars, local_search_bar)

    def put(self, results: RoundResults) -> None:
        with self._lock:
            self.candidates.update({candidate.guide: candidate for candidate in results.candidates})
            self.point = results.point or self.point
            self.root = results.root or self.root

    def take_candidate(self) -> Candidate:
        with self._lock:
            return self.candidates.pop(next(iter(self.candidates)))

    def take_point(self) -> Solution | None:
        with self._lock:
            point, self.point = self.point, None
        return point

    def take_root(self) -> RootNews | None:
        with self._lock:
            root, self.root = self.root, None
        return root

    def learn(self, guide: Guide, completed: bool) -> None:
        with self._lock:
            self._aims[guide] = np.clip(
                self._aims[guide] + (-tuned.Gpu.AIM_STEP if completed else tuned.Gpu.AIM_STEP), 0, 1
            )
