"""What a GPU's engines are told, and what they have found, until a worker takes it."""

import threading
from dataclasses import dataclass

import numpy as np

from gpudive._search.pdhg_dives.dive import LaneEnd
from gpudive._search.shared.lp_points import RootLp, RootNews
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.state import SharedState


@dataclass(frozen=True)
class Orders:
    """What an engine is told for one round."""

    root_lp: RootLp
    root_iterations: int  # PDHG's, behind the root LP's point.
    pool: list[Solution]  # Best first.
    local_search_bar: float  # The objective that a local search must beat to be fetched.
    seconds_left: float

    @property
    def best(self) -> Solution | None:
        return self.pool[0] if self.pool else None


@dataclass
class RoundResults:
    """What a round on the GPU has found."""

    end: LaneEnd | None = None
    point: Solution | None = None  # Not checked yet.
    root: RootNews | None = None


class CandidateQueue:
    """A GPU may end dives faster than workers finish them, so only the cheapest ends are kept."""

    _LONGEST = 3

    def __init__(self) -> None:
        self.ends: list[LaneEnd] = []
        self.point: Solution | None = None
        self.root: RootNews | None = None
        self._lock = threading.Lock()

    def orders(self, shared: SharedState, seconds_left: float) -> Orders:
        with self._lock:
            bar = min(shared.cutoff, self.point.objective if self.point else np.inf)
            return Orders(shared.root_lp, shared.lp_points.iterations, shared.pool.members, bar, seconds_left)

    def put(self, results: RoundResults) -> None:
        with self._lock:
            if results.end:
                self.ends = sorted([*self.ends, results.end], key=lambda end: end.cost)[: self._LONGEST]
            self.point = results.point or self.point
            self.root = results.root or self.root

    def take_end(self) -> LaneEnd:
        with self._lock:
            return self.ends.pop(0)

    def take_point(self) -> Solution | None:
        with self._lock:
            point, self.point = self.point, None
        return point

    def take_root(self) -> RootNews | None:
        with self._lock:
            root, self.root = self.root, None
        return root
