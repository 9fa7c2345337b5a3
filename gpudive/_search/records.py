"""What a move is asked to do, and what it reports."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Generic, TypeVar

import numpy as np

from gpudive._kernels import layout
from gpudive._model.types import Floats
from gpudive._search.shared.pool import Solution

VIOLATED = layout.STOPPED + 1  # An outcome of the host's: a dive ended with slack on some rows.
OUTCOME, OBJECTIVE, DEPTH, LP_SOLVES = range(4)  # The columns of a table of trials.

Claim = TypeVar("Claim")  # What a move takes from the shared state when its task begins.


class Verdict(Enum):
    EASY = auto()  # The tree has closed in a small part of its time.
    CLOSED = auto()
    TOO_HARD = auto()


@dataclass(frozen=True)
class Task(Generic[Claim]):
    first: int  # The number of the first dive.
    count: int  # The most dives to run.
    current: Solution | None  # The solution to improve.
    pool: list[Solution]  # Best first.
    size: int  # Of the neighbourhood, in integer columns.
    patience: float  # Seconds that a slow move may take.
    temperature: float  # How far uphill the current solution may move, on average.
    claimed: Claim

    @property
    def incumbent(self) -> Solution | None:
        return self.pool[0] if self.pool else None

    @property
    def cutoff(self) -> float:
        return self.current.objective if self.current else np.inf

    def numbered(self, styles: np.ndarray) -> np.ndarray:
        styles["number"] = self.first + np.arange(len(styles))
        return styles


@dataclass
class Report:
    trials: Floats  # (dives, 4)
    solution: Solution | None = None  # The best dive's.
    last: Solution | None = None  # Where the current solution ended, if it moved.
    verdict: Verdict | None = None  # A tree's, on the size of its neighbourhood.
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
    def empty(cls, outcome: int, verdict: Verdict | None = None) -> "Report":
        return cls(np.array([[outcome, np.inf, 0, 0]]), verdict=verdict)
