"""Local search on weighted violations. Each worker keeps its own from task to task."""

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


class _SearchState:
    def __init__(self, worker: Worker) -> None:
        root_data = worker.root_data
        self.batch = LocalSearchBatch(root_data.kernel_model, root_data.subproblem, 1, worker.stop)
        self.batch.state["number"] = worker.rng.integers(2**31)
        self.objective = np.inf  # Of the last solution that it has found or started from.
        self.idle, self.patience = 0, tuned.LocalSearch.PATIENCE
        self.start_at(root_data, root_data.rest)

    def start_at(self, root_data: RootData, x: Floats) -> None:
        self.batch.x[0] = np.clip(
            np.where(root_data.model.integer, np.round(x), x), root_data.lower, root_data.upper
        )
        self.batch.state["fresh"] = layout.AT_OWN_POINT
        self.idle = 0


class LocalSearch(Move[Floats | None]):
    name = "walker"
    endurance = tuned.Scheduling.DIVE_ENDURANCE

    def __init__(self) -> None:
        self._states: dict[Worker, _SearchState] = {}
        self._begun = False

    def urgency(self, shared: SharedState, worker: Worker) -> Urgency:
        if shared.is_aimless:
            return Urgency.NEVER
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

    def claim(self, shared: SharedState) -> Floats | None:
        self._begun = True
        return shared.infeasible_points.near_miss

    def run(self, worker: Worker, task: Task[Floats | None]) -> Report:
        root_data, best = worker.root_data, task.incumbent
        own = self._states.get(worker) or self._states.setdefault(worker, _SearchState(worker))
        if best and best.objective < own.objective:
            own.start_at(root_data, best.x)
            own.objective = best.objective
        elif not best and own.idle >= own.patience and task.claimed is not None:
            own.start_at(root_data, task.claimed)
            own.patience *= 2
        state = own.batch.state
        state["cutoff"] = root_data.cost_to_beat(best.objective) if best else np.inf
        is_promising = best is None and len(root_data.penalties) > 0
        per_nonzero = (
            tuned.LocalSearch.PENALTY_BUDGET_PER_NONZERO
            if is_promising
            else tuned.LocalSearch.BUDGET_PER_NONZERO
        )
        state["budget"] = budget = tuned.LocalSearch.LEAST_BUDGET + per_nonzero * root_data.model.matrix.nnz
        worker.clock.work += budget / _ENTRIES_PER_MICROSECOND
        steps = 0 if state["fresh"][0] else int(state["steps"][0])
        with worker.clock.timing("walkers"):
            own.batch.run()
        own.idle += 1
        found = finished(worker, own.batch.best[0], best is None) if state["solutions"][0] else None
        if state["solutions"][0] and not found:  # Its sums have drifted.
            own.start_at(root_data, own.batch.x[0])
        if found and found.objective >= root_data.model.objective(own.batch.best[0]):
            own.objective, own.idle = found.objective, 0
        return Report.of_one(found, int(state["steps"][0]) - steps)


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
