"""Hands a small convex QP to DAQP, an active set solver."""

from typing import NamedTuple

import daqp
import numpy as np

from gpudive._model.types import Floats

_DAQP_INFINITY, _DAQP_EQUATION = 1e30, 5
_RIDGE = 1e-8  # Of the diagonal. It changes an optimum only by its square.


class QpSolution(NamedTuple):
    x: Floats
    objective: float
    prices: Floats  # Of the rows: positive where the upper side binds.


def solve_dense(
    hessian: Floats, cost: Floats, rows: Floats, lower: Floats, upper: Floats
) -> QpSolution | None:
    """`lower` and `upper` hold the bounds and then the sides."""
    n = len(cost)
    if not n:
        is_feasible = (lower <= 1e-9).all() and (upper >= -1e-9).all()
        return QpSolution(cost, 0.0, np.zeros(len(lower))) if is_feasible else None
    # DAQP's cure for a matrix that looks singular takes hundreds of steps, so it gets a unit diagonal.
    own = hessian.diagonal()
    is_curved = own.min() > 0
    units = np.ones(len(lower))
    units[:n] = np.sqrt(own if is_curved else np.where(own > 0, own, own.max() or 1))
    unit_hessian = hessian / np.outer(units[:n], units[:n])
    unit_hessian.flat[:: n + 1] += _RIDGE * is_curved
    kinds = np.where(lower == upper, _DAQP_EQUATION, 0).astype(np.intc)
    sides = np.minimum(upper * units, _DAQP_INFINITY), np.maximum(lower * units, -_DAQP_INFINITY)
    size = min(1.0, units[:n].min())
    settings = {"primal_tol": 1e-10 * size, "eps_prox": 0 if is_curved else -1e-6, "iter_limit": 500 + 10 * n}
    x, _, flag, info = daqp.solve(unit_hessian, cost / units[:n], rows / units[:n], *sides, kinds, **settings)
    if flag != 1 or not np.isfinite(x).all():
        return None
    x = np.minimum(np.maximum(x / units[:n], lower[:n]), upper[:n])
    return QpSolution(x, float((cost + hessian @ x / 2) @ x), info["lam"][n:])
