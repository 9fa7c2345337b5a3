"""A PDHG dive: a first LP, a descent in which the worse lanes are dropped, and an ending."""

import math
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpudive._kernels import layout
from gpudive._kernels.device import LaneDevice
from gpudive._kernels.lanes import Lanes, SharedTables
from gpudive._lp.pdhg import LpPoint
from gpudive._model.types import Ints
from gpudive._parameters import Parameters
from gpudive._search.pdhg_dives import rounds
from gpudive._search.pdhg_dives.lp import DiveLp
from gpudive._search.pdhg_dives.scales import Scales

# On vector units, a lane beside seven others takes this share of the time of one alone.
VECTOR_LANE_COST = 0.6


class Size(NamedTuple):
    iterations: int  # Of the descent. The first LP and the ending come on top.
    width: int = 1  # The lanes that start.
    seconds: float = math.inf  # A dive that would take longer shortens its descent.


class Pace(NamedTuple):
    """What follows from the length of a descent. Each is in iterations, but for the steps."""

    first: int
    epoch: int
    ending_epoch: int
    ending_steps: int  # At most, for each of the two ends.
    ending: float  # What a dive keeps back for its ending, in which a second end often follows the first.


def pace_of(tuned: Parameters, iterations: int) -> Pace:
    lengths, *parts = np.log(tuned.descent.paces).T
    first, epoch, ending_epoch, steps = (
        round(math.exp(np.interp(math.log(iterations), lengths, part))) for part in parts
    )
    return Pace(first, epoch, ending_epoch, steps, 1.5 * steps * ending_epoch)


class LaneEnd(NamedTuple):
    lp_point: LpPoint  # Its integers are at the lane's decisions.
    cost: float  # Of that point, which keeps to the rows only roughly.
    rounds: int
    work: float  # The estimated microseconds that it would have taken alone on a CPU core.
    is_last: bool  # No other end of its dive follows.


