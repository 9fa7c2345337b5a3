"""What a move is asked to do, and what it reports."""

from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from gpudive._kernels import layout
from gpudive._model.types import Floats
from gpudive._search.shared.pool import Solution

VIOLATED = layout.STOPPED + 1  # An outcome of the host's: a dive ended with slack on some rows.
OUTCOME, OBJECTIVE, DEPTH, LP_SOLVES = range(4)  # The columns of a table of trials.

Claim = TypeVar("Claim")  # What a move takes from the shared state when its task begins.


@dataclass(frozen=True)
class Task(Generic[Claim]):
    name: str  # Of its entry in the table.
    first: int  # The number of the first dive.
    count: int  # The most dives to run.
    pool: list[Solution]  # Best first.
    record: float  # The best objective so far.
    patience: float  # Seconds that a slow move may take.
    most_patience: float  # The same for a move that has long gained nothing in that time.
    quick_seconds: float  # A quick move goes on for so long, so that its task is not mostly Python.
    claimed: Claim

    @property
    def incumbent(self) -> Solution | None:
        return self.pool[0] if self.pool else None

    def numbered(self, styles: np.ndarray) -> np.ndarray:
        styles["number"] = self.first + np.arange(len(styles))
        return styles


@dataclass
class Report:
    trials: Floats  # (dives, 4)
    solution: Solution | None = None  # The best dive's.
    gain: float = 0.0  # By which the task has lowered the objective that it began at.
    is_exhaustive: bool = False  # Whether it has searched all that it was given.
    near_miss: Floats | None = None  # A rounding that could not be completed.
    to_repair: Floats | None = None  # A point that violates rows only.

    @classmethod
    def without_dives(cls) -> "Report":
        return cls(np.zeros((0, 4)))

    @classmethod
    def of_one(cls, solution: Solution | None, depth: int = 0, lp_solves: int = 0) -> "Report":
        outcome, objective = (layout.FEASIBLE, solution.objective) if solution else (layout.DEAD_END, np.inf)
        return cls(np.array([[outcome, objective, depth, lp_solves]]), solution)

    @classmethod
    def empty(cls, outcome: int) -> "Report":
        return cls(np.array([[outcome, np.inf, 0, 0]]))
