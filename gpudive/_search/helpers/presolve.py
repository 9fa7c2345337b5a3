"""Presolves the search's model again beside it, with full probing and with what the cutoff has fixed."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpudive import _native
from gpudive._model.formulation import Formulation
from gpudive._model.presolve import Presolved
from gpudive._model.tolerances import FEASIBILITY, margin
from gpudive._model.types import Floats
from gpudive._search.activity import Helper
from gpudive._search.shared.bounds import ColumnBounds
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker

_PROBING_PER_NONZERO = 4000  # Entries that probing may touch for each non-zero. More reach further binaries.
_MOST_PROBING = 200_000_000  # It touches no more than so many, which takes about a second.
_ENTRIES_PER_MICROSECOND = 100
_MICROSECONDS_PER_NONZERO = 1.0  # For the reductions other than probing.


class Reduced(NamedTuple):
    """A much smaller form of the search's model. It has a solution as good as the best of that model."""

    form: Presolved
    start: Floats | None  # The incumbent as one of its solutions.


class _Claim(NamedTuple):
    bounds: ColumnBounds
    best: Solution | None
    probing_budget: int


class PresolveAgain(Helper[_Claim, Reduced | None]):
    """If the model shrinks much, it ends the search. The run then begins another on `reduced`."""

    def __init__(self, form: Presolved) -> None:
        self.reduced: Reduced | None = None
        self._form = form
        self._has_probed = form.is_probed
        self._fixed = 0  # The integers that were fixed at its last task.

    def has_task(self, shared: SharedState) -> bool:
        # A new search must solve its root and learn its moves again, which needs time to pay.
        if shared.seats.are_shared or shared.stop.remaining() < shared.stop.elapsed() + 1:
            return False
        newly_fixed = shared.bounds.columns.fixed_count - self._fixed
        return not self._has_probed or newly_fixed > 0.4 * len(shared.root_data.integers)

    def expected_seconds(self, shared: SharedState, last_seconds: float) -> float:
        return 0.2 + 2e-6 * shared.root_data.model.matrix.nnz

    def claim(self, shared: SharedState) -> _Claim:
        self._has_probed = True
        self._fixed = shared.bounds.columns.fixed_count
        budget = _PROBING_PER_NONZERO * shared.root_data.model.matrix.nnz
        return _Claim(shared.bounds.columns, shared.pool.best, min(budget, _MOST_PROBING))

    def run(self, worker: Worker, claimed: _Claim, patience: float) -> Reduced | None:
        root_data, best = worker.root_data, claimed.best
        model = root_data.with_integer_bounds()
        lower = np.where(model.integer, claimed.bounds.lower, model.lower)
        upper = np.where(model.integer, claimed.bounds.upper, model.upper)
        stage = _native.presolve(
            replace(model, lower=lower, upper=upper), True, worker.stop, claimed.probing_budget
        )
        worker.clock.work += stage.probing_effort / _ENTRIES_PER_MICROSECOND
        worker.clock.work += _MICROSECONDS_PER_NONZERO * model.matrix.nnz
        if stage.infeasible and best:  # Rounding errors have misled it.
            return None
        form = self._form.followed_by(stage)
        if not (form.infeasible or _is_smaller(form.model, model, worker.tuned.restart_share)):
            return None
        if best is None:
            return Reduced(form, None)
        start = best.x[stage.kept]
        return Reduced(form, start) if _keeps(form.model, start, best.objective) else None

    def publish(self, shared: SharedState, news: Reduced | None) -> None:
        if news and not (
            shared.seats.are_shared or shared.finished or (news.form.infeasible and shared.pool.best)
        ):
            self.reduced, shared.is_outdated = news, True


def _is_smaller(reduced: Formulation, model: Formulation, share: float) -> bool:
    return len(reduced.cost) < share * len(model.cost) or reduced.matrix.nnz < share * model.matrix.nnz


def _keeps(model: Formulation, x: Floats, objective: float) -> bool:
    """Whether the point is a solution with no higher objective. Dual reductions may have cut it off."""
    within_bounds = ((model.lower - FEASIBILITY <= x) & (x <= model.upper + FEASIBILITY)).all()
    holds = within_bounds and (model.excess(x) <= FEASIBILITY).all()
    return bool(holds and model.objective(x) <= objective + margin(objective))
