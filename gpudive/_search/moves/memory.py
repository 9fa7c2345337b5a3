"""Adapts the solutions of similar models, which a Solver has kept, to this one."""

from dataclasses import replace

import numpy as np

from gpudive._model.types import Floats
from gpudive._search.activity import Move
from gpudive._search.fixing import all_on, fix_and_propagate
from gpudive._search.records import Report, Task
from gpudive._search.shared.state import SharedState
from gpudive._search.steering import complete_or_steer
from gpudive._search.worker import Worker


class AdaptMemory(Move[Floats]):
    is_whole_dive = True

    def __init__(self, solutions: list[Floats]) -> None:
        """The solutions are on the model's columns, with NaN for new ones."""
        self.best: float | None = None  # The objective of the best adapted solution.
        self._solutions = solutions
        self._begun = 0

    def has_task(self, shared: SharedState) -> bool:
        """One solution may go ahead of everything else. The others wait for the search's own first dive."""
        is_first = not self._begun and shared.has_deadline
        is_due = is_first or shared.has_dived or not shared.needs_construction
        return is_due and self._begun < len(self._solutions)

    def claim(self, shared: SharedState, worker: Worker) -> Floats:
        self._begun += 1
        return self._solutions[self._begun - 1]

    def run(self, worker: Worker, task: Task[Floats]) -> Report:
        """Fixes the integers at their old values as far as propagation allows, the used ones first."""
        root_data, root_lp = worker.root_data, worker.root_lp
        guide = np.where(np.isnan(task.claimed), all_on(root_lp), task.claimed)
        guide = np.clip(guide, root_data.lower, root_data.upper)
        rounding = fix_and_propagate(worker, root_data.subproblem, guide)
        return complete_or_steer(worker, rounding, replace(root_lp.lp_point, x=guide), 0)

    def account(self, shared: SharedState, task: Task[Floats], report: Report, seconds: float) -> None:
        if report.solution and (self.best is None or report.solution.objective < self.best):
            self.best = report.solution.objective

    def has_paid(self, shared: SharedState) -> bool:
        """Whether it came near enough to the search's best solution for older solutions to be tried on the
        next model."""
        if self.best is None:
            return False
        return self.best - shared.cutoff <= shared.tuned.far_gap * abs(self.best)
