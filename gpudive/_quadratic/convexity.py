"""Decides whether a quadratic objective is convex, or can be made so."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple, NoReturn

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components

from gpudive import _native
from gpudive._apart import Abandoned, call_in_time
from gpudive._model.errors import ModelError
from gpudive._model.types import Bools, Floats
from gpudive._quadratic.factors import (
    ROUNDOFF_SHIFT,
    coupled_columns,
    diagonal_surplus,
    eigenvalue_seconds,
    factor_seconds,
    is_definite,
    is_dense,
    is_dominant,
    scaled,
    square_part,
)

# On a unit diagonal, an eigenvalue counts as rounding down to this share of the largest row sum, and no lower
# than the last shift. That admits covariances with three or four digits.
_ROUNDING = 1e-3
_SHIFTS = (1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 3e-2)


class Convexity(NamedTuple):
    shift: Floats  # What the diagonal lacks for the matrix to be positive semidefinite.
    is_proved: bool  # False if the factorisation that would show it is beyond the run's time.


def convexity_of(
    Q: sparse.csr_array, binary: Bools, names: Sequence[str], shape: str, stop: _native.Stop
) -> Convexity:
    """Raises ModelError if no shift is admissible. `shape` says in that error what is not convex."""
    _, group = connected_components(Q, directed=False)
    among_binaries = np.bincount(group, ~binary)[group] == 0
    diagonal = Q.diagonal()
    coupled = np.isin(np.arange(len(diagonal)), coupled_columns(Q))
    shift = np.where(among_binaries & ~coupled, (-diagonal).clip(0), 0.0)
    for j in np.flatnonzero((diagonal < 0) & ~among_binaries)[:1].tolist():
        _refuse(shape, f"the square of '{names[j]}' has the wrong sign")
    products = np.flatnonzero(among_binaries & coupled)
    if len(products):
        shift[products] = _shift_of_binaries(square_part(Q, products), stop)
    others = np.flatnonzero(~among_binaries & coupled)
    if len(others):
        own_names = [names[j] for j in others.tolist()]
        try:
            shift[others] = diagonal[others] * _rounding_shift(square_part(Q, others), own_names, shape, stop)
        except Abandoned:
            return Convexity(shift, False)
    return Convexity(shift, True)


def _shift_of_binaries(block: sparse.csr_array, stop: _native.Stop) -> Floats | float:
    """Any shift is exact here, since a binary equals its square."""
    if is_dense(block):
        with suppress(Abandoned):
            lowest, _ = _lowest_eigenpair_in_time(block, stop)
            return max(0.0, ROUNDOFF_SHIFT * np.abs(block.data).max() - lowest)
    return (-diagonal_surplus(block)).clip(0)


def _rounding_shift(block: sparse.csr_array, names: list[str], shape: str, stop: _native.Stop) -> float:
    """As a share of the diagonal."""
    diagonal = block.diagonal()
    unit = scaled(block, np.maximum(diagonal, 1e-200) ** -0.5)
    worst = np.argmax(np.abs(unit.data))
    first, second = np.searchsorted(unit.indptr, worst, side="right") - 1, unit.indices[worst]
    if abs(unit.data[worst]) > 1 + _ROUNDING:
        _refuse(shape, f"the product of '{names[first]}' and '{names[second]}' outweighs their squares")
    if is_dominant(block) or is_dominant(unit):
        return 0.0
    seconds = factor_seconds(unit, stop)

    def suffices(shift: float) -> bool:
        return call_in_time(is_definite, unit, shift, seconds=seconds, stop=stop)

    if suffices(ROUNDOFF_SHIFT):
        return 0.0
    weights = abs(unit).sum(axis=1)  # How much each column has to do with a refusal.
    shifts = [shift for shift in _SHIFTS if shift <= _ROUNDING * weights.max()]
    if suffices(shifts[-1]):
        return next(shift for shift in shifts if suffices(shift))
    if is_dense(unit):
        with suppress(Abandoned):
            weights = np.abs(_lowest_eigenpair_in_time(unit, stop)[1])
    first, second = np.argsort(-weights, kind="stable")[:2]
    _refuse(shape, f"it bends the wrong way among '{names[first]}', '{names[second]}' and their neighbours")


def _lowest_eigenpair_in_time(matrix: sparse.csr_array, stop: _native.Stop) -> tuple[float, Floats]:
    return call_in_time(_lowest_eigenpair, matrix, seconds=eigenvalue_seconds(matrix.shape[0]), stop=stop)


def _lowest_eigenpair(matrix: sparse.csr_array) -> tuple[float, Floats]:
    values, vectors = linalg.eigh(matrix.toarray(), subset_by_index=(0, 0))
    return values[0], vectors[:, 0]


def _refuse(shape: str, cause: str) -> NoReturn:
    raise ModelError(f"gpudive cannot solve {shape} (non-convex): {cause}")
