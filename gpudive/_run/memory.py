"""What a Solver keeps of its runs. It is all guidance: no cut, conflict or bound outlives its model."""

import threading
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from gpudive._model.problem import Problem
from gpudive._model.types import Floats, Ints
from gpudive._search.scheduler import Habits

MOST_SOLUTIONS = 8  # For each family of models.
MOST_FAMILIES = 4  # A caller may take turns at a few unrelated models.
_LEAST_LIKENESS = 0.5  # The share of a model's variables that an earlier one must have had, in a like role.


@dataclass(frozen=True)
class Lessons:
    """What a search has learnt about its moves."""

    habits: Habits = field(default_factory=dict)  # Which have paid, and at what sizes.
    adapts_well: bool = True  # Whether earlier solutions were a good start.
    leader: str | None = None  # The kind of dive that has built the best plan from nothing.


@dataclass(frozen=True)
class Prior:
    """Earlier runs, on the variables of a new model. What they did not have is NaN."""

    LABEL: ClassVar[str] = "memory"  # The move under which its solutions are recorded.

    solutions: list[Floats]  # The newest first.
    lessons: Lessons


@dataclass(frozen=True)
class _Family:
    """A series of similar models, in the terms of the last one."""

    names: list[str]
    roles: Ints
    prior: Prior


class Memory:
    """Any thread may use it."""

    def __init__(self) -> None:
        self._families: list[_Family] = []  # The newest first. The list is replaced, and never changed.
        self._of_goals: dict[int, Memory] = {}
        self._lock = threading.Lock()

    def __getstate__(self) -> dict[str, Any]:
        return {"_families": self._families, "_of_goals": self._of_goals}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _lock=threading.Lock())

    def copy(self) -> "Memory":
        """One that knows the same now, and learns apart from this one."""
        other = Memory()
        other._families = self._families
        other._of_goals = {number: memory.copy() for number, memory in self._of_goals.items()}
        return other

    def for_goal(self, number: int) -> "Memory":
        """Of several objectives, each has moves and LPs of its own."""
        return self._of_goals.setdefault(number, Memory()) if number else self

    def prior_for(self, problem: Problem) -> Prior | None:
        family, columns = self._family_of(problem)
        if family is None:
            return None
        return Prior([_taken(each, columns) for each in family.prior.solutions], family.prior.lessons)

    def keep(self, problem: Problem, best: Floats, lessons: Lessons) -> None:
        with self._lock:
            family, columns = self._family_of(problem)
            earlier = [_taken(each, columns) for each in family.prior.solutions] if family else []
            solutions = [best, *(each for each in earlier if not np.array_equal(each, best))]
            newest = _Family(problem.names, _roles(problem), Prior(solutions[:MOST_SOLUTIONS], lessons))
            others = [each for each in self._families if each is not family]
            self._families = [newest, *others[: MOST_FAMILIES - 1]]

    def _family_of(self, problem: Problem) -> tuple[_Family | None, Ints]:
        """The newest that is like the problem, and the place there of each of the problem's variables."""
        for family in self._families:
            columns = _places(problem.names, family.names)
            is_alike = (columns >= 0) & (np.append(family.roles, -1)[columns] == _roles(problem))
            if is_alike.sum() > _LEAST_LIKENESS * len(columns):
                return family, columns
        return None, np.zeros(0, int)


def _roles(problem: Problem) -> Ints:
    """Each variable's kind, and roughly its number of rows. Names alone, such as x0 and x1, may mislead."""
    rows = np.bincount(problem.A.indices, minlength=len(problem.c))
    return 2 * np.round(np.log2(rows + 1)).astype(int) + problem.integer


def _places(names: list[str], among: list[str]) -> Ints:
    """-1 for a name that is not there."""
    if names == among:
        return np.arange(len(names))
    place = dict(zip(among, range(len(among)), strict=True))
    return np.array([place.get(name, -1) for name in names], int)


def _taken(values: Floats, places: Ints) -> Floats:
    return np.append(values, np.nan)[places]
