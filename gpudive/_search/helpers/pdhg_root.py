"""Solves the root LP roughly by PDHG, and publishes its point whenever that has come a long way."""

from typing import NamedTuple

import numpy as np

from gpudive._lp.pdhg import FINISHED, PdhgLp
from gpudive._search import gates
from gpudive._search.activity import Helper
from gpudive._search.shared.lp_points import RootLp, RootNews
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker

# The seconds of other work for which it waits for simplex. Its point is wasted if simplex finishes soon.
_LONGEST_WAIT = 0.2
_FIRST_ITERATIONS = 120  # More iterations give the first dives a truer guide, later.
_GROWTH = 0.5  # Each time slice adds this share of the iterations so far. Each costs a pass to publish.
_GOOD_ENOUGH = 1e-3  # From this relative error on, further iterations hardly change the dives.
_EARLY_ITERATIONS = 2000  # An LP that needs more iterations to get there is unlikely to repay them.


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
    def __init__(self) -> None:
        self._pdhg_lp: PdhgLp | None = None
        self._error = np.inf
        self._iterations = 0

    def has_task(self, shared: SharedState) -> bool:
        is_outdone = not shared.root_lp.needs_lp_point or shared.lp_points.iterations > self._iterations
        return not (is_outdone or self._error <= FINISHED or _waits_for_simplex(shared))

    def is_awaited(self, shared: SharedState) -> bool:
        """Whether the LP is still rough, and either other work waits for it or it has a worker to itself."""
        if shared.lp_points.is_settled or gates.blocks_lead(shared):
            blocks = shared.decomposition.blocks
            return (
                not shared.lp_points.is_settled
                and shared.decomposition.is_building
                and bool(blocks and len(blocks.held))
            )
        return shared.workers > 1 or shared.saves_dives

    def claim(self, shared: SharedState) -> None:
        return None

    def run(self, worker: Worker, claimed: None, patience: float) -> PdhgNews:
        root_data, lp = worker.root_data, worker.root_data.relaxation
        self._pdhg_lp = pdhg_lp = self._pdhg_lp or worker.pdhg_lp(
            root_data.subproblem, worker.root_lp.lp_point, lp
        )
        tolerance = _GOOD_ENOUGH if self._error > _GOOD_ENOUGH else FINISHED
        worker.iterate(
            pdhg_lp,
            max(
                _FIRST_ITERATIONS * (not self._iterations),
                int(_GROWTH * self._iterations),
            ),
            tolerance,
        )
        if worker.stop.due():  # On a huge model, making a guide of the point would delay the end.
            return PdhgNews(root_data.bound_from(pdhg_lp))
        news = RootNews(
            pdhg_lp.lp_point_with_reaches(), root_data.bound_from(pdhg_lp), pdhg_lp.solver.iterations
        )
        return PdhgNews.prepared(worker, news)

    def publish(self, shared: SharedState, news: PdhgNews) -> None:
        assert self._pdhg_lp
        solver = self._pdhg_lp.solver
        self._iterations = solver.iterations
        self._error = max(solver.primal_error, solver.dual_error, solver.gap)
        is_good, is_late = self._error <= _GOOD_ENOUGH, self._iterations >= _EARLY_ITERATIONS
        shared.lp_points.pdhg_has_failed |= is_late and not (is_good or shared.lp_points.is_settled)
        shared.lp_points.is_settled |= is_good or is_late
        news.publish(shared)


def _waits_for_simplex(shared: SharedState) -> bool:
    """Against the clock it waits only briefly, since simplex may take many times as long as it expects."""
    if not shared.has_deadline:
        return shared.lp_points.is_awaited
    return 0 <= shared.spent - shared.lp_points.awaited_since < _LONGEST_WAIT
