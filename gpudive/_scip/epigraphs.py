"""Finds a SCIP model's quadratic rows, and its quadratic objective: a variable that one such row bounds."""

from typing import Any, NamedTuple

import numpy as np
import pyscipopt
from scipy import sparse

from gpudive._model.data import Epigraph
from gpudive._model.types import Floats, Ints
from gpudive._scip import library


class Columns(NamedTuple):
    """By place in `model.getVars()`. Costs are minimised, and bounds include a semi-continuous zero."""

    cost: Floats
    lower: Floats
    upper: Floats
    is_spare: np.ndarray  # Continuous, and in no constraint that gpudive has read.


def quadratic_rows_of(model: pyscipopt.Model, places: Ints) -> dict[int, "Row | None"]:
    """By the place of each nonlinear constraint. None for one that is not quadratic."""
    constraints = model.getConss(transformed=False)
    place = {variable.ptr(): j for j, variable in enumerate(model.getVars())}
    return {i: _quadratic_row(model, constraints[i], i, place) for i in places.tolist()}


def epigraphs_of(rows: dict[int, "Row | None"], columns: Columns) -> dict[int, Epigraph]:
    """For those rows that do nothing but define a cost."""
    if any(row is None for row in rows.values()):
        return {}
    uses = np.bincount(
        np.concatenate([row.columns for row in rows.values() if row]), minlength=len(columns.cost)
    )
    columns = columns._replace(is_spare=columns.is_spare & (uses == 1))
    found = {i: row and _epigraph(row, columns, len(rows) == 1) for i, row in rows.items()}
    return {i: epigraph for i, epigraph in found.items() if epigraph}


class Row(NamedTuple):
    """`lower <= linear @ v + v @ quadratic @ v / 2 <= upper`, with `v = x[columns]`."""

    name: str
    columns: Ints
    linear: Floats
    quadratic: sparse.csr_array
    lower: float
    upper: float


def _quadratic_row(
    model: pyscipopt.Model, constraint: Any, place_of_row: int, place: dict[int, int]
) -> Row | None:
    if not library.available() or not model.checkQuadraticNonlinear(constraint):
        return None
    products, squares, singles = model.getTermsQuadratic(constraint)
    pairs = [(place[a.ptr()], place[b.ptr()], value) for a, b, value in products]
    pairs += [(place[a.ptr()], place[a.ptr()], value) for a, value, _ in squares]
    terms = [(place[a.ptr()], value) for a, value in singles] + [
        (place[a.ptr()], value) for a, _, value in squares
    ]
    (first, second, values), (linear_columns, factors) = (
        np.reshape(pairs, (-1, 3)).T,
        np.reshape(terms, (-1, 2)).T,
    )
    columns = np.unique(np.concatenate([first, second, linear_columns])).astype(int)
    entries = np.searchsorted(columns, first), np.searchsorted(columns, second)
    half = sparse.csr_array((values, entries), shape=(len(columns), len(columns)))
    linear = np.bincount(np.searchsorted(columns, linear_columns), factors, len(columns)).astype(float)
    constant = library.quadratic_constant(model, place_of_row)
    lower, upper = (
        side * np.inf if model.isInfinity(abs(side)) else side - constant
        for side in (model.getLhs(constraint), model.getRhs(constraint))
    )
    return Row(constraint.name, columns, linear, sparse.csr_array(half + half.T), lower, upper)


def _epigraph(row: Row, columns: Columns, is_only: bool) -> Epigraph | None:
    is_linear = np.diff(row.quadratic.indptr) == 0
    fits = is_linear & columns.is_spare[row.columns] & (columns.cost[row.columns] * row.linear != 0)
    for k in np.flatnonzero(fits):
        column, factor = int(row.columns[k]), row.linear[k]
        side = int(np.sign(columns.cost[column]))
        # The cost pushes the variable against one side of the row. The other must not hold it back.
        binding, other = (row.lower, row.upper) if side * factor > 0 else (row.upper, row.lower)
        if not np.isfinite(binding) or (np.isfinite(other) and other != binding):
            continue
        linear = np.where(row.columns == column, 0, -row.linear / factor)
        epigraph = Epigraph(
            column,
            row.name,
            0 if other == binding else side,
            row.columns,
            -row.quadratic / factor,
            linear,
            binding / factor,
        )
        if _stays_within_bounds(epigraph, side, columns, is_only):
            return epigraph
    return None


def _stays_within_bounds(epigraph: Epigraph, side: int, columns: Columns, is_only: bool) -> bool:
    """A bound on the variable that could bind would be a quadratic constraint."""
    near, far = (side * bound[epigraph.column] for bound in (columns.lower, columns.upper)[::side])
    if near == -np.inf or far < np.inf:
        return far == np.inf
    quadratic = side * epigraph.quadratic
    is_diagonal = quadratic.count_nonzero() == np.count_nonzero(quadratic.diagonal())
    if not (is_only or is_diagonal) or quadratic.diagonal().min(initial=0) < 0:
        return False  # The only row is checked for convexity as the objective.
    used = epigraph.linear != 0
    slopes, own = side * epigraph.linear[used], epigraph.columns[used]
    ends = np.where(slopes > 0, columns.lower[own], columns.upper[own])
    least = slopes * ends
    if is_diagonal:
        bends = quadratic.diagonal()[used]
        least = np.maximum(
            least, np.where(bends > 0, -(slopes**2) / (2 * np.where(bends > 0, bends, 1)), -np.inf)
        )
    return side * epigraph.constant + least.sum() >= near - 1e-9 * (1 + abs(epigraph.constant))


def folded(epigraphs: list[Epigraph], cost: Floats) -> tuple[Floats, sparse.csr_array, float]:
    """The linear, quadratic and constant part of the objective, with each variable replaced by its row."""
    linear, constant, entries = cost.copy(), 0.0, []
    for epigraph in epigraphs:
        weight, terms = cost[epigraph.column], epigraph.quadratic.tocoo()
        linear[epigraph.columns] += weight * epigraph.linear
        linear[epigraph.column] = 0
        constant += weight * epigraph.constant
        entries.append(np.c_[epigraph.columns[terms.row], epigraph.columns[terms.col], weight * terms.data])
    rows, columns, values = np.vstack([np.zeros((0, 3)), *entries]).T
    places = rows.astype(int), columns.astype(int)
    return linear, sparse.csr_array((values, places), shape=(len(cost), len(cost))), constant
