"""The root LP with cuts, round by round."""

from dataclasses import dataclass

import numpy as np

from gpudive import _native
from gpudive._kernels import layout
from gpudive._lp.pdhg import Cuts, LpPoint, has_run_off
from gpudive._model.formulation import Formulation
from gpudive._model.tolerances import margin
from gpudive._model.types import Floats, Ints

_SIMPLEX_WORK, _SIMPLEX_WORK_PER_LINE = 2e4, 10  # Microseconds for one round.
_ITERATIONS, _TOLERANCE = 400, 1e-5  # PDHG's, for one round.
_LAST_ITERATIONS = 2000  # The bound that prices prove lags far behind their accuracy.
_MOST_ITERATIONS = 64000  # After the last round, solves double in length up to this,
_SMALL_LAG = 0.02  # until that lag is this share of the gap.
_LAST_SHARE = 0.15  # Of the time so far. With less left, a round may be the last.
_ROUNDS_JUDGED = 6  # Fewer rounds judge the progress sooner, and mistake more pauses for its end.
_FEWEST_JUDGED = 2  # From so many rounds on, their pace is extrapolated.
_LEAST_CLOSING = 0.01  # Of the gap. If those rounds close less together, cutting has stalled.


@dataclass(frozen=True)
class Tightening:
    """All of it holds for every solution that is at least as good as the incumbent was at the time."""

    lp_point: LpPoint  # The LP's solution, with its cuts.
    reduced_costs: Floats
    bound: float  # At most the incumbent's objective.
    lower: Floats  # (n,)
    upper: Floats


class CutLoop:
    def __init__(self, model: Formulation, stop: _native.Stop, seed: int) -> None:
        self.lp = _native.TightLp(model, stop, seed)
        self.failed = False  # The LP cannot be solved, so there will be no more news.
        self._model, self._stop = model, stop
        self._values: list[float] = []  # Of the LP, after each round.
        self._uses_pdhg = True  # Until it has a basis.
        self._certified_at = _ROUNDS_JUDGED  # The rounds so far, at the last long solve.
        self._long_iterations = _LAST_ITERATIONS
        self._proved = -np.inf
        self._round_work = 0.0

    def start_at(self, basis: _native.Basis, columns: Ints, rows: Ints) -> None:
        """From a relaxation's basis, the model's column for each of its own, and the origin of each row."""
        model = self._model
        by_column = np.full(len(model.cost), -1, np.int32)
        by_origin = np.full(len(model.row_lower) + 2 * len(model.switches.on), -1, np.int32)
        by_column[columns], by_origin[rows] = basis.columns, basis.rows
        self.lp.start_at(by_column, by_origin)
        self._uses_pdhg = False

    def closing(self, incumbent: float) -> float:
        """The share of the gap that the last rounds have closed."""
        rounds = min(len(self._values) - 1, _ROUNDS_JUDGED)
        if rounds < _FEWEST_JUDGED:
            return 1.0
        first, before, now = self._values[0], self._values[-1 - rounds], self._values[-1]
        gap = incumbent - before if incumbent < np.inf else now - first
        return _ROUNDS_JUDGED / rounds * (now - before) / max(gap, margin(now))

    def has_stalled(self, incumbent: float) -> bool:
        return self.failed or (
            len(self._values) > _ROUNDS_JUDGED and self.closing(incumbent) < _LEAST_CLOSING
        )

    def has_ended(self, incumbent: float) -> bool:
        """Whether cutting has stalled, and a more exact solve would not prove much more."""
        if not self.has_stalled(incumbent):
            return False
        if self.failed or not self._uses_pdhg or self._long_iterations > _MOST_ITERATIONS:
            return True
        lag = self.lp.objective + self._model.offset - self._proved
        return lag <= _SMALL_LAG * (incumbent - self._proved)

    def advance(self, work: float, incumbent: float, meter: _native.Meter) -> Tightening | None:
        """Goes on for about this much work. Returns the state after the last round that it finishes."""
        lp, began = self.lp, self.lp.work
        solved = self.has_stalled(incumbent) and not self.has_ended(incumbent)
        if solved:
            self._long_iterations *= 2
        charged = 0.0
        while lp.work < began + work and not self.has_stalled(incumbent):
            # A round is charged ahead, as much as the last one, so that no other worker waits for its end.
            charged = max(charged, lp.work - began + self._round_work)
            meter.show(charged)
            solved = self._round(incumbent)
        is_last = self.has_stalled(incumbent) or self._stop.remaining() < _LAST_SHARE * self._stop.elapsed()
        if solved and self._uses_pdhg and (is_last or len(self._values) >= 2 * self._certified_at):
            self._certified_at = len(self._values)
            lp.solve_by_pdhg(self._long_iterations, _TOLERANCE / 100)
        meter.show(100 + max(charged, lp.work - began))
        if solved and self._uses_pdhg and has_run_off(lp.x, self._model):
            self.failed, solved = True, False
        return self._state(incumbent) if solved else None

    def tighten_bounds(self, incumbent: float) -> Tightening:
        """After the last round: takes from the same prices what a better incumbent allows."""
        self.lp.apply_cutoff(incumbent + margin(incumbent) - self._model.offset)
        return self._state(incumbent)

    def _round(self, incumbent: float) -> bool:
        """Returns whether the LP is solved."""
        lp, began = self.lp, self.lp.work
        if incumbent < np.inf:
            lp.apply_cutoff(incumbent + margin(incumbent) - self._model.offset)
        if self._values:
            lp.add_cuts()
        self.failed = self._solve() != layout.SOLVED or self._stop.due()
        self._round_work = lp.work - began
        if not self.failed:
            self._values.append(lp.objective + self._model.offset)
        return not self.failed

    def _solve(self) -> int:
        """By simplex, which is exact and gives tableau cuts, until a round takes longer than PDHG would."""
        lp = self.lp
        if not self._uses_pdhg:
            status = lp.solve(lp.work + _SIMPLEX_WORK + _SIMPLEX_WORK_PER_LINE * lp.size)
            self._uses_pdhg = status not in (layout.SOLVED, layout.INFEASIBLE)
        if self._uses_pdhg:
            lp.solve_by_pdhg(_ITERATIONS, _TOLERANCE)
            return layout.INFEASIBLE if lp.refuted or not np.isfinite(lp.objective) else layout.SOLVED
        return status

    def _state(self, incumbent: float) -> Tightening:
        lp = self.lp
        cuts, sides = lp.cuts()
        self._proved = min(lp.proved_bound() + self._model.offset, incumbent)
        return Tightening(
            LpPoint(np.clip(lp.x, self._model.lower, self._model.upper), lp.prices, cuts=Cuts(*cuts, sides)),
            lp.reduced_costs,
            self._proved,
            lp.lower,
            lp.upper,
        )
