"""Proves a model with quadratic terms unbounded, by a ray from one of its solutions.

An interior point solver only proposes the ray. The proof is the test of each constraint along it, which
needs no convexity.
"""

import copy
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from gpudive import _native
from gpudive._apart import Abandoned, call_in_time
from gpudive._conic.refit import SECONDS_PER_ENTRY, Program, solve_program
from gpudive._continuous.prices import with_decisions_fixed
from gpudive._continuous.qp import Qp
from gpudive._model.problem import Problem
from gpudive._model.quadratic_rows import QuadraticRow
from gpudive._model.types import Floats

_LARGEST_DENSE = 500  # Variables. A ray leaves a larger quadratic term as it is, unless that is diagonal.
_FLAT = 1e-8  # Of the largest eigenvalue.
_NOISE = 1e-9  # Relative to the terms of a sum along the ray.
_LAST_DIGITS = 1e-15
_CLEAR_DESCENT = 1e-6  # Of the largest cost.


def has_ray(problem: Problem, x: Floats, stop: _native.Stop) -> bool:
    """Whether the objective improves without end from the solution `x`, with its decisions kept."""
    linear = copy.copy(problem)
    linear.quadratic_constraints = []
    qp = with_decisions_fixed(linear, x)
    if not qp.cost[np.isinf(qp.lower) | np.isinf(qp.upper)].any():
        return False
    used = np.flatnonzero(np.diff(qp.Q.indptr) + (qp.cost != 0))
    objective = QuadraticRow("", used, sparse.csr_array(qp.Q[used][:, used] / 2), qp.cost[used], 0.0)
    point, rows = np.pad(x, (0, len(qp.cost) - len(x))), problem.quadratic_constraints
    try:
        return any(
            _keeps_rows(qp, ray)
            and _last_slope(objective, point, ray) < -_CLEAR_DESCENT
            and all(_last_slope(row, point, ray) <= _NOISE for row in rows)
            for ray in _candidates(qp, [objective, *rows], stop)
        )
    except Abandoned:
        return False


def _keeps_rows(qp: Qp, ray: Floats) -> bool:
    change, noise = qp.matrix @ ray, _NOISE * (abs(qp.matrix) @ np.abs(ray))
    leaves_rows = (np.isfinite(qp.row_lower) & (change < -noise)) | (
        np.isfinite(qp.row_upper) & (change > noise)
    )
    leaves_bounds = (np.isfinite(qp.lower) & (ray < 0)) | (np.isfinite(qp.upper) & (ray > 0))
    return not (leaves_rows.any() or leaves_bounds.any())


def _last_slope(row: QuadraticRow, x: Floats, ray: Floats) -> float:
    """Of the row's activity far out along the ray, relative to its terms. It is infinite on a curve."""
    own = ray[row.columns]
    curvature, size = own @ (row.Q @ own), np.abs(own) @ (abs(row.Q) @ np.abs(own))
    if not -_NOISE * size <= curvature <= _LAST_DIGITS * size:
        return float(np.sign(curvature) * np.inf)
    gradient = 2 * (row.Q @ x[row.columns]) + row.a
    return float(gradient @ own / (np.abs(gradient) @ np.abs(own) or 1))


def _candidates(qp: Qp, rows: list[QuadraticRow], stop: _native.Stop) -> Iterator[Floats]:
    """The steepest ray lies on the cones' boundaries, so one from their inside follows it."""
    cost = qp.cost / np.abs(qp.cost).max()
    program = _recession(qp, rows, cost)
    for _ in range(2):
        seconds = SECONDS_PER_ENTRY * program.rows.nnz
        ray, _ = call_in_time(solve_program, program, seconds=seconds, stop=stop)
        if ray is None or cost @ ray > -_CLEAR_DESCENT:
            return
        yield np.where(np.abs(ray) > 100 * _NOISE, ray, 0)
        yield np.round(ray, 5)
        half_as_steep = sparse.csr_array(np.append(-cost, cost @ ray / 2)[np.newaxis])
        parts = program.rows[: program.equations], half_as_steep, program.rows[program.equations :]
        program = program._replace(
            cost=0 * cost, rows=sparse.vstack(parts, "csr"), inequalities=program.inequalities + 1
        )


def _recession(qp: Qp, rows: list[QuadraticRow], cost: Floats) -> Program:
    """The directions within the unit box along which no constraint is ever left."""
    n = len(cost)
    identity = sparse.eye_array(n, format="csr")
    matrix = sparse.vstack([qp.matrix, identity], "csr")
    has_lower = np.isfinite(np.append(qp.row_lower, qp.lower))
    has_upper = np.isfinite(np.append(qp.row_upper, qp.upper))
    equations = [matrix[np.flatnonzero(has_lower & has_upper)]]
    inequalities = [
        matrix[np.flatnonzero(has_lower & ~has_upper)],
        -matrix[np.flatnonzero(has_upper & ~has_lower)],
    ]
    cones = []
    for row in rows:
        spread = identity[row.columns]
        rising, falling = _principal_axes(row.Q)
        if falling.shape[0] == 1:
            # The bounds of a cone's radius say which of its two halves is meant.
            side = np.sign(falling @ np.where(np.isfinite(qp.lower[row.columns]), 1, -1))[0] or 1
            cones.append(sparse.vstack([side * falling, rising, sparse.csr_array((1, len(row.a)))]) @ spread)
        else:
            equations.append(rising @ spread)
            inequalities.append(-sparse.csr_array(row.a[np.newaxis]) @ spread)
    ends = np.cumsum([sum(each.shape[0] for each in part) for part in (equations, inequalities)])
    stacked = sparse.vstack([*equations, *inequalities, identity, -identity, *cones], "csr")
    constants = np.zeros((stacked.shape[0], 1))
    constants[ends[1] : ends[1] + 2 * n] = 1
    with_constants = sparse.hstack([stacked, sparse.csr_array(constants)], "csr")
    return Program(
        cost, with_constants, int(ends[0]), int(ends[1] - ends[0]) + 2 * n, [c.shape[0] for c in cones]
    )


def _principal_axes(Q: sparse.csr_array) -> tuple[sparse.csr_array, sparse.csr_array]:
    """P and N with `Q = P.T @ P - N.T @ N`, but for directions in which Q is nearly flat."""
    squared, identity = np.flatnonzero(np.diff(Q.indptr)), sparse.eye_array(Q.shape[0], format="csr")
    if Q.nnz == np.count_nonzero(Q.diagonal()):
        values, axes = Q.diagonal(), identity
    elif len(squared) <= _LARGEST_DENSE:
        values, vectors = np.linalg.eigh(Q[squared][:, squared].toarray())
        axes = sparse.csr_array(vectors.T) @ identity[squared]
    else:
        return identity[squared], identity[:0]
    flat = _FLAT * np.abs(values).max(initial=0)
    scaled = sparse.csr_array(sparse.diags_array(np.sqrt(np.abs(values))) @ axes)
    return scaled[np.flatnonzero(values > flat)], scaled[np.flatnonzero(values < -flat)]
