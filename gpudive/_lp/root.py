"""The root LP, solved once for all workers. HiGHS is the faster from cold; SoPlex takes its basis."""

from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from gpudive import _native
from gpudive._lp import highs
from gpudive._lp.highs import Status
from gpudive._model.types import Floats

_AT_LOWER, _BASIC, _AT_UPPER, _AT_ZERO = range(4)  # BasisStatus of native/lp/simplex.h
# Below this size a root LP ends within moments, and needs no callback, which takes the GIL at every pivot.
_INTERRUPTIBLE_SIZE = 10_000


@dataclass(frozen=True)
class Root:
    status: str  # "solved", "infeasible", or "unknown" (which includes unbounded).
    objective: float = -np.inf
    x: Floats | None = None  # By LP column, as are the reduced costs.
    reduced_costs: Floats | None = None
    basis: _native.Basis | None = None


def solve_root(lp: _native.Relaxation, stop: _native.Stop) -> Root:
    if lp.infeasible:
        return Root("infeasible")
    if lp.size == 0:
        return Root("solved", lp.offset, np.zeros(0), np.zeros(0))
    costs = np.abs(lp.cost)
    tolerance = float(np.clip(1e-4 * costs[costs > 0].min(initial=1), 1e-10, 1e-7))
    solver = highs.load(lp, stop, presolve="off", dual_feasibility_tolerance=tolerance)
    if lp.size > _INTERRUPTIBLE_SIZE:
        highs.interrupt_on(stop, solver.cbSimplexInterrupt)
    solver.run()
    if solver.getModelStatus() == Status.kInfeasible:  # A proof must hold at the check's own tolerance.
        solver = highs.load(lp, stop, presolve="off", primal_feasibility_tolerance=1e-6)
        highs.interrupt_on(stop, solver.cbSimplexInterrupt)
        solver.run()
    if solver.getModelStatus() != Status.kOptimal:
        return Root("infeasible" if solver.getModelStatus() == Status.kInfeasible else "unknown")
    solution = solver.getSolution()
    x = np.array(solution.col_value)
    basis = _basis(lp, solver, x, np.array(solution.row_value))
    return Root("solved", solver.getObjectiveValue() + lp.offset, x, np.array(solution.col_dual), basis)


def _basis(lp: _native.Relaxation, solver: Any, x: Floats, activity: Floats) -> _native.Basis | None:
    if not len(activity):
        return None
    status, basic = solver.getBasicVariables()  # Far quicker than getBasis, which makes an object of each.
    if status != highspy.HighsStatus.kOk:
        return None
    columns, rows = _resting(x, lp.lower, lp.upper), _resting(activity, lp.row_lower, lp.row_upper)
    columns[basic[basic >= 0]] = rows[~basic[basic < 0]] = _BASIC
    return _native.Basis(columns, rows)


def _resting(value: Floats, lower: Floats, upper: Floats) -> np.ndarray:
    nearer = np.where(value - lower <= upper - value, _AT_LOWER, _AT_UPPER)
    return np.where(np.isinf(lower) & np.isinf(upper), _AT_ZERO, nearer).astype(np.int32)
