"""What a GPU's engines are told, and what they have found, until a worker takes it."""

import threading
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gpudive._kernels.tables import Subproblem
from gpudive._search.batched.block import LaneEnd
from gpudive._search.shared.lp_points import RootLp, RootNews
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.state import SharedState


class Candidate(NamedTuple):
    """One of the best lanes of a batch that has ended."""

    end: LaneEnd
    root: Subproblem
    rounds: int


@dataclass(frozen=True)
class Orders:
    """What an engine is told for one round."""

    root_lp: RootLp
    root_iterations: int  # PDHG's, behind the root LP's point.
    pool: list[Solution]  # Best first.
    local_search_bar: float  # The objective that a local search must beat to be fetched.

    @property
    def best(self) -> Solution | None:
        return self.pool[0] if self.pool else None


@dataclass
class RoundResults:
    """What a round on the GPU has found."""

    candidates: list[Candidate] = field(default_factory=list)  # Best first.
    point: Solution | None = None  # Not checked yet.
    root: RootNews | None = None


class CandidateQueue:
    """A GPU may end batches faster than workers finish them, so new candidates displace the oldest."""

    _LONGEST = 4

    def __init__(self) -> None:
        self.candidates: list[Candidate] = []
        self.point: Solution | None = None
        self.root: RootNews | None = None
        self._lock = threading.Lock()

    def orders(self, shared: SharedState) -> Orders:
        with self._lock:
            bar = min(shared.cutoff, self.point.objective if self.point else np.inf)
            return Orders(shared.root_lp, shared.lp_points.iterations, shared.pool.members, bar)

    def put(self, results: RoundResults) -> None:
        with self._lock:
            self.candidates = (results.candidates + self.candidates)[: self._LONGEST]
            self.point = results.point or self.point
            self.root = results.root or self.root

    def take_candidate(self) -> Candidate:
        with self._lock:
            return self.candidates.pop(0)

    def take_point(self) -> Solution | None:
        with self._lock:
            point, self.point = self.point, None
        return point

    def take_root(self) -> RootNews | None:
        with self._lock:
            root, self.root = self.root, None
        return root
