"""The gate that every solution passes: the check on the user's model."""

import threading
from dataclasses import replace
from queue import SimpleQueue

import numpy as np

from gpudive import _native
from gpudive._model.check import objective_of, violations
from gpudive._model.problem import Problem
from gpudive._model.tolerances import LAST_DIGITS
from gpudive._model.types import Floats
from gpudive._result.result import Solution
from gpudive._search.progress import Gains

_NOISE = 1e-13  # Of an objective without its constant, and of the largest cost if that is small.


class Incumbents:
    """Any thread may offer a point. Each improving one goes to `news`, for the caller's thread."""

    def __init__(self, problem: Problem, stop: _native.Stop) -> None:
        self.problem = problem
        self.best: Solution | None = None
        self.trace: list[tuple[float, float]] = []
        self.gains = Gains()
        self.news: SimpleQueue[Solution | None] = SimpleQueue()
        self._stop = stop
        self._least_gain = _NOISE * min(1.0, float(np.abs(problem.c).max(initial=0)) or 1.0)
        self._lock = threading.Lock()

    def checked(self, x: Floats, move: str) -> Solution | None:
        if violations(self.problem, x):
            return None
        return Solution(objective_of(self.problem, x), x, self._stop.elapsed(), move, self.problem)

    def offer(self, x: Floats, move: str) -> bool:
        """Returns whether `x` is feasible."""
        found = self.checked(x, move)
        if found:
            self.admit(found)
        return found is not None

    def admit(self, checked: Solution) -> bool:
        """Takes a solution from `checked`. Returns whether it is the new incumbent."""
        with self._lock:
            if not self.improves(checked.objective):
                return False
            self.best = found = replace(checked, seconds=self._stop.elapsed())
            self.trace.append((found.seconds, found.objective))
            self.gains.note(found.seconds, found.objective)
            self.news.put(found)
        return True

    def improves(self, objective: float) -> bool:
        if self.best is None:
            return True
        gain = objective - self.best.objective if self.problem.maximize else self.best.objective - objective
        return gain > self._least_gain + LAST_DIGITS * abs(self.best.objective) + _NOISE * abs(
            self.best.objective - self.problem.offset
        )
