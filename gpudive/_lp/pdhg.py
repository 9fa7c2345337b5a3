"""PDHG on the relaxation of a subproblem, started from what it has learnt on another."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gpudive import _native
from gpudive._kernels.tables import Subproblem
from gpudive._model.formulation import Formulation
from gpudive._model.types import Floats, Ints

FINISHED = 1e-5  # The relative error at which PDHG leaves the root LP.
_RUN_OFF = 1e6  # Times the LP's largest bound or side. A point beyond that is of no use.


class Cuts(NamedTuple):
    """Rows `terms >= side`, in compressed form."""

    values: Floats
    columns: Ints
    starts: Ints
    sides: Floats

    def matrix(self, n: int) -> sparse.csr_array:
        return sparse.csr_array((self.values, self.columns, self.starts), shape=(len(self.sides), n))


@dataclass(frozen=True)
class LpPoint:
    """An LP's solution, exact or approximate, in the model's terms. Prices go by `Relaxation.origin`."""

    x: Floats  # (n,)
    prices: Floats  # (m + 2 k,) and then one for each of the cuts.
    column_reach: Floats | None = None  # (n,) PDHG's step sizes follow from the reaches.
    row_reach: Floats | None = None  # (m + 2 k,)
    cuts: Cuts | None = None  # Those that its LP has. An LP that starts from this point has them too.

    @property
    def n_cuts(self) -> int:
        return len(self.cuts.sides) if self.cuts else 0

    @property
    def cut_prices(self) -> Floats:
        return self.prices[len(self.prices) - self.n_cuts :]

    def without_cuts(self) -> "LpPoint":
        return replace(self, prices=self.prices[: len(self.prices) - self.n_cuts], cuts=None)


def has_run_off(x: Floats, lp: _native.Relaxation | Formulation) -> bool:
    """On an unbounded LP, PDHG follows a ray to values so large that rounding hides the rows."""
    largest = np.abs(x).max(initial=0)
    if largest <= _RUN_OFF:
        return False
    given = np.abs(np.concatenate([lp.lower, lp.upper, lp.row_lower, lp.row_upper]))
    return bool(largest > _RUN_OFF * given[np.isfinite(given)].max(initial=1))


class PdhgLp:
    def __init__(self, lp: _native.Relaxation, subproblem: Subproblem, start: LpPoint) -> None:
        self.lp, self._subproblem, self._start = lp, subproblem, start
        self.columns, self._origin = (
            subproblem.free[lp.position],
            lp.origin,
        )  # Of the model, by those of the LP.
        if start.column_reach is None or start.row_reach is None:
            self.solver = _native.Pdhg(lp, np.zeros(0), np.zeros(0))
        else:
            self.solver = _native.Pdhg(lp, start.column_reach[self.columns], start.row_reach[self._origin])
        self.solver.start_at(start.x[self.columns], start.prices[self._origin])

    def has_run_off(self) -> bool:
        return has_run_off(self.solver.primal(), self.lp)

    def lp_point(self) -> LpPoint:
        """Where the LP has no column, the start's values stay. So do its reaches: handed on from LP to LP,
        those of resting lines would shrink until the lines could not move."""
        start = self._start
        x, prices = start.x.copy(), np.zeros(len(start.prices))
        primal = self.solver.primal()
        if not has_run_off(primal, self.lp):
            x[self.columns], prices[self._origin] = primal, self.solver.dual()
        x = np.clip(np.nan_to_num(x), self._subproblem.lower, self._subproblem.upper)
        return replace(start, x=x, prices=np.nan_to_num(prices))

    def lp_point_with_reaches(self) -> LpPoint:
        lp_point = self.lp_point()
        if self.has_run_off():
            return lp_point
        return replace(
            lp_point,
            column_reach=spread(len(lp_point.x), self.columns, self.solver.column_reach()),
            row_reach=spread(len(lp_point.prices), self._origin, self.solver.row_reach()),
        )


def spread(size: int, places: Ints, values: Floats) -> Floats:
    """The values at their places, and their mean at all others."""
    whole = np.full(size, values.mean() if len(values) else 1.0)
    whole[places] = values
    return whole
