"""Quadratic constraints, each on the few variables that it has."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from gpudive._model.arguments import matrix_of, vector_of
from gpudive._model.errors import ModelError
from gpudive._model.tolerances import FEASIBILITY, INFINITY, ROUNDOFF
from gpudive._model.types import Floats, Ints

Products = tuple[ArrayLike, ArrayLike, ArrayLike]  # The two columns and the coefficient of each.
_CANCELLATION = 4 * np.finfo(float).eps


class QuadraticRow(NamedTuple):
    """`v @ Q @ v + a @ v <= upper`, with `v = x[columns]`. Its arrays never change."""

    name: str
    columns: Ints
    Q: sparse.csr_array  # Symmetric.
    a: Floats
    upper: float

    def activity(self, x: Floats) -> float:
        own = x[self.columns]
        return float(((self.Q @ own + self.a) * own).sum())

    def holds(self, x: Floats) -> bool:
        """Where the terms are small, as those of a variance are, the tolerance is a share of them.

        Far from zero, the terms are huge and cancel. So the relative tolerance is that of the tangent, and
        the terms themselves count only with the last digits that adding them up loses.
        """
        point = x[self.columns]
        own = np.abs(point)
        size = abs(self.upper) + float(((np.abs(self.Q.diagonal()) * own + np.abs(self.a)) * own).sum())
        tangent = float((np.abs(2 * (self.Q @ point) + self.a) * own).sum())
        tolerance = FEASIBILITY * min(1.0, size + FEASIBILITY) + ROUNDOFF * tangent + _CANCELLATION * size
        return bool(self.activity(x) - self.upper <= tolerance)

    def tangent_at(self, x: Floats) -> Floats:
        """(n,) The gradient."""
        gradient = np.zeros(len(x))
        gradient[self.columns] = 2 * (self.Q @ x[self.columns]) + self.a
        return gradient


def rows_of_terms(
    name: str, products: Products, terms: Iterable[tuple[int, float]], lower: float, upper: float
) -> list[QuadraticRow]:
    """One for each finite side. `solve` refuses one that is not convex."""
    first, second, values = (
        np.asarray(products[0], int),
        np.asarray(products[1], int),
        np.asarray(products[2], float),
    )
    linear_columns, factors = np.reshape(list(terms), (-1, 2)).T
    is_used = np.zeros(
        1 + int(max(first.max(initial=0), second.max(initial=0), linear_columns.max(initial=0))), bool
    )
    is_used[first] = is_used[second] = is_used[linear_columns.astype(int)] = True
    columns, place = np.flatnonzero(is_used), np.cumsum(is_used) - 1
    half = sparse.csr_array((values / 2, (place[first], place[second])), shape=(len(columns), len(columns)))
    Q = sparse.csr_array(half + half.T)
    a = np.bincount(place[linear_columns.astype(int)], factors, len(columns)).astype(float)
    if not (np.abs(np.append(Q.data, a)) < INFINITY).all() or not (lower < INFINITY and upper > -INFINITY):
        raise ModelError(f"the numbers of the quadratic constraint '{name}' must be finite")
    sides = [(1.0, float(upper))] * bool(upper < INFINITY) + [(-1.0, -float(lower))] * bool(lower > -INFINITY)
    return [QuadraticRow(name, columns, sign * Q, sign * a + 0.0, side + 0.0) for sign, side in sides]


def rows_of_argument(given: Iterable[Any], n: int) -> list[QuadraticRow]:
    """Of `(Q, a, upper)`, which a name may follow."""
    rows = []
    for k, each in enumerate(given):
        if isinstance(each, QuadraticRow):
            if each.columns.max(initial=-1) >= n:
                raise ModelError(
                    f"the quadratic constraint '{each.name}' has variables that the problem lacks"
                )
            rows.append(each)
            continue
        if not isinstance(each, Sequence) or len(each) not in (3, 4):
            raise ModelError("quadratic_constraints must be a list of (Q, a, upper) or (Q, a, upper, name)")
        name = str(each[3]) if len(each) == 4 else f"q{k}"
        Q = matrix_of(f"the Q of '{name}'", each[0], n).tocoo()
        if Q.shape[0] != n:
            raise ModelError(f"the Q of '{name}' has shape {Q.shape}; expected ({n}, {n})")
        a = vector_of(f"the a of '{name}'", 0.0 if each[1] is None else each[1], n)
        upper = vector_of(f"the side of '{name}'", each[2], 1)[0]
        terms = zip(np.flatnonzero(a).tolist(), a[a != 0].tolist(), strict=True)
        rows += rows_of_terms(name, (Q.row, Q.col, Q.data), terms, -np.inf, upper)
    return rows
