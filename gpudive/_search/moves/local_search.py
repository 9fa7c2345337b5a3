"""Local search on weighted violations. Its point and its weights last from task to task."""

import numpy as np

from gpudive._kernels import layout
from gpudive._kernels.engine import LocalSearchBatch
from gpudive._model.types import Floats
from gpudive._search import gates
from gpudive._search.activity import Move
from gpudive._search.completion import USUAL_ITERATIONS, checked, complete_point
from gpudive._search.records import Report, Task
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.root_data import RootData
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker

_MOST_PASSES = 5000  # On a tiny model, a task is at most so many passes over the matrix.
# It may touch so many more entries for each non-zero, since a start takes a pass over the matrix.
_BUDGET_PER_NONZERO = 6
# That figure for a first solution, where paying penalties is likely to give one.
_PENALTY_BUDGET_PER_NONZERO = 25
# After so many tasks without a solution, it takes up a dive's near miss. That number then doubles.
_PATIENCE = 6
_LARGEST_COMPLETED = 30_000  # On a larger LP, completing each solution would take longer than finding it.
_ENTRIES_PER_MICROSECOND = 90
_OPENING_TASKS = 3  # A walk that has no solution after so many seldom finds one before the LP does.


class _Walk:
    """One local search, which lasts from task to task. One worker has it at a time."""

    def __init__(self) -> None:
        self.batch: LocalSearchBatch | None = None  # The first worker that runs it builds this.
        self.objective = np.inf  # Of the last solution that it has found or started from.
        self.idle, self.patience = 0, _PATIENCE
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


class LocalSearch(Move[_Walk]):
    def __init__(self, longest_chain: int) -> None:
        """With a `longest_chain`, it makes compound moves of up to so many columns."""
        self._longest_chain = longest_chain
        self._idle: list[_Walk] = []
        self._begun = 0

    def has_task(self, shared: SharedState) -> bool:
        """Each walk has a state of the model's size. On a huge one that needs an LP, a single one must do."""
        if gates.is_not_huge(shared) or shared.root_data.is_combinatorial or shared.pool.best is None:
            return True
        return not self._longest_chain and (bool(self._idle) or not self._begun)

    def can_beat_the_lp(self, shared: SharedState) -> bool:
        """Against the clock, its first tasks go ahead of a slow root LP, unless that costs precious dives."""
        goes_on = shared.pool.best is None and bool(self._idle) and self._begun < _OPENING_TASKS
        is_opening = (not self._begun or goes_on) and not shared.hints and shared.dives_allowed > 10
        return is_opening and shared.has_deadline and gates.has_slow_root(shared)

    def claim(self, shared: SharedState, worker: Worker) -> _Walk:
        self._begun += 1
        walk = self._idle.pop() if self._idle else _Walk()
        walk.near_miss = shared.infeasible_points.near_miss
        return walk

    def run(self, worker: Worker, task: Task[_Walk]) -> Report:
        root_data, best, walk = worker.root_data, task.incumbent, task.claimed
        batch = walk.prepare(worker, best)
        state = batch.state
        is_promising = best is None and len(root_data.penalties) > 0
        per_nonzero = _PENALTY_BUDGET_PER_NONZERO if is_promising else _BUDGET_PER_NONZERO
        entries = root_data.model.matrix.nnz
        least = min(1e6 * task.quick_seconds * _ENTRIES_PER_MICROSECOND, _MOST_PASSES * (entries + 1))
        state["budget"] = budget = least + per_nonzero * entries
        state["longest_chain"] = self._longest_chain
        worker.clock.work += budget / _ENTRIES_PER_MICROSECOND
        steps = 0 if state["fresh"][0] else int(state["steps"][0])
        with worker.clock.timing("local_search"):
            batch.run()
        walk.idle += 1
        found = finished(worker, batch.best[0], best is None) if state["solutions"][0] else None
        if state["solutions"][0] and not found:  # Its sums have drifted.
            walk.start_at(root_data, batch.x[0])
        if found and found.objective >= root_data.model.objective(batch.best[0]):
            walk.objective, walk.idle = found.objective, 0
        return Report.of_one(found, int(state["steps"][0]) - steps)

    def account(self, shared: SharedState, task: Task[_Walk], report: Report, seconds: float) -> None:
        self._idle.append(task.claimed)


def finished(worker: Worker, x: Floats, is_first: bool) -> Solution | None:
    """The local search's point, with the best continuous values for its integers where those come cheaply."""
    root_data = worker.root_data
    found = checked(worker, x)
    if found and (is_first or not root_data.has_continuous or root_data.relaxation.size > _LARGEST_COMPLETED):
        return found
    completed = complete_point(worker, x.copy(), USUAL_ITERATIONS).solution
    return completed if completed and completed.beats(found) else found
