"""A few good solutions that differ from each other."""

from dataclasses import dataclass

import numpy as np

from gpudive._model.tolerances import margin
from gpudive._model.types import Floats, Ints

# Solutions that differ in a smaller share of their non-zero integers compete for one place.
_LEAST_DISTANCE = 0.05
SIZE = 8  # More members give more to combine, and cost time in every turn.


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
        self.used_integers = 0  # The number of those that are not zero in the incumbent.
        self._integers = integers
        self._patterns: dict[Solution, Floats] = {}

    @property
    def best(self) -> Solution | None:
        return self.members[0] if self.members else None

    def offer(self, solution: Solution) -> None:
        if self._wants(solution):
            self._add(solution)

    def _wants(self, solution: Solution) -> bool:
        if solution.beats(self.best):
            return True
        has_room = len(self.members) < SIZE or solution.beats(self.members[-1])
        best = self.best
        ties = best is not None and abs(solution.objective - best.objective) <= margin(best.objective)
        return has_room and not ties and all(solution.beats(member) for member in self._close_to(solution))

    def _add(self, solution: Solution) -> None:
        close = self._close_to(solution)
        kept = [member for member in self.members if member not in close]
        self.members = sorted([*kept, solution], key=lambda member: member.objective)[:SIZE]
        self._patterns[solution] = solution.x[self._integers]
        self._patterns = {member: self._patterns[member] for member in self.members}
        self.used_integers = int(np.count_nonzero(self._patterns[self.members[0]]))

    def _close_to(self, solution: Solution) -> list[Solution]:
        pattern = solution.x[self._integers]
        radius = _LEAST_DISTANCE * np.count_nonzero(pattern)
        return [m for m in self.members if np.count_nonzero(self._patterns[m] != pattern) <= radius]
