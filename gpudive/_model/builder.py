"""A formulation under construction."""

from collections.abc import Callable
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from gpudive._model.data import ModelData
from gpudive._model.formulation import Formulation, Switches
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Bools, Floats, Ints

NO_ROW = -1


class Builder:
    """Starts as the problem, minimised. The user's columns stay first, multiplied by `sign`."""

    def __init__(self, problem: ModelData) -> None:
        # A switch is non-negative, so a variable that is zero or negative is mirrored.
        mirrored = problem.semicontinuous & (problem.lower <= problem.upper) & (problem.upper < 0)
        self.sign = np.where(mirrored, -1.0, 1.0)
        sense = -1.0 if problem.maximize else 1.0
        self.cost, self.offset = sense * self.sign * problem.c, sense * problem.offset
        lower = np.where(mirrored, -problem.upper, problem.lower)
        upper = np.where(mirrored, -problem.lower, problem.upper)
        self.integer = problem.integer.copy()
        self.lower = np.where(self.integer, np.ceil(lower - FEASIBILITY), lower) + 0.0
        self.upper = np.where(self.integer, np.floor(upper + FEASIBILITY), upper) + 0.0
        self.matrix = problem.A.copy()
        self.matrix.data *= self.sign[self.matrix.indices]
        self.row_lower, self.row_upper = problem.row_lower.copy(), problem.row_upper.copy()
        # For each row, the problem's row that it states, or NO_ROW if it stands for a set or a switch.
        self.row_origins = np.arange(len(self.row_lower))
        self.switches = Switches(np.zeros(0, int), np.zeros(0, int), np.zeros(0, int), np.zeros(0))
        # For each added column that follows from the user's: fills it in, in a point of the present width.
        self.derivations: list[Callable[[Floats], None]] = []
        self.kinds: list[str] = []  # How each switch was written.

    def add_columns(self, count: int, upper: ArrayLike = 1.0, integer: bool = True) -> Ints:
        """Free of cost, from zero up; binaries by default."""
        n = len(self.cost)
        self.cost, self.lower = (np.append(a, np.zeros(count)) for a in (self.cost, self.lower))
        self.upper = np.append(self.upper, np.full(count, upper))
        self.integer = np.append(self.integer, np.full(count, integer))
        self.matrix.resize((self.matrix.shape[0], n + count))
        return np.arange(n, n + count)

    def entries(self, count: int, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> sparse.csr_array:
        """`count` rows of the present width."""
        data = np.full(np.size(rows), values, dtype=float)
        places = (np.asarray(rows, int), np.asarray(columns, int))
        return sparse.csr_array((data, places), shape=(count, len(self.cost)))

    def add_rows(
        self, matrix: sparse.csr_array, lower: ArrayLike, upper: ArrayLike, origins: ArrayLike = NO_ROW
    ) -> Ints:
        m, count = self.matrix.shape[0], matrix.shape[0]
        if count:
            self.matrix = sparse.vstack([self.matrix, matrix], format="csr")
            self.row_lower = np.append(self.row_lower, np.full(count, lower))
            self.row_upper = np.append(self.row_upper, np.full(count, upper))
            self.row_origins = np.append(self.row_origins, np.full(count, origins))
        return np.arange(m, m + count)

    def drop_rows(self, rows: Ints) -> None:
        """Leaves them free, so that row numbers hold. Presolve removes them."""
        self.row_lower[rows], self.row_upper[rows] = -np.inf, np.inf

    def sides(self, rows: Ints) -> tuple[sparse.csr_array, Floats, Ints]:
        """Each finite side of `rows` as `a @ x <= b`, and its place in `rows`."""
        upper = np.flatnonzero(np.isfinite(self.row_upper[rows]))
        lower = np.flatnonzero(np.isfinite(self.row_lower[rows]))
        origin = np.append(upper, lower)
        a = self.matrix[rows[origin]]
        a.data[a.indptr[len(upper)] :] *= -1
        return a, np.append(self.row_upper[rows[upper]], -self.row_lower[rows[lower]]), origin

    def add_switches(self, kind: str, y: Ints, z: Ints, on: ArrayLike, minimum: ArrayLike = 0.0) -> None:
        added = (y, z, np.full(len(y), on, dtype=int), np.full(len(y), minimum))
        self.switches = Switches._make(map(np.concatenate, zip(self.switches, added, strict=True)))
        self.kinds += [kind] * len(y)

    def keep_switches(self, kept: Bools) -> None:
        self.switches = Switches._make(part[kept] for part in self.switches)
        self.kinds = list(compress(self.kinds, kept))

    def find_switches(self, y: Ints, z: Ints, on: Ints) -> Ints:
        """The first switch that matches each triple, or -1."""

        def key(y: Ints, z: Ints, on: Ints) -> Ints:
            return (y.astype(np.int64) * len(self.cost) + z) * 2 + on

        known, first = np.unique(key(*self.switches[:3]), return_index=True)
        wanted = key(y, z, on)
        at = np.searchsorted(known, wanted)
        return np.where(np.append(known, -1)[at] == wanted, np.append(first, -1)[at], -1)

    def finish(self) -> Formulation:
        return Formulation(
            self.cost,
            self.offset,
            self.lower,
            self.upper,
            self.integer,
            self.matrix,
            self.row_lower,
            self.row_upper,
            self.switches,
        )
