"""Collects rows one at a time, for the libraries that hold a model as objects."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse

from gpudive._model.quadratic_rows import QuadraticRow, rows_of_terms


class Rows:
    def __init__(self) -> None:
        self._start = [0]
        self._columns: list[int] = []
        self._values: list[float] = []
        self._lower: list[float] = []
        self._upper: list[float] = []
        self._names: list[str] = []
        self.quadratic: list[QuadraticRow] = []

    def __len__(self) -> int:
        return len(self._names)

    def add(
        self, name: str, terms: Iterable[tuple[int, float]], lower: float | None, upper: float | None
    ) -> None:
        for column, value in terms:
            self._columns.append(column)
            self._values.append(value)
        self._start.append(len(self._columns))
        self._lower.append(limit(lower, -np.inf))
        self._upper.append(limit(upper, np.inf))
        self._names.append(name)

    def add_quadratic(
        self,
        name: str,
        products: Iterable[tuple[int, int, float]],
        terms: Iterable[tuple[int, float]],
        lower: float,
        upper: float,
    ) -> None:
        first, second, values = np.reshape(list(products), (-1, 3)).T
        self.quadratic += rows_of_terms(name, (first, second, values), terms, lower, upper)

    def arguments(self, n: int) -> dict[str, Any]:
        """The arguments of Problem that describe rows."""
        entries = (np.array(self._values, float), np.array(self._columns, int), self._start)
        matrix = sparse.csr_array(entries, shape=(len(self._names), n))
        sides = {"row_lower": self._lower, "row_upper": self._upper}
        return sides | {"A": matrix, "row_names": self._names, "quadratic_constraints": self.quadratic}


def limit(value: float | None, default: float) -> float:
    return default if value is None else value


def hessian_of(products: Iterable[tuple[int, int, float]], n: int) -> sparse.csr_array:
    """A Problem's Q for an objective with these products, each as two columns and a coefficient."""
    first, second, values = np.reshape(list(products), (-1, 3)).T
    return sparse.csr_array((2 * values, (first.astype(int), second.astype(int))), shape=(n, n))
