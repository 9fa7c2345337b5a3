"""Local search on weighted violations. Its point and its weights last from task to task."""

import numpy as np

from gpudive._kernels import layout
from gpudive._kernels.engine import LocalSearchBatch
from gpudive._lp.root import QUICK_ROOT, expected_work
from gpudive._model.types import Floats
from gpudive._search import parameters as tuned
from gpudive._search.completion import checked, complete_point
from gpudive._search.moves.base import Move, Urgency
from gpudive._search.records import Report, Task
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.root_data import RootData
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker

_ENTRIES_PER_MICROSECOND = 80


class _Walker:
    """One local search, which lasts from task to task. One worker has it at a time."""

    def __init__(self) -> None:
        self.batch: LocalSearchBatch | None = None  # The first worker that runs it builds this.
        self.objective = np.inf  # Of the last solution that it has found or started from.
        self.idle, self.patience = 0, tuned.LocalSearch.PATIENCE
        self.near_miss: Floats | None = None

    def start_at(self, root_data: RootData, x: Floats, start: int = layout.AT_OWN_POINT) -> None:
        assert self.batch
        self.batch.x[0] = np.clip(
            np.where(root_data.model.integer, np.round(x), x), root_data.lower, root_data.upper
        )
        self.batch.state["fresh"] = start
        self.idle = 0

    def prepare(self, worker: Worker, best: Solution | None) -> LocalSearchBatch:
        """Moves to a better incumbent or, after long without any solution, to the near miss."""
        root_data = worker.root_data
        if self.batch is None:
            self.batch = LocalSearchBatch(root_data.kernel_model, root_data.subproblem, 1, worker.stop)
            self.batch.state["number"] = worker.rng.integers(2**31)
            self.start_at(root_data, root_data.rest)
        if best and best.objective < self.objective:
            # Its weights say which rows are hard to keep, which is as true at the new point.
            has_weights = self.batch.state["fresh"][0] == layout.GO_ON
            self.start_at(root_data, best.x, layout.WITH_WEIGHTS if has_weights else layout.AT_OWN_POINT)
            self.objective = best.objective
        elif not best and self.idle >= self.patience and self.near_miss is not None:
            self.start_at(root_data, self.near_miss)
            self.patience *= 2
        self.batch.state["cutoff"] = root_data.cost_to_beat(best.objective) if best else np.inf
        return self.batch


class LocalSearch(Move[_Walker]):
    def __init__(self, name: str = "walker", longest_chain: int = 0) -> None:
        """With a `longest_chain`, it makes compound moves of up to so many columns."""
        self.name, self._longest_chain = name, longest_chain
        self._idle: list[_Walker] = []
        self._begun = False

    def urgency(self, shared: SharedState, worker: Worker) -> Urgency:
        if shared.is_aimless:
            return Urgency.NEVER
        is_promising = shared.root_data.is_combinatorial
        self.weight = tuned.LocalSearch.WEIGHT if is_promising else 1.0
        self.endurance = tuned.Scheduling.LONG_ENDURANCE if is_promising else tuned.Scheduling.DIVE_ENDURANCE
        if self._longest_chain:
            return (
                Urgency.BY_MERIT
                if is_promising or shared.pool.best is None or not shared.is_early
                else Urgency.NEVER
            )
        goes_first = (
            worker.clock.has_deadline
            and not self._begun
            and expected_work(shared.root_data.relaxation) > QUICK_ROOT
        )
        return (
            Urgency.NOW
            if goes_first and not shared.hints and shared.dives_allowed > tuned.LocalSearch.FEWEST_DIVES
            else Urgency.BY_MERIT
        )

    def claim(self, shared: SharedState) -> _Walker:
        self._begun = True
        walker = self._idle.pop() if self._idle else _Walker()
        walker.near_miss = shared.infeasible_points.near_miss
        return walker

    def run(self, worker: Worker, task: Task[_Walker]) -> Report:
        root_data, best, walker = worker.root_data, task.incumbent, task.claimed
        batch = walker.prepare(worker, best)
        state = batch.state
        is_promising = best is None and len(root_data.penalties) > 0
        per_nonzero = (
            tuned.LocalSearch.PENALTY_BUDGET_PER_NONZERO
            if is_promising
            else tuned.LocalSearch.BUDGET_PER_NONZERO
        )
        entries = root_data.model.matrix.nnz
        least = min(tuned.LocalSearch.LEAST_BUDGET, tuned.LocalSearch.MOST_PASSES * (entries + 1))
        state["budget"] = budget = least + per_nonzero * entries
        state["longest_chain"] = self._longest_chain
        worker.clock.work += budget / _ENTRIES_PER_MICROSECOND
        steps = 0 if state["fresh"][0] else int(state["steps"][0])
        with worker.clock.timing("walkers"):
            batch.run()
        walker.idle += 1
        found = finished(worker, batch.best[0], best is None) if state["solutions"][0] else None
        if state["solutions"][0] and not found:  # Its sums have drifted.
            walker.start_at(root_data, batch.x[0])
        if found and found.objective >= root_data.model.objective(batch.best[0]):
            walker.objective, walker.idle = found.objective, 0
        return Report.of_one(found, int(state["steps"][0]) - steps)

    def account(self, shared: SharedState, task: Task[_Walker], report: Report, seconds: float) -> None:
        self._idle.append(task.claimed)


def finished(worker: Worker, x: Floats, is_first: bool) -> Solution | None:
    """The local search's point, with the best continuous values for its integers where those come cheaply."""
    root_data = worker.root_data
    found = checked(worker, x)
    if found and (
        is_first
        or not root_data.has_continuous
        or root_data.relaxation.size > tuned.LocalSearch.LARGEST_COMPLETED
    ):
        return found
    completed = complete_point(worker, x.copy(), tuned.Completion.USUAL_ITERATIONS).solution
    return completed if completed and completed.beats(found) else found