class PdhgDive:
    """The result depends on the size and the seed, and not on the device, unless `Size.seconds` runs out."""

    lanes: Lanes

    def __init__(self, lp: DiveLp, device: LaneDevice, size: Size, seed: int) -> None:
        self.lp, self.size = lp, size
        self.iterations = 0  # Of each lane that is left.
        self.work = 0.0  # The estimated microseconds that one CPU core would have taken so far.
        self.seconds = 0.0  # That it has spent iterating.
        self._device, self._seed = device, seed
        self._rounds = 0
        self._tuned = lp.root_data.tuned
        self._pace = pace_of(self._tuned, size.iterations)
        self._costs = np.zeros(1)  # Each lane's estimated cost, smoothed over its last stages.
        self._is_settled = np.zeros(1, bool)

    def stages(self) -> Iterator[LaneEnd | None]:
        """Runs the dive, and pauses after every few rounds. The caller may give up at any pause.

        The best lane's end comes first while it may still miss a few decisions, since an exact LP often
        repairs those more cheaply than high prices do. A second end follows, after higher prices.
        """
        yield from self._start()
        yield from self._descend()
        yield from self._settle(is_insisting=False)
        # After a very short dive, finishing a lane twice would take longer than the dive.
        if self.size.iterations >= self._tuned.first_iterations or self._is_settled.any():
            yield self._best_end(is_last=False)
        yield from self._settle(is_insisting=True)
        yield self._best_end(is_last=True)

    def _best_end(self, is_last: bool) -> LaneEnd:
        lane = int(np.lexsort((self._costs, ~self._is_settled))[0])
        lp_point = self.lp.point_of(self.lanes.read(lane))
        cost = self.lp.root_data.model.objective(lp_point.x)
        work = self.iterations * self.lp.tables.microseconds_per_iteration
        return LaneEnd(lp_point, cost, self._rounds, work, is_last)

    def _start(self) -> Iterator[None]:
        """In one lane, which all others then copy: half of it on the plain LP, and half with slopes."""
        own, lp = self._tuned.descent, self.lp
        epochs, lane = max(self._pace.first // 2 // layout.CHECK_EVERY, 1), lp.first_lane()
        shared = SharedTables(self._device, lp.tables)
        self.lanes = Lanes.of_one(shared, lane._replace(decisions=np.zeros(0, np.float32)))
        self.lanes.restart()
        began = time.perf_counter()
        self.lanes.iterate(epochs)
        self._count(epochs * layout.CHECK_EVERY, began)
        yield
        lane = self.lanes.read(0)._replace(decisions=lane.decisions)
        lane.state["control"]["is_diving"], lane.state["slope_factor"] = 1, own.slope_factor
        self.lanes = Lanes.of_one(shared.with_dive(Scales(lp, lane).dive_members(self._seed)), lane)
        self._dive(rounds.descending(own, np.zeros(epochs), 1), layout.CHECK_EVERY)
        yield
        self._keep(np.zeros(self.size.width, int))
        states, control = self.lanes.states, self.lanes.states["control"]
        states["number"] = np.arange(self.size.width)
        control["least_weight"], control["most_weight"] = np.outer(own.weight_range, control["primal_weight"])

    def _descend(self) -> Iterator[None]:
        own, epoch, progress = self._tuned.descent, self._pace.epoch, 0.0
        planned = wanted = max(self.size.iterations / epoch, 1)  # The rounds of a descent at this pace.
        while progress < 1:
            count = int(np.clip(planned / 50, 1, rounds.MOST_AT_ONCE))  # Each look waits for the device.
            shares, before = np.minimum(progress + np.arange(1, count + 1) / planned, 1), self.seconds
            self._dive(rounds.descending(own, shares, planned), epoch)
            progress, width = shares[-1], self.lanes.width
            self._drop_lanes(progress)
            if self.size.seconds < math.inf and progress < 1:
                # Later rounds are quicker for the lanes that will have been dropped.
                round_seconds = (self.seconds - before) / count * min(width, own.last_width) / width
                planned = min(wanted, self._affordable_rounds(round_seconds) / (1 - progress))
            yield

    def _affordable_rounds(self, round_seconds: float) -> float:
        """Of the descent. However late it is, a descent needs some rounds to be worth its ending."""
        ending = self._pace.ending / self._pace.epoch
        left = (self.size.seconds - self.seconds) / max(round_seconds, 1e-9) - ending
        return max(left, 20 - self._rounds, 1)

    def _settle(self, is_insisting: bool) -> Iterator[None]:
        """A lane has settled after a few steps without a miss, if it nearly keeps to the rows."""
        own, states = self._tuned.descent, self.lanes.states
        calm_steps = np.zeros(self.lanes.width, int)
        for step in range(self._pace.ending_steps):
            states["control"]["most_weight"] *= 1.1  # The rows are to be met ever more exactly.
            chosen = rounds.insisting(own, step) if is_insisting else rounds.ending(own, step)
            self._dive(chosen, self._pace.ending_epoch)
            errors, fixes_all = states["errors"], bool(chosen["fixes_all"][0])
            calm_steps = np.where((errors["missed"] == 0) & fixes_all, calm_steps + 1, 0)
            keeps_rows = errors["priced_violation"] <= 0.01 * abs(errors["objective"])
            self._is_settled = (calm_steps >= 3) & keeps_rows
            yield
            is_late = self.seconds > self.size.seconds and fixes_all and not is_insisting
            if is_late or self._is_settled[np.argmin(self._costs)]:
                return

    def _dive(self, chosen: np.ndarray, epoch: int) -> None:
        began = time.perf_counter()
        chosen["number"] = self._rounds + np.arange(len(chosen))
        self.lanes.dive(chosen, epoch)
        self._rounds += len(chosen)
        self._count(len(chosen) * epoch, began)
        # A lane that has run off along a ray must come last, and stay comparable.
        costs = np.nan_to_num(
            self.lanes.states["errors"]["lagrangian"], nan=1e300, posinf=1e300, neginf=1e300
        )
        self._costs += (costs - self._costs) / 2

    def _count(self, iterations: int, began: float) -> None:
        lanes = max(1, VECTOR_LANE_COST * self.lanes.width)
        self.iterations += iterations
        self.work += iterations * lanes * self.lp.tables.microseconds_per_iteration
        self.seconds += time.perf_counter() - began

    def _drop_lanes(self, progress: float) -> None:
        own = self._tuned.descent
        halvings = math.ceil(math.log2(max(self.size.width / own.last_width, 1)))
        due = math.floor(halvings * np.interp(progress, own.drops, (0, 1)))
        wanted = own.last_width << (halvings - due)
        if wanted < self.lanes.width:
            self._keep(np.argsort(self._costs, kind="stable")[:wanted])

    def _keep(self, chosen: Ints) -> None:
        self.lanes, self._costs = self.lanes.selected(chosen), self._costs[chosen]
