"""Batched dives on a GPU, with hundreds of lanes: from the root LP and around the incumbent in turn."""

import math
from functools import partial

import numpy as np

from gpudive._clock import WorkClock
from gpudive._kernels import lanes, layout
from gpudive._kernels.cuda.lanes import CudaLanes
from gpudive._model.deadline import NO_LIMIT
from gpudive._search import parameters as tuned
from gpudive._search.batched import starts
from gpudive._search.batched.dives import BatchedDives
from gpudive._search.gpu.engine import Engine
from gpudive._search.gpu.queue import Candidate, Orders, RoundResults
from gpudive._search.neighbourhoods.nearby import Nearby
from gpudive._search.neighbourhoods.rins import Rins
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.worker import Worker

_NEIGHBOURHOODS = (None, Rins(spread=math.inf), None, Nearby(spread=math.inf))  # None stands for the root.


def fitting_tiles(stream: CudaLanes, root_lp: RootLp) -> int:
    """For use in an active stream."""
    root_data, cuts = root_lp.root_data, root_lp.tight_point.cuts if root_lp.tight_point else None
    lp = root_data.relaxation
    lines = len(root_data.subproblem.free) + lp.rows + (len(cuts.sides) if cuts else 0)
    entries = lines + 2 * (len(lp.index) + (len(cuts.values) if cuts else 0))
    by_memory = stream.usable_bytes() / (lanes.BYTES_PER_LINE * lines)
    return max(1, int(min(tuned.Gpu.MOST_LANES, by_memory, tuned.Gpu.LANE_ENTRIES / entries)) // layout.TILE)


class DiveEngine(Engine):
    def __init__(self, stream: CudaLanes, rng: np.random.Generator) -> None:
        super().__init__(stream, rng)
        self.dives: BatchedDives | None = None
        self._worker: Worker | None = None  # For the host's part: neighbourhoods, and smaller blocks.
        self._batches = 0

    def round(self, orders: Orders, effort: float) -> RoundResults | None:
        root_lp = orders.root_lp
        if not root_lp.guided or not len(root_lp.root_data.integers):
            return None
        if self.dives is None:
            self._worker = self._worker or Worker(root_lp, self._rng, WorkClock(NO_LIMIT))
            self._worker.root_lp = root_lp
            self.dives = self._started(self._worker, orders)
            self._batches += 1
            return RoundResults()
        dives = self.dives
        rounds_left = tuned.Gpu.ROUNDS[(self._batches - 1) % len(tuned.Gpu.ROUNDS)] - dives.rounds
        if rounds_left > 0 and not dives.has_ended:
            dives.round(rounds_left)
            return RoundResults()
        self.dives, ends = None, dives.ends(tuned.Batches.MOST_COMPLETIONS)
        return RoundResults([Candidate(end, dives.root, dives.rounds) for end in ends])

    def _started(self, worker: Worker, orders: Orders) -> BatchedDives | None:
        with self._stream.active():
            tiles = fitting_tiles(self._stream, orders.root_lp)
        return self._stream.widest(tiles, partial(self._started_with, worker, orders))

    def _started_with(self, worker: Worker, orders: Orders, tiles: int) -> BatchedDives | None:
        stream, width, best = self._stream, tiles * layout.TILE, orders.best
        neighbourhood = _NEIGHBOURHOODS[self._batches % len(_NEIGHBOURHOODS)]
        if best is None or neighbourhood is None:
            return starts.from_root(worker, stream, width, best)
        size = math.ceil(len(worker.root_data.integers) * self._rng.choice(tuned.Gpu.FREED_SHARES))
        return starts.around(worker, stream, width, orders.pool, best.x, neighbourhood, size)
