"""Tightens the root LP, for the bound and as a better guide."""

from typing import NamedTuple

import numpy as np

from gpudive._lp.tight import CutLoop, Tightening
from gpudive._search import gates
from gpudive._search.activity import Helper
from gpudive._search.shared.bounds import ColumnBounds
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker

_QUICK_CLOSING = 0.25  # The share of the gap that the last rounds must close to count as quick.


class _News(NamedTuple):
    tightening: Tightening
    root_lp: RootLp
    bounds: ColumnBounds


class AddCuts(Helper[float, _News | None]):
    """After the last round, it still narrows the columns whenever the incumbent has come much closer."""

    def __init__(self) -> None:
        self._loop: CutLoop | None = None
        self._has_settled = False
        self._gap = np.inf  # Between the cutoff and the bound, when the last task began.

    def has_task(self, shared: SharedState) -> bool:
        if self._loop and self._loop.has_ended(shared.cutoff):
            return shared.cutoff - shared.bounds.objective < 0.8 * self._gap and not self._loop.failed
        # Where PDHG fails on the plain LP, its prices run away on one with cuts, and would spoil the guide.
        lacks_basis = gates.needs_simplex(shared) and not shared.root_lp.simplex_ended
        return not (shared.lp_points.is_awaited or lacks_basis)

    def expected_seconds(self, shared: SharedState, last_seconds: float) -> float:
        """The first rounds wait for longer where the gap is narrow, since other moves then have more to
        gain."""
        if self._loop:
            return 0.0 if self._loop.has_ended(shared.cutoff) else last_seconds
        is_eager = shared.wants_bound or (shared.has_wide_gap and gates.cuts_pay(shared))
        return (8e-6 if is_eager else 8e-5) * shared.root_data.model.matrix.nnz

    def claim(self, shared: SharedState) -> float:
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

    def publish(self, shared: SharedState, news: _News | None) -> None:
        assert self._loop
        closing = self._loop.closing(shared.cutoff) if news else 0.0
        shared.cuts.is_tightening = closing > _QUICK_CLOSING
        shared.cuts.is_closing_gap = closing > _QUICK_CLOSING / 2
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
