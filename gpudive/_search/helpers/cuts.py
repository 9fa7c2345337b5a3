"""Tightens the root LP, for the bound and as a better guide."""

from typing import NamedTuple

import numpy as np

from gpudive._lp.tight import CutLoop, Tightening
from gpudive._search import parameters as tuned
from gpudive._search.helpers.base import Helper
from gpudive._search.shared.bounds import ColumnBounds
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


class _News(NamedTuple):
    tightening: Tightening
    root_lp: RootLp
    bounds: ColumnBounds


class AddCuts(Helper[float, _News | None]):
    """After the last round, it still narrows the columns whenever the incumbent has come much closer."""

    name = "cuts"

    def __init__(self) -> None:
        self._loop: CutLoop | None = None
        self._running = False
        self._has_settled = False
        self._gap = np.inf  # Between the cutoff and the bound, when the last task began.
        self._seconds = self._last_seconds = 0.0

    def is_due(self, shared: SharedState, worker: Worker) -> bool:
        root_data, loop = shared.root_data, self._loop
        if (
            self._running
            or not shared.root_lp.guided
            or shared.lp_points.is_awaited
            or not len(root_data.integers)
        ):
            return False
        patience = max(tuned.Cuts.PATIENCE, tuned.Cuts.PATIENCE_PER_ENTRY * root_data.model.matrix.nnz)
        if shared.pool.best is None and shared.spent < patience:
            return False
        if loop and loop.has_ended(shared.cutoff):
            has_closed = shared.cutoff - shared.bounds.objective < tuned.Cuts.NARROWER_GAP * self._gap
            return has_closed and not loop.failed
        if shared.prefers_blocks and not shared.wants_bound:
            return False
        closing = loop.closing(shared.cutoff) if loop else 1.0
        share = np.clip(
            tuned.Cuts.MOST_SHARE * closing / tuned.Cuts.FULL_CLOSING,
            tuned.Cuts.LEAST_SHARE,
            tuned.Cuts.MOST_SHARE,
        )
        if self._last_seconds > worker.stop.remaining():
            return False
        if self._last_seconds > tuned.Cuts.SLOW_TIME_SLICE:
            share = min(share, tuned.Cuts.SLOW_SHARE)
        if not (len(root_data.model.switches.on) or shared.wants_bound):
            share = min(share, tuned.Cuts.SHARE_WITHOUT_SWITCHES)
        is_eager = shared.wants_bound or shared.has_wide_gap
        is_lost = shared.is_far_above_bound and not shared.pays_penalties
        # Where simplex has failed, PDHG's prices seldom prove a bound without those of the cutoff.
        is_lost |= shared.root_lp.simplex_root.status == "failed"
        if shared.has_few_dives and not (shared.wants_bound or is_lost):
            # The dives would be over before cuts paid, unless the LP is no guide at all without them.
            share, is_eager = tuned.Cuts.LEAST_SHARE, False
        share *= 1 + shared.wants_bound
        first_rounds = (
            0
            if loop
            else (tuned.Cuts.EAGER_COST if is_eager else tuned.Cuts.USUAL_COST) * root_data.model.matrix.nnz
        )
        return self._seconds + first_rounds <= share * shared.spent

    def claim(self, shared: SharedState) -> float:
        self._running = True
        self._gap = shared.cutoff - shared.bounds.objective
        return shared.cutoff

    def run(self, worker: Worker, claimed: float, patience: float) -> _News | None:
        with worker.clock.metered("cuts") as meter:
            self._loop = loop = self._loop or _new_loop(worker)
            if loop.has_ended(claimed):
                meter.show(100 + loop.lp.size)
                tight: Tightening | None = loop.tighten_bounds(claimed)
            else:
                tight = loop.advance(1e6 * patience, claimed, meter)
        if tight is None:
            return None
        bounds = ColumnBounds.for_integers(worker.root_data, tight.lower, tight.upper)
        return _News(tight, worker.root_lp.with_cuts(tight), bounds)

    def publish(self, shared: SharedState, news: _News | None, seconds: float) -> None:
        self._running = False
        self._seconds += seconds
        self._last_seconds = seconds
        assert self._loop
        shared.cuts.is_tightening = (
            news is not None and self._loop.closing(shared.cutoff) > tuned.Cuts.FULL_CLOSING
        )
        if news is None:
            return
        if not shared.cuts.is_tightening and not self._has_settled:
            self._has_settled = True
            shared.lp_points.revision += 1
        shared.cuts.latest = news.tightening
        shared.lp_points.take_from_cuts(news.root_lp)
        shared.bounds.raise_objective(news.tightening.bound)
        shared.bounds.columns = news.bounds


def _new_loop(worker: Worker) -> CutLoop:
    root_data, root_lp = worker.root_data, worker.root_lp
    loop = CutLoop(root_data.with_integer_bounds(), worker.stop, worker.seed())
    loop.lp.start_near(root_lp.x, root_lp.lp_point.prices)
    if root_lp.simplex_root.basis:
        lp = root_data.relaxation
        loop.start_at(root_lp.simplex_root.basis, root_data.subproblem.free[lp.position], lp.origin)
    return loop
