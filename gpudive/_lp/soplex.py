"""Makes SoPlex instances for the native dive loop."""

import numpy as np
import pyscipopt
from pyscipopt import SCIP_LPPARAM

from gpudive import _native
from gpudive._kernels import layout
from gpudive._model.types import Floats, Ints
from gpudive._scip import library


def new_simplex() -> _native.Simplex:
    return _native.soplex(library.address) if library.available() else _native.Forwarder(PortableLp())


class PortableLp:
    """The class Simplex of native/lp/simplex.h on `pyscipopt.LP`, which holds the GIL and copies lists."""

    def load(
        self,
        start: Ints,
        index: Ints,
        value: Floats,
        cost: Floats,
        lower: Floats,
        upper: Floats,
        row_lower: Floats,
        row_upper: Floats,
    ) -> None:
        self._lp = pyscipopt.LP()
        self._lp.setIntParam(SCIP_LPPARAM.PRESOLVING, 0)
        self._lp.setRealParam(SCIP_LPPARAM.FEASTOL, 1e-7)
        if len(row_lower):
            self._lp.addRows([[] for _ in row_lower], self._finite(row_lower), self._finite(row_upper))
        entries = list(zip(index.tolist(), value.tolist(), strict=True))
        columns = [entries[start[j] : start[j + 1]] for j in range(len(cost))]
        self._lp.addCols(columns, cost.tolist(), self._finite(lower), self._finite(upper))

    def _finite(self, values: Floats) -> list[float]:
        return np.clip(values, -self._lp.infinity(), self._lp.infinity()).tolist()

    def set_basis(self, columns: Ints, rows: Ints) -> None:
        self._lp.setBase(columns.tolist(), rows.tolist())

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        for change in zip(columns.tolist(), self._finite(lower), self._finite(upper), strict=True):
            self._lp.chgBound(*change)

    def set_costs(self, columns: Ints, costs: Floats) -> None:
        for change in zip(columns.tolist(), costs.tolist(), strict=True):
            self._lp.chgObj(*change)

    def solve(self, primal: bool, most_pivots: int) -> tuple[int, int, Floats | None]:
        self._lp.setIntParam(SCIP_LPPARAM.LPITLIM, most_pivots)
        try:
            self._lp.solve(dual=not primal)
        except Exception:  # PySCIPOpt raises nothing more specific.
            return layout.FAILED, 0, None
        pivots = self._lp.getNIterations()
        if self._lp.isOptimal():
            return layout.SOLVED, pivots, np.array(self._lp.getPrimal())
        if pivots >= most_pivots:
            return layout.INTERRUPTED, pivots, None
        return (layout.UNBOUNDED if self._lp.isPrimalFeasible() else layout.INFEASIBLE), pivots, None

    def reduced_costs(self) -> Floats:
        return np.array(self._lp.getRedcost(), float)
