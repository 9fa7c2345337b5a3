"""The solution that re-dives start from: the incumbent while that improves, and then an annealing of it."""

import numpy as np

from gpudive import _native
from gpudive._search import parameters as tuned
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.root_data import RootData


def merged(root_data: RootData, origin: Solution, end: Solution, current: Solution) -> Solution:
    """The step from `origin` to `end`, taken from `current` instead, or just `end` if the two clash."""
    if current is origin:
        return end
    model = root_data.model
    x = _native.merged(root_data.kernel_model.table, model.lower, model.upper, origin.x, end.x, current.x)
    return end if x is None else Solution(x, model.objective(x))


class Trajectory:
    """Its times are on the scale of `SharedState.elapsed`."""

    def __init__(self) -> None:
        self.current: Solution | None = None
        self.wants_restart = False
        self._gains: list[float] = []
        self._idle = 0.0  # Tasks since the last gain, for each of the workers that ran them.
        self._stalls = 0
        self._heat = 0.0  # The temperature when the annealing began.
        self._heated_at = 0.0
        self._cooled_at = 0.0

    def temperature(self, now: float) -> float:
        if now >= self._cooled_at:
            return 0.0
        return self._heat * (self._cooled_at - now) / (self._cooled_at - self._heated_at)

    def step(self, origin: Solution, end: Solution, now: float) -> None:
        if self.current is origin or end.beats(self.current) or self.temperature(now):
            self.current = end

    def count_task(self, gain: float, best: Solution, now: float, busy_workers: int) -> None:
        """After a stall comes an annealing from the incumbent or, every other time, a restart."""
        is_annealing = self.temperature(now) > 0
        if gain > 0 and not is_annealing:
            self._gains.append(gain)
        self._idle = 0 if gain > 0 or is_annealing else self._idle + 1 / max(busy_workers, 2)
        if self._idle < tuned.Trajectory.STALL:
            return
        self.current, self._idle = best, 0
        self._stalls += 1
        self.wants_restart = self._stalls % 2 == 0
        if not self.wants_restart:
            recent = self._gains[-tuned.Trajectory.RECENT_GAINS :] or [
                tuned.Trajectory.FIRST_GAIN * abs(best.objective)
            ]
            self._heat = tuned.Trajectory.HEAT * float(np.median(recent))
            self._heated_at, self._cooled_at = now, now + tuned.Trajectory.COOLING * now
