"""Solves the incumbent's LP, with its integers held, more exactly than the move that found it."""

from dataclasses import dataclass

import numpy as np

from gpudive._lp.pdhg import LpPoint
from gpudive._model.tolerances import margin
from gpudive._search import parameters as tuned
from gpudive._search.completion import complete_point
from gpudive._search.moves.base import Move, Urgency
from gpudive._search.records import Report, Task
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


@dataclass
class _Attempt:
    """`Refit.run` fills in the last two."""

    incumbent: Solution
    elapsed: float
    lp_point: LpPoint | None = None  # Where PDHG has ended, if it has run.
    settled: float = np.inf  # An objective from which another attempt would gain nothing.


class Refit(Move[_Attempt]):
    name = "refit"
    first_seconds = 1.0

    def __init__(self) -> None:
        self._lp_point: LpPoint | None = None  # PDHG's, from the last time.
        self._settled = np.inf  # An objective from which another try would gain nothing.
        self._running = False

    def urgency(self, shared: SharedState, worker: Worker) -> Urgency:
        root_data, best = shared.root_data, shared.pool.best
        if (
            not best
            or self._running
            or root_data.relaxation.size < tuned.Refit.SMALLEST
            or not root_data.has_continuous
        ):
            return Urgency.NEVER
        return Urgency.BY_MERIT if best.objective < self._settled - margin(best.objective) else Urgency.NEVER

    def claim(self, shared: SharedState) -> _Attempt:
        assert shared.pool.best
        self._running = True
        return _Attempt(shared.pool.best, shared.elapsed)

    def run(self, worker: Worker, task: Task[_Attempt]) -> Report:
        attempt, best, size = task.claimed, task.claimed.incumbent, worker.root_data.relaxation.size
        subproblem = worker.subproblem(~worker.root_data.model.integer, best.x)
        if subproblem is None or not len(subproblem.free):
            attempt.settled = best.objective
            return Report.of_one(None)
        if len(subproblem.free) + subproblem.members["n_rows"] <= tuned.Completion.LARGEST_FOR_HIGHS:
            found = complete_point(worker, best.x).solution
            attempt.settled = (found or best).objective
        else:
            iterations = int(tuned.Refit.LEAST_ITERATIONS + tuned.Refit.EFFORT * attempt.elapsed / size)
            found, attempt.lp_point, _ = complete_point(worker, best.x, iterations, self._lp_point)
        return Report.of_one(found, lp_solves=1)

    def account(self, shared: SharedState, task: Task[_Attempt], report: Report, seconds: float) -> None:
        self._running = False
        self._lp_point, self._settled = task.claimed.lp_point, task.claimed.settled
