"""Turns the arguments of a Problem into arrays, and names what is wrong with them."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from gpudive._model.errors import ModelError
from gpudive._model.names import CheckedNames
from gpudive._model.patterns import Lookup
from gpudive._model.tolerances import INFINITY
from gpudive._model.types import Floats, Ints


def is_amount(value: object) -> bool:
    """Whether it is a finite number of at least 0, as a tolerance, a gap or a charge must be."""
    return isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) < np.inf


def vector_of(label: str, given: ArrayLike, size: int) -> Floats:
    try:
        array = np.asarray(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise ModelError(f"{label} must be numbers: {error}") from None
    if array.shape not in ((), (size,)):
        raise ModelError(f"{label} has shape {array.shape}; expected ({size},) or one value")
    return np.full(size, array)


def flags_of(label: str, given: ArrayLike, size: int) -> Any:
    values = vector_of(label, given, size)
    if ((values != 0) & (values != 1)).any():
        raise ModelError(f"{label} must be true or false for each variable")
    return values.astype(bool)


def matrix_of(label: str, given: Any, n: int) -> sparse.csr_array:
    try:
        matrix = sparse.csr_array((0, n) if given is None else given, dtype=float, copy=True)
    except (TypeError, ValueError) as error:
        raise ModelError(f"{label} must be a matrix of numbers: {error}") from None
    if matrix.ndim != 2 or matrix.shape[1] != n:
        raise ModelError(f"{label} has shape {matrix.shape}; expected (rows, {n}), a column for each cost")
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix


def names_of(label: str, given: Sequence[str] | None, prefix: str, size: int) -> list[str]:
    if given is None:
        return [f"{prefix}{k}" for k in range(size)]
    if len(given) != size:
        raise ModelError(f"{label} has {len(given)} entries; expected {size}")
    return list(given if isinstance(given, CheckedNames) else map(str, given))


def limits_of(labels: tuple[str, str], low: ArrayLike, high: ArrayLike, names: list[str]) -> list[Floats]:
    limits = []
    for label, given, sign in zip(labels, (low, high), (-1, 1), strict=True):
        values = vector_of(label, given, len(names))
        for k in np.flatnonzero(~(sign * values > -INFINITY))[:1]:
            raise ModelError(f"the {label.replace('_', ' ')} bound of '{names[k]}' is {values[k]}")
        values[sign * values >= INFINITY] = sign * np.inf
        limits.append(values)
    return limits


def columns_of(label: str, given: ArrayLike, n: int) -> Ints:
    columns = np.array(given)
    if columns.size and (columns.dtype.kind not in "iu" or columns.min() < 0 or columns.max() >= n):
        raise ModelError(f"{label} must list columns from 0 to {n - 1}")
    return columns.astype(np.int64).ravel()


def with_named_entries(label: str, given: Any, names: Sequence[str], rest: Floats) -> Floats:
    """`rest`, with the entries replaced that `Lookup.entries` finds."""
    entries, values = Lookup(label, names).entries(given), np.array(rest, float)
    values[list(entries)] = vector_of(label, list(entries.values()), len(entries))
    return values
