"""Solves the root LP roughly by PDHG, and publishes its point whenever that has come a long way."""

from typing import NamedTuple

import numpy as np

from gpudive._lp.pdhg import FINISHED, PdhgLp
from gpudive._search import parameters as tuned
from gpudive._search.helpers.base import Helper
from gpudive._search.shared.lp_points import RootLp, RootNews
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


class PdhgNews(NamedTuple):
    bound: float
    root_lp: RootLp | None = None  # None if the run is ending.
    iterations: int = 0
    found_at: float = 0.0  # The run's seconds.

    @classmethod
    def prepared(cls, worker: Worker, news: RootNews) -> "PdhgNews":
        root_lp = worker.root_lp.with_lp_point(news.lp_point)
        return cls(news.bound, root_lp, news.iterations, worker.stop.elapsed())

    def publish(self, shared: SharedState) -> None:
        shared.bounds.raise_objective(self.bound)
        if self.root_lp:
            shared.lp_points.take_from_pdhg(self.root_lp, self.iterations, self.found_at)


class PdhgRoot(Helper[None, PdhgNews]):
    name = "root-pdhg"

    def __init__(self) -> None:
        self._pdhg_lp: PdhgLp | None = None
        self._running = False
        self._error = np.inf
        self._iterations = 0
        self._seconds = 0.0

    def is_due(self, shared: SharedState, worker: Worker) -> bool:
        is_outdone = not shared.root_lp.needs_lp_point or shared.lp_points.iterations > self._iterations
        if self._running or is_outdone or self._error <= FINISHED or _waits_for_simplex(shared, worker):
            return False
        early = (
            self._error > tuned.PdhgRoot.GOOD_ENOUGH and self._iterations < tuned.PdhgRoot.EARLY_ITERATIONS
        )
        early &= not shared.prefers_blocks
        share = tuned.PdhgRoot.EARLY_SHARE if early else tuned.PdhgRoot.LATER_SHARE
        is_awaited = shared.decomposition.builders > 0 or shared.saves_dives(worker.clock)
        return self._seconds <= share * shared.spent or (early and (shared.workers > 1 or is_awaited))

    def builds_plans(self, shared: SharedState) -> bool:
        return (
            shared.decomposition.blocks is not None
            and len(shared.decomposition.blocks.held) > 0
            and not shared.lp_points.is_settled
        )

    def claim(self, shared: SharedState) -> None:
        self._running = True

    def run(self, worker: Worker, claimed: None, patience: float) -> PdhgNews:
        root_data, lp = worker.root_data, worker.root_data.relaxation
        self._pdhg_lp = pdhg_lp = self._pdhg_lp or worker.pdhg_lp(
            root_data.subproblem, worker.root_lp.lp_point, lp
        )
        tolerance = tuned.PdhgRoot.GOOD_ENOUGH if self._error > tuned.PdhgRoot.GOOD_ENOUGH else FINISHED
        worker.iterate(
            pdhg_lp,
            max(
                tuned.PdhgRoot.FIRST_ITERATIONS * (not self._iterations),
                int(tuned.PdhgRoot.GROWTH * self._iterations),
            ),
            tolerance,
        )
        if worker.stop.due():  # On a huge model, making a guide of the point would delay the end.
            return PdhgNews(root_data.bound_from(pdhg_lp))
        news = RootNews(
            pdhg_lp.lp_point_with_reaches(), root_data.bound_from(pdhg_lp), pdhg_lp.solver.iterations
        )
        return PdhgNews.prepared(worker, news)

    def publish(self, shared: SharedState, news: PdhgNews, seconds: float) -> None:
        assert self._pdhg_lp
        solver = self._pdhg_lp.solver
        self._running, self._iterations = False, solver.iterations
        self._error = max(solver.primal_error, solver.dual_error, solver.gap)
        self._seconds += seconds
        shared.lp_points.is_settled |= (
            self._error <= tuned.PdhgRoot.GOOD_ENOUGH or self._iterations >= tuned.PdhgRoot.EARLY_ITERATIONS
        )
        news.publish(shared)


def _waits_for_simplex(shared: SharedState, worker: Worker) -> bool:
    """Against the clock it waits only briefly, since simplex may take many times as long as it expects."""
    if not worker.clock.has_deadline:
        return shared.lp_points.is_awaited
    return 0 <= shared.spent - shared.lp_points.awaited_since < tuned.PdhgRoot.LONGEST_WAIT
