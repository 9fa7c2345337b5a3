"""PDHG dives on a GPU, one after the other: one short lane, and then long dives that fill the card."""

import time
from collections.abc import Iterator

import numpy as np

from gpudive._kernels.cuda import compiler
from gpudive._kernels.cuda.lanes import CudaLanes
from gpudive._search.gpu.engine import ROUND_SECONDS, Engine
from gpudive._search.gpu.queue import Orders, RoundResults
from gpudive._search.pdhg_dives.dive import LaneEnd, PdhgDive
from gpudive._search.pdhg_dives.lp import DiveLp
from gpudive._search.pdhg_dives.sizes import Ladder, fitting_width

# Up to so many entries in all lanes together, a pass does not fill a card, so lanes are nearly free.
_LANE_ENTRIES = 2e7


class DiveEngine(Engine):
    entry = compiler.LANES

    def __init__(self, stream: CudaLanes, rng: np.random.Generator) -> None:
        super().__init__(stream, rng)
        self.dive: PdhgDive | None = None  # The one under way.
        self._stages: Iterator[LaneEnd | None] = iter(())
        self._ladder = Ladder()
        self._ended = 0

    def round(self, orders: Orders, effort: float) -> RoundResults | None:
        root_data = orders.root_lp.root_data
        if self.dive is None:
            has_lp = orders.root_lp.guided and len(root_data.integers) and not root_data.relaxation.infeasible
            if not has_lp or not self._ladder.fits(orders.seconds_left):
                return None
            self.dive = self._new_dive(orders)
            self._stages = self.dive.stages()
        dive, ends_at = self.dive, time.perf_counter() + ROUND_SECONDS
        for end in self._stages:
            if end or time.perf_counter() > ends_at:
                return RoundResults(end)
        self.dive, self._ended = None, self._ended + 1
        self._ladder.note(dive, climbs=True)
        return RoundResults()

    def _new_dive(self, orders: Orders) -> PdhgDive:
        root_data = orders.root_lp.root_data
        lp = DiveLp(root_data, root_data.subproblem, orders.root_lp.lp_point)
        size = self._ladder.next_size(lp, orders.seconds_left)
        free_lanes = _LANE_ENTRIES / (2 * len(lp.relaxation.index) + lp.relaxation.size)
        wanted = max(size.width, free_lanes) if self._ended else 1
        with self._stream.active():
            width = fitting_width(lp, wanted, self._stream.usable_bytes())
        return PdhgDive(lp, self._stream, size._replace(width=width), int(self._rng.integers(2**62)))
