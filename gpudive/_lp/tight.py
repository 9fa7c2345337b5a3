"""The root LP with cuts, round by round."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gpudive import _native
from gpudive._kernels import layout
from gpudive._model.formulation import Formulation
from gpudive._model.tolerances import margin
from gpudive._model.types import Floats, Ints

_ROUNDS_JUDGED = 6
_LEAST_CLOSING = 0.01  # Of the gap. If those rounds close less together, cutting has stalled.


@dataclass(frozen=True)
class Tightening:
    """All of it holds for every solution that is at least as good as the incumbent was at the time."""

    x: Floats  # (n,) This and the next are the LP's.
    reduced_costs: Floats
    bound: float  # At most the incumbent's objective.
    lower: Floats  # (n,)
    upper: Floats
    cuts: sparse.csr_array  # cuts @ x >= sides
    sides: Floats


class CutLoop:
    def __init__(self, model: Formulation, stop: _native.Stop, seed: int) -> None:
        self.lp = _native.TightLp(model, stop, seed)
        self.failed = False  # The LP cannot be solved, so there will be no more news.
        self._model = model
        self._values: list[float] = []  # Of the LP, after each round.
        self._solved = False

    def start_at(self, basis: _native.Basis, columns: Ints, rows: Ints) -> None:
        """From a relaxation's basis, the model's column for each of its own, and the origin of each row."""
        model = self._model
        by_column = np.full(len(model.cost), -1, np.int32)
        by_origin = np.full(len(model.row_lower) + 2 * len(model.switches.on), -1, np.int32)
        by_column[columns], by_origin[rows] = basis.columns, basis.rows
        self.lp.start_at(by_column, by_origin)

    def closing(self, incumbent: float) -> float:
        """The share of the gap that the last rounds have closed."""
        if len(self._values) <= _ROUNDS_JUDGED:
            return 1.0
        first, before, now = self._values[0], self._values[-1 - _ROUNDS_JUDGED], self._values[-1]
        gap = incumbent - before if incumbent < np.inf else now - first
        return (now - before) / max(gap, margin(now))

    def has_stalled(self, incumbent: float) -> bool:
        return self.failed or self.closing(incumbent) < _LEAST_CLOSING

    def advance(self, work: float, incumbent: float) -> Tightening | None:
        """Goes on for about this much work. Returns the state after the last round that it finishes."""
        lp, end, news = self.lp, self.lp.work + work, None
        while lp.work < end and not self.has_stalled(incumbent):
            if self._solved:
                if incumbent < np.inf:
                    lp.apply_cutoff(incumbent + margin(incumbent) - self._model.offset)
                lp.add_cuts()
            status = lp.solve(end)
            self._solved = status == layout.SOLVED
            self.failed = status not in (layout.SOLVED, layout.INTERRUPTED)
            if not self._solved:
                break
            self._values.append(lp.objective + self._model.offset)
            news = self._state(incumbent)
        return news

    def _state(self, incumbent: float) -> Tightening:
        lp = self.lp
        cuts, sides = lp.cuts()
        return Tightening(
            np.clip(lp.x, self._model.lower, self._model.upper),
            lp.reduced_costs,
            min(lp.proved_bound() + self._model.offset, incumbent),
            lp.lower,
            lp.upper,
            sparse.csr_array(cuts, shape=(len(sides), len(self._model.cost))),
            sides,
        )
