"""A batch of dives, round by round: the device fixes, propagates and solves, and the host keeps the beam."""

import numpy as np

from gpudive._kernels.device import LaneDevice
from gpudive._kernels.lane_programs import Solve
from gpudive._kernels.tables import Subproblem
from gpudive._lp.pdhg import LpPoint
from gpudive._model.types import Floats
from gpudive._search import parameters as tuned
from gpudive._search.batched.beam import RESERVE, Beam
from gpudive._search.batched.block import Block, LaneEnd
from gpudive._search.pdhg_nodes import is_small
from gpudive._search.worker import Worker


class BatchedDives:
    def __init__(
        self,
        worker: Worker,
        device: LaneDevice,
        root: Subproblem,
        start: LpPoint,
        width: int,
        held: Floats | None = None,
        survivors: int = 0,
    ) -> None:
        """Solves each lane's first LP.

        `held` (any number, integers of `root`) gives the lanes their values of integers in turn, or NaN.
        So many `survivors` go on after each round. By default that is a share of the lanes.
        """
        self.root, self.rounds = root, 0
        self._worker, self._device, self._start = worker, device, start
        self.block = Block(worker, device, root, start, width)
        if held is None:
            self.block.lanes.start(np.full((width, root.n_integers), np.nan), Solve(1))
        else:
            self.block.lanes.start(held[np.arange(width) % len(held)], Solve(tuned.Batches.FIRST_EPOCHS))
        survivors = survivors or max(1, round(tuned.Batches.SURVIVING_SHARE * width))
        self._beam = Beam(self._states, self._values, survivors, worker.rng)
        self._is_stuck = not len(self._beam.ranking)
        self._has_shrunk = False
        self._finished: LaneEnd | None = None  # The best of the finished lanes that have been refilled.

    @property
    def _states(self) -> np.ndarray:
        return self.block.lanes.states

    @property
    def _values(self) -> Floats:
        return self.block.centre_cost + self._states["value"]

    @property
    def best_value(self) -> float:
        return float(self._values[self._beam.ranking].min(initial=np.inf))

    @property
    def can_decide(self) -> bool:
        """Whether its best lane has a fractional integer, and is at no dead end."""
        return not self._is_stuck and self._states["fractionality"][self._beam.ranking[0]] > 0

    @property
    def has_ended(self) -> bool:
        """It also ends once its LP has shrunk so far that an exact solver can take over."""
        return not self.can_decide or (self._has_shrunk and is_small(self._worker.root_lp, self.block.size))

    def round(self, rounds_left: float) -> None:
        """The fixings that remain are spread over so many rounds, this one included."""
        self._keep_finished_lane()
        self._beam.direct(self._states, self._values, rounds_left)
        self.block.lanes.round(Solve(tuned.Batches.EPOCHS))
        self.rounds += 1
        can_back_off = rounds_left > tuned.PdhgDives.LEAST_ROUNDS
        self._is_stuck = not self._beam.judge(self._states, self._values, can_back_off)
        if rounds_left > 1 and self.can_decide and not self._worker.stop.due():
            self._shrink()

    def ends(self, count: int) -> list[LaneEnd]:
        """The most promising lanes, best first."""
        ends = [self.block.end_of(int(lane)) for lane in self._beam.ranking[:count]]
        if self._finished and ends and self._finished.value < ends[0].value:
            ends.insert(0, self._finished)
        return ends[:count]

    def _keep_finished_lane(self) -> None:
        ranking = self._beam.ranking
        finished = ranking[self._states["fractionality"][ranking] == 0]
        if len(finished) and (self._finished is None or self._values[finished[0]] < self._finished.value):
            self._finished = self.block.end_of(int(finished[0]))

    def _shrink(self) -> None:
        """Builds the block again without what all lanes have fixed, once that is worth it."""
        block, worker = self.block, self._worker
        common = block.integers[block.lanes.differs == 0]
        if len(common) < tuned.Batches.SHRINKING_SHARE * len(block.integers):
            return
        x = block.end_of(RESERVE).lp_point.x
        lower, upper = block.subproblem.lower.copy(), block.subproblem.upper.copy()
        lower[common] = upper[common] = x[common]
        smaller = worker.within(lower, upper, x)
        if smaller is None or not smaller.n_integers:
            self._is_stuck = True
            return
        values, self._has_shrunk = self._values, True
        self.block = Block(worker, self._device, smaller, self._start, block.lanes.width, block)
        self._states["value"] = values - self.block.centre_cost
