"""The solution that local steps improve: the best one while that improves, and then an annealing of it."""

import math
from collections import defaultdict, deque
from statistics import median

from gpudive import _native
from gpudive._model.tolerances import margin
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.root_data import RootData


class Trajectory:
    """Its *record* is the best point that it has been at. That may not have been checked on the user's model.

    Its times are on the scale of `SharedState.elapsed`.
    """

    def __init__(self, root_data: RootData) -> None:
        self.is_followed = False  # Whether the search has any local move.
        self.solution: _native.SharedSolution | None = None
        self.wants_restart = False
        self._root_data = root_data
        self._credit: dict[str, float] = defaultdict(float)  # Each move's gains since the record was taken.
        self._gains: deque[float] = deque(maxlen=50)  # Older ones are far larger than what is left to find.
        self._idle = 0.0  # Tasks since the last gain, for each part of the model and each worker.
        self._optima = 0  # The local optima so far.
        self._heat = 0.0  # The temperature when the annealing began.
        self._heated_at = 0.0
        self._cooled_at = 0.0

    @property
    def record(self) -> float:
        return self.solution.record_cost + self._root_data.model.offset if self.solution else math.inf

    @property
    def has_news(self) -> bool:
        """Whether the record has improved since it was last taken."""
        return bool(self._credit)

    def take_record(self) -> tuple[Solution, str]:
        """Also returns the move that has added most to it."""
        assert self.solution
        label = max(self._credit, key=self._credit.__getitem__)
        self._credit.clear()
        return Solution(self.solution.record(), self.record), label

    def recombine(self, found: Solution, label: str) -> None:
        """Takes the parts of a move's solution that are better. An annealing yields only to a new record."""
        if not self.is_followed:
            return
        model, before = self._root_data.model, self.record
        if self.solution is None:
            table = self._root_data.kernel_model.table
            self.solution = _native.SharedSolution(table, model.lower, model.upper, found.x)
        elif found.objective < before or self.solution.cost <= self.solution.record_cost:
            self.solution.recombine(found.x)
            self._give_credit(label, min(before, found.objective))

    def commit(self, copy: _native.WorkingCopy, label: str) -> None:
        assert self.solution
        before = self.record
        self.solution.commit(copy)
        self._give_credit(label, before)

    def _give_credit(self, label: str, before: float) -> None:
        if self.record < before:
            self._credit[label] += before - self.record

    def temperature(self, now: float) -> float:
        """How far uphill a re-dive may move the solution, on average."""
        if now >= self._cooled_at:
            return 0.0
        return self._heat * (self._cooled_at - now) / (self._cooled_at - self._heated_at)

    def count_task(self, gain: float, now: float, weight: float) -> Solution | None:
        """Notes a local task, of which `1 / weight` make one for each part of the model and each worker.

        At a local optimum, an annealing from the record follows or, every other time, a restart. The point
        that is left behind for that is returned, if it is another than the record.
        """
        assert self.solution
        tuned, is_annealing = self._root_data.tuned, self.temperature(now) > 0
        if gain > 0 and not is_annealing:
            self._gains.append(gain)
        self._idle = 0 if gain > 0 or is_annealing else self._idle + weight
        if self._idle < tuned.tasks_at_local_optimum:
            return None
        left = Solution(self.solution.current(), self.solution.cost + self._root_data.model.offset)
        self.solution.move_to(self.solution.record())
        self._idle, self._optima = 0, self._optima + 1
        self.wants_restart = self._optima % 2 == 0
        if not self.wants_restart:
            self._heat = tuned.heat * median(self._gains or [1e-3 * abs(self.record)])
            self._heated_at, self._cooled_at = now, now + tuned.cooling_share * now
        return left if left.objective > self.record + margin(self.record) else None
