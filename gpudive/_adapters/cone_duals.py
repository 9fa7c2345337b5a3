"""The duals of CVXPY's conic form, those of its cones among them, with a solution's integers fixed."""

from typing import Any

import clarabel
import numpy as np
from cvxpy import settings as keys
from scipy import sparse

from gpudive._model.problem import Problem
from gpudive._model.types import Floats


def conic_duals(
    data: dict[str, Any], dimensions: Any, problem: Problem, x: Floats, seconds: float
) -> Floats | None:
    """For each row of the form, in CVXPY's signs. None if Clarabel does not get there in time."""
    n, matrix = len(x), sparse.csr_array(data[keys.A])
    identity, is_held = sparse.eye_array(n, format="csr"), problem.integer[:n]
    held = np.flatnonzero(is_held)
    lower, upper = (
        np.full(n, default if data.get(key) is None else data[key], float)
        for key, default in ((keys.LOWER_BOUNDS, -np.inf), (keys.UPPER_BOUNDS, np.inf))
    )
    below, above = (np.flatnonzero(np.isfinite(bound) & ~is_held) for bound in (lower, upper))
    rows = sparse.vstack([matrix, identity[held], -identity[below], identity[above]])
    sides = np.concatenate([data[keys.B], x[held], -lower[below], upper[above]])
    cones = [clarabel.ZeroConeT(dimensions.zero), clarabel.NonnegativeConeT(dimensions.nonneg)]
    cones += [clarabel.SecondOrderConeT(size) for size in dimensions.soc]
    cones += [clarabel.ZeroConeT(len(held)), clarabel.NonnegativeConeT(len(below) + len(above))]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.time_limit = False, 1, seconds
    Q = sparse.csc_matrix((n, n) if data.get(keys.P) is None else sparse.triu(data[keys.P]))
    solution = clarabel.DefaultSolver(
        Q, data[keys.C], sparse.csc_matrix(rows), sides, cones, settings
    ).solve()
    return np.array(solution.z[: matrix.shape[0]]) if str(solution.status).endswith("Solved") else None
