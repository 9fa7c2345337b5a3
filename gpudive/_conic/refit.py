"""The best point of a conic form with given decisions, by Clarabel, an interior point solver."""

from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from gpudive import _native
from gpudive._apart import Abandoned, call_in_time
from gpudive._conic.form import Affine, Cone, ConicForm
from gpudive._model.types import Floats
from gpudive._quadratic.continuous import bounds_with_decisions
from gpudive._quadratic.factors import ROUNDOFF_SHIFT, is_dense, scaled, sparse_factor

# Cones are narrowed by these shares in turn. With the first, the solver's errors leave its point inside them.
_MARGINS = (2e-8, 0.0)
_AT_BOUND = 1e-9  # An interior point never quite gets there.
SECONDS_PER_ENTRY, _SECONDS_PER_DENSE_CUBE = 5e-6, 5e-9


class Program(NamedTuple):
    """Minimise `cost @ v`, where `rows @ [v, 1]` is zero, then not negative, then in cones of these sizes."""

    cost: Floats
    rows: sparse.csr_array
    equations: int
    inequalities: int
    cone_sizes: list[int]


def refitted(form: ConicForm, point: Floats, stop: _native.Stop) -> Floats | None:
    """None if no point was found, as a rule because these decisions leave none."""
    model, n = form.model, len(form.model.cost)
    lower, upper = bounds_with_decisions(model, point[:n])
    if (lower > upper).any():
        return None
    free = np.flatnonzero(lower < upper)
    held = np.append(np.where(lower < upper, 0, lower), 1)
    if not len(free):
        return held
    # A point of the form is `lift @ [v, 1]`.
    lift = sparse.hstack(
        [sparse.eye_array(n + 1, format="csc")[:, free], sparse.csc_array(held[:, np.newaxis])], "csr"
    )
    linear, equations = _linear_rows(form, lift, lower[free], upper[free])
    cones = [rows for cone in form.cones if (rows := _cone_rows(cone, lift, point)) is not None]
    seconds = SECONDS_PER_ENTRY * linear.nnz + _SECONDS_PER_DENSE_CUBE * sum(rows.nnz**1.5 for rows in cones)
    for margin in _MARGINS:
        narrowed = [
            sparse.diags_array(np.append(1 - margin, np.ones(rows.shape[0] - 1))) @ rows for rows in cones
        ]
        rows, sizes = sparse.vstack([linear, *narrowed], "csr"), [each.shape[0] for each in cones]
        program = Program(model.cost[free], rows, equations, linear.shape[0] - equations, sizes)
        try:
            v, is_hopeless = call_in_time(solve_program, program, seconds=seconds, stop=stop)
        except Abandoned:
            return None
        if v is not None:
            v = np.where(
                v - lower[free] < _AT_BOUND,
                lower[free],
                np.where(upper[free] - v < _AT_BOUND, upper[free], v),
            )
            return lift @ np.append(v, 1)
        if is_hopeless:
            break
    return None


def _linear_rows(
    form: ConicForm, lift: sparse.csr_array, lower: Floats, upper: Floats
) -> tuple[sparse.csr_array, int]:
    """The rows and the bounds that have a free column, and how many of them are equations. Those come
    first."""
    model = form.model
    matrix = sparse.vstack([model.matrix @ lift[:-1], sparse.eye_array(len(lower), len(lower) + 1)], "csr")
    least, most = np.append(model.row_lower, lower), np.append(model.row_upper, upper)
    matters = np.diff(matrix[:, :-1].indptr) > 0

    def over(sides: Floats, chosen: np.ndarray) -> sparse.csr_array:
        rows = np.flatnonzero(chosen & matters)
        places = np.arange(len(rows)), np.full(len(rows), len(lower))
        return matrix[rows] - sparse.csr_array((sides[rows], places), shape=(len(rows), len(lower) + 1))

    is_equation = least == most
    parts = [over(least, is_equation), over(least, ~is_equation & np.isfinite(least))]
    parts.append(-over(most, ~is_equation & np.isfinite(most)))
    return sparse.vstack(parts, "csr"), parts[0].shape[0]


def _cone_rows(cone: Cone, lift: sparse.csr_array, point: Floats) -> sparse.csr_array | None:
    """`z² <= r s` is the cone `|(r - s, 2 z)| <= r + s`. The factors are first made alike in size at
    `point`."""

    def lifted(affine: Affine) -> sparse.csr_array:
        return sparse.csr_array(affine.values[np.newaxis]) @ lift[affine.columns]

    own = lift[cone.columns]
    used = np.flatnonzero(np.diff(own.indptr))
    factor = _factor(sparse.csr_array(own[used].T @ cone.M[used][:, used] @ own[used]))
    norm, scale = np.sqrt(cone.square_at(point)), cone.scale.at(point)
    balance = norm / scale if norm > 0 and scale > 0 else 1.0
    room, scaled_up = lifted(cone.room) / balance, lifted(cone.scale) * balance
    rows = sparse.vstack([room + scaled_up, room - scaled_up, 2 * factor], "csr") / (norm or 1.0)
    return rows if rows[:, :-1].nnz else None


def _factor(matrix: sparse.csr_array) -> sparse.csr_array:
    """F, with `F.T @ F` as this positive semidefinite matrix."""
    used = np.flatnonzero(matrix.diagonal() > 0)
    sizes = np.sqrt(matrix.diagonal()[used])
    unit = scaled(matrix[used][:, used], 1 / sizes)
    factor = None if is_dense(unit) else sparse_factor(unit, ROUNDOFF_SHIFT)
    if factor is None:
        triangle, order, rank, _ = (
            linalg.lapack.dpstrf(unit.toarray()) if len(used) else (np.zeros((0, 0)), used, 0, 0)
        )
        factor = sparse.csr_array(np.triu(triangle)[:rank][:, np.argsort(order)])
    spread = sparse.csr_array((sizes, (np.arange(len(used)), used)), shape=(len(used), matrix.shape[0]))
    return sparse.csr_array(factor @ spread)


def solve_program(program: Program) -> tuple[Floats | None, bool]:
    """The optimum, and whether there is clearly none."""
    import clarabel  # It takes a while to load, and only these models need it.

    settings, count = clarabel.DefaultSettings(), len(program.cost)
    settings.verbose, settings.max_threads = False, 1
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = 1e-9
    cones = [clarabel.ZeroConeT(program.equations), clarabel.NonnegativeConeT(program.inequalities)]
    solution = clarabel.DefaultSolver(
        sparse.csc_matrix((count, count)),
        program.cost / (np.abs(program.cost).max() or 1),
        sparse.csc_matrix(-program.rows[:, :-1]),
        program.rows[:, [count]].toarray().ravel(),
        cones + [clarabel.SecondOrderConeT(size) for size in program.cone_sizes],
        settings,
    ).solve()
    status = str(solution.status)
    return np.array(solution.x) if status.endswith("Solved") else None, status.endswith("Infeasible")
