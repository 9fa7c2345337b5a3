"""A few good solutions that differ from each other."""

from dataclasses import dataclass

import numpy as np

from gpudive._model.tolerances import margin
from gpudive._model.types import Floats, Ints
from gpudive._search import parameters as tuned


@dataclass(frozen=True, eq=False)
class Solution:
    """A point of the presolved model."""

    x: Floats
    objective: float

    def beats(self, other: "Solution | None") -> bool:
        return other is None or self.objective < other.objective - margin(other.objective)


class Pool:
    def __init__(self, integers: Ints) -> None:
        self.members: list[Solution] = []  # Best first. Replaced, never changed, so any thread may read it.
        self.used_share = 1.0  # Of the integers, those that are not zero in the newest member.
        self._integers = integers
        self._patterns: dict[Solution, Floats] = {}

    @property
    def best(self) -> Solution | None:
        return self.members[0] if self.members else None

    def wants(self, solution: Solution) -> bool:
        if solution.beats(self.best):
            return True
        has_room = len(self.members) < tuned.Pool.SIZE or solution.beats(self.members[-1])
        best = self.best
        ties = best is not None and abs(solution.objective - best.objective) <= margin(best.objective)
        return has_room and not ties and all(solution.beats(member) for member in self._close_to(solution))

    def add(self, solution: Solution) -> None:
        close = self._close_to(solution)
        kept = [member for member in self.members if member not in close]
        self.members = sorted([*kept, solution], key=lambda member: member.objective)[: tuned.Pool.SIZE]
        self._patterns[solution] = solution.x[self._integers]
        self.used_share = np.count_nonzero(self._patterns[solution]) / max(len(self._integers), 1)
        self._patterns = {member: self._patterns[member] for member in self.members}

    def _close_to(self, solution: Solution) -> list[Solution]:
        pattern = solution.x[self._integers]
        radius = tuned.Pool.LEAST_DISTANCE * np.count_nonzero(pattern)
        return [m for m in self.members if np.count_nonzero(self._patterns[m] != pattern) <= radius]
