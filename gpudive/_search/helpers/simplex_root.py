"""Solves the root LP by simplex where that can finish, and gives way where it cannot."""

import numpy as np

from gpudive._lp.root import SimplexRoot, expected_work
from gpudive._search import parameters as tuned
from gpudive._search.helpers.base import Helper
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


class SolveRoot(Helper[float, tuple[RootLp, float]]):
    name = "root-simplex"
    essential = True

    def __init__(self, gives_way: bool = True) -> None:
        self._gives_way = gives_way
        self._solver: SimplexRoot | None = None
        self._running = False
        self._time_slice = 0.0
        self._seconds = 0.0

    def is_due(self, shared: SharedState, worker: Worker) -> bool:
        if self._running or shared.root_lp.simplex_root.status != "unfinished":
            return False
        spent = self._solver.work if self._solver else 0.0
        needed = max(expected_work(shared.root_data.relaxation), spent)
        if (
            shared.prefers_blocks
            and not shared.wants_bound
            and needed > 1e6 * tuned.SimplexRoot.LATER_SHARE * shared.spent
        ):
            return False
        head_start = (
            (
                tuned.SimplexRoot.HEAD_START
                if worker.clock.has_deadline
                else tuned.SimplexRoot.UNTIMED_HEAD_START
            )
            if self._gives_way
            else np.inf
        )
        if needed < head_start:
            self._time_slice = head_start - spent
            is_only_worker = self._gives_way and worker.clock.has_deadline and shared.workers == 1
            if shared.pool.best is not None or not is_only_worker:
                return True
            # The only worker pauses now and then, since a move without an LP may find a solution at once.
            self._time_slice = min(self._time_slice, max(spent, tuned.SimplexRoot.FIRST_TIME_SLICE))
            return self._seconds <= tuned.SimplexRoot.SHARE_OF_ONE_WORKER * shared.spent or not spent
        if shared.spent < tuned.SimplexRoot.DELAY * needed / 1e6:
            return False
        limit = 1e6 * (worker.stop.elapsed() + worker.stop.remaining())
        if (
            limit < np.inf
            and shared.workers > 1
            and max(2 * spent, needed) < tuned.SimplexRoot.SECOND_TRY * limit
        ):
            self._time_slice = tuned.SimplexRoot.SECOND_TRY * limit - spent
            return True
        self._time_slice = needed
        affordable = spent + needed <= 1e6 * tuned.SimplexRoot.LATER_SHARE * shared.spent
        return affordable and tuned.SimplexRoot.TIME_MARGIN * needed < 1e6 * worker.stop.remaining()

    def claim(self, shared: SharedState) -> float:
        self._running = True
        shared.lp_points.is_awaited = not shared.root_lp.guided
        shared.lp_points.awaited_since = min(shared.lp_points.awaited_since, shared.spent)
        return self._time_slice

    def run(self, worker: Worker, claimed: float, patience: float) -> tuple[RootLp, float]:
        self._solver = solver = self._solver or SimplexRoot(worker.root_data.relaxation, worker.clock)
        before = solver.work
        with worker.clock.metered("lp") as meter:
            root = solver.advance(claimed, lambda work: meter.show(work - before))
            meter.show(100 + solver.work - before)
        return worker.root_lp.with_root(root), worker.stop.elapsed()

    def publish(self, shared: SharedState, news: tuple[RootLp, float], seconds: float) -> None:
        root_lp, now = news
        root = root_lp.simplex_root
        self._running = shared.lp_points.is_awaited = False
        self._seconds += seconds
        if root.status != "unfinished":
            shared.lp_points.take_from_simplex(root_lp, now)
            shared.bounds.raise_objective(root.objective + shared.root_data.held_cost)
            shared.bounds.infeasible |= root.status == "infeasible"
