"""Completes the squares of quadratic constraints, by new variables that measure from their centres.

A disc far from zero has huge terms that cancel, and a cone with a radius such as `t + 1` does not look like
one. In the new variables, both are plain.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from gpudive._model.extended import with_columns, with_rows
from gpudive._model.problem import Problem
from gpudive._model.quadratic_rows import QuadraticRow, rows_of_terms
from gpudive._model.types import Floats, Ints

_FAR = 1e4  # The constant of a completed square is far if it is this many times what is left of the side.
_LARGEST_DENSE = 500  # Variables. The centre of a larger matrix is looked for only if that is diagonal.
_CANCELLED = 1e-12  # Relative. Less than this of a linear term is only rounding.


class Centred(NamedTuple):
    problem: Problem
    columns: Ints  # For each new variable, the one that it measures,
    centres: Floats  # and from where.

    def extended(self, x: Floats) -> Floats:
        return np.append(x, x[self.columns] - self.centres)


def centred(problem: Problem) -> Centred:
    n, rows = len(problem.c), list(problem.quadratic_constraints)
    columns: list[int] = []
    centres: list[float] = []
    for k, row in enumerate(rows):
        centre = _centre_of(row)
        if len(moved := np.flatnonzero(centre)):
            places = row.columns.copy()
            places[moved] = n + len(columns) + np.arange(len(moved))
            rows[k] = _shifted(row, centre, places)
            columns += row.columns[moved].tolist()
            centres += centre[moved].tolist()
    own, at, count = np.array(columns, int), np.array(centres), len(columns)
    if not count:
        return Centred(problem, own, at)
    names, may_be_zero = [f"{problem.names[j]} from its centre" for j in columns], problem.semicontinuous[own]
    upper = np.where(may_be_zero, problem.upper[own].clip(min=0), problem.upper[own])
    wider = with_columns(problem, names, upper=upper - at)
    wider.lower[n:] = np.where(may_be_zero, problem.lower[own].clip(max=0), problem.lower[own]) - at
    entries = (
        np.repeat([1.0, -1.0], count),
        (np.tile(np.arange(count), 2), np.append(own, n + np.arange(count))),
    )
    wider = with_rows(wider, names, sparse.csr_array(entries, shape=(count, n + count)), at, at)
    wider.quadratic_constraints = rows
    return Centred(wider, own, at)


def _centre_of(row: QuadraticRow) -> Floats:
    """Zero in the variables that need no shift."""
    Q, lengths, diagonal = row.Q, np.diff(row.Q.indptr), row.Q.diagonal()
    centre, squared = np.zeros(len(row.a)), np.flatnonzero(lengths)
    if not row.a[squared].any():
        return centre
    if Q.nnz == np.count_nonzero(diagonal):
        centre[squared] = -row.a[squared] / (2 * diagonal[squared])
    elif len(squared) <= _LARGEST_DENSE:
        centre[squared] = np.linalg.lstsq(Q[squared][:, squared].toarray(), -row.a[squared] / 2)[0]
    constant = _constant_of(row, centre)
    if abs(constant) > _FAR * max(abs(row.upper - constant), 1):
        return centre
    return np.where((lengths == 1) & (diagonal <= 0) & (np.abs(centre) > _CANCELLED), centre, 0)


def _constant_of(row: QuadraticRow, centre: Floats) -> float:
    return float((row.Q @ centre + row.a) @ centre)


def _shifted(row: QuadraticRow, centre: Floats, columns: Ints) -> QuadraticRow:
    linear, products = row.a + 2 * (row.Q @ centre), row.Q.tocoo()
    is_left = np.abs(linear) > _CANCELLED * (np.abs(row.a) + 2 * (abs(row.Q) @ np.abs(centre)))
    terms = zip(columns[is_left].tolist(), linear[is_left].tolist(), strict=True)
    side = row.upper - _constant_of(row, centre)
    side = side if abs(side) > 4 * np.finfo(float).eps * abs(row.upper) else 0.0
    pairs = columns[products.row], columns[products.col], products.data
    return rows_of_terms(row.name, pairs, terms, -np.inf, side)[0]
