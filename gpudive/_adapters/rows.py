"""Collects rows one at a time, for the libraries that hold a model as objects."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse


class Rows:
    def __init__(self) -> None:
        self._start = [0]
        self._columns: list[int] = []
        self._values: list[float] = []
        self._lower: list[float] = []
        self._upper: list[float] = []
        self._names: list[str] = []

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

    def arguments(self, n: int) -> dict[str, Any]:
        """The arguments of Problem that describe rows."""
        entries = (np.array(self._values, float), np.array(self._columns, int), self._start)
        matrix = sparse.csr_array(entries, shape=(len(self._names), n))
        return {"A": matrix, "row_lower": self._lower, "row_upper": self._upper, "row_names": self._names}


def limit(value: float | None, default: float) -> float:
    return default if value is None else value
