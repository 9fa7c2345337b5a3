"""Restates whole-number rows with large coefficients digit by digit, for solvers with relative tolerances.

Such a solver lets a budget of 1e9 be exceeded by hundreds of units. With `a = BASE * high + low`, the row
`a @ x <= b` holds exactly if some integer carry `k` has `low @ x - BASE * k <= b_low` and
`high @ x + k <= b_high`. No tolerance hides a unit in those rows.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gpudive._model.check import whole_rows
from gpudive._model.formulation import Formulation
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Floats, Ints

BASE = 1024
_LARGE = 0.1 / FEASIBILITY  # From here on, a relative tolerance comes near a whole unit.


class _Row(NamedTuple):
    columns: Ints
    values: Floats
    side: float  # The upper one.
    is_equation: bool


class Digits:
    """`model` has the given model's columns, and then the carries."""

    def __init__(self, given: Formulation) -> None:
        self._n = len(given.cost)
        self._low_rows: list[_Row] = []  # Row k defines carry k, which is its last column.
        matrix = given.matrix
        sizes = abs(matrix) @ np.ones(self._n)
        large = (
            whole_rows(matrix, given.integer) & (sizes >= _LARGE) & (sizes > BASE * np.diff(matrix.indptr))
        )
        top_rows = [self._split(row) for i in np.flatnonzero(large).tolist() for row in _sides(given, i)]
        self.model = self._restated(given, np.flatnonzero(~large), self._low_rows + top_rows)

    def with_carries(self, x: Floats) -> Floats:
        x = np.append(x, np.zeros(len(self._low_rows)))
        for row in self._low_rows:
            x[row.columns[-1]] = np.ceil((row.values @ x[row.columns] - row.side) / BASE)
        return x

    def _split(self, row: _Row) -> _Row:
        """Takes off low digits until small coefficients are left."""
        while np.abs(row.values).max() > BASE:
            high, high_side = np.trunc(row.values / BASE), np.trunc(row.side / BASE)
            columns = np.append(row.columns, self._n + len(self._low_rows))
            low = np.append(row.values - BASE * high, -BASE)
            self._low_rows.append(_Row(columns, low, row.side - BASE * high_side, row.is_equation))
            row = _Row(columns, np.append(high, 1), high_side, row.is_equation)
        return row

    def _restated(self, given: Formulation, kept: Ints, added: list[_Row]) -> Formulation:
        if not added:
            return given
        carries = len(self._low_rows)
        width = self._n + carries
        old = given.matrix[kept]
        old.resize((len(kept), width))
        starts = np.cumsum([0, *(len(row.columns) for row in added)])
        values = np.concatenate([row.values for row in added])
        columns = np.concatenate([row.columns for row in added])
        matrix = sparse.vstack([old, sparse.csr_array((values, columns, starts), (len(added), width))], "csr")
        matrix.eliminate_zeros()
        return replace(
            given,
            cost=np.append(given.cost, np.zeros(carries)),
            lower=np.append(given.lower, np.full(carries, -np.inf)),
            upper=np.append(given.upper, np.full(carries, np.inf)),
            integer=np.append(given.integer, np.ones(carries, bool)),
            matrix=matrix,
            row_lower=np.append(given.row_lower[kept], [r.side if r.is_equation else -np.inf for r in added]),
            row_upper=np.append(given.row_upper[kept], [row.side for row in added]),
        )


def _sides(model: Formulation, i: int) -> list[_Row]:
    entries = slice(model.matrix.indptr[i], model.matrix.indptr[i + 1])
    columns, values = model.matrix.indices[entries], model.matrix.data[entries]
    lower, upper = np.ceil(model.row_lower[i] - FEASIBILITY), np.floor(model.row_upper[i] + FEASIBILITY)
    if lower == upper:
        return [_Row(columns, values, upper, True)]
    both = _Row(columns, values, upper, False), _Row(columns, -values, -lower, False)
    return [row for row in both if np.isfinite(row.side)]
