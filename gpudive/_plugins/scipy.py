"""`scipy.optimize.milp`'s interface."""

import warnings
from typing import Any

import numpy as np
from scipy import sparse

from gpudive._api import solve
from gpudive._model.errors import GpudiveWarning, ModelError
from gpudive._model.problem import Problem
from gpudive._result.result import is_within

_OPTIONS = {"disp": "display", "mip_rel_gap": "gap"} | {
    name: name for name in ("time_limit", "n_dives", "seed", "workers", "device", "strategy", "prove")
}
_STATUSES = {
    "optimal": (0, "Optimization terminated successfully."),
    "feasible": (1, "A limit was reached. The solution is feasible, but not proved optimal."),
    "no_solution": (1, "A limit was reached before a solution was found."),
    "infeasible": (2, "The problem is infeasible."),
    "unbounded": (3, "The problem is unbounded."),
}


def milp(
    c: Any, *, integrality: Any = None, bounds: Any = None, constraints: Any = None, options: Any = None
) -> Any:
    """Solves what `scipy.optimize.milp` solves, and semi-continuous variables with no upper bound too.

    It dives and then proves; `options={"prove": False}` asks for the dives alone. The other options are
    `time_limit`, `mip_rel_gap`, `disp`, `n_dives`, `seed`, `workers`, `device` and `strategy`.
    """
    from scipy.optimize import Bounds, OptimizeResult  # Slow to import, and needed only here.

    options = dict(options or {})
    if unknown := sorted(options.keys() - _OPTIONS.keys()):
        warnings.warn(f"gpudive.milp ignores the options {', '.join(unknown)}", GpudiveWarning, stacklevel=2)
    kinds = np.asarray(0 if integrality is None else integrality)
    if not np.isin(kinds, (0, 1, 2, 3)).all():
        raise ModelError("integrality must contain only 0, 1, 2 and 3")
    if not isinstance(bounds, Bounds):
        bounds = Bounds(0, np.inf) if bounds is None else Bounds(*bounds)
    rows = _constraints(constraints)
    problem = Problem(
        np.atleast_1d(c),
        sparse.vstack([sparse.csr_array(row.A) for row in rows]) if rows else None,
        np.concatenate([[], *(row.lb for row in rows)]),
        np.concatenate([[], *(row.ub for row in rows)]),
        lower=np.squeeze(bounds.lb),
        upper=np.squeeze(bounds.ub),
        integer=np.squeeze(kinds % 2),
        semicontinuous=np.squeeze(kinds >= 2),
    )
    known: dict[str, Any] = {_OPTIONS[name]: value for name, value in options.items() if name in _OPTIONS}
    known.setdefault("prove", True)
    result = solve(problem, **known)
    status, message = _STATUSES["optimal" if is_within(result, known.get("gap")) else result.status]
    solved = status < 2 and result.x is not None
    return OptimizeResult(
        status=status,
        success=status == 0,
        message=message,
        x=np.array(result.x) if solved else None,
        fun=result.objective if solved else None,
        mip_node_count=len(result.dives),
        mip_dual_bound=result.bound,
        mip_gap=result.gap,
    )


def _constraints(given: Any) -> list[Any]:
    """One constraint, a tuple `(A, lower, upper)`, or a sequence of either."""
    from scipy.optimize import LinearConstraint

    if given is None or isinstance(given, LinearConstraint):
        return [] if given is None else [given]
    if len(given) == 3:
        try:
            return [LinearConstraint(*given)]
        except (TypeError, ValueError):
            pass  # Three constraints, then.
    try:
        return [item if isinstance(item, LinearConstraint) else LinearConstraint(*item) for item in given]
    except TypeError as error:
        raise ModelError(
            f"constraints must be LinearConstraint objects or (A, lower, upper) tuples: {error}"
        ) from None
