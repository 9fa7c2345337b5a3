"""Decides whether a quadratic objective is convex, or can be made so."""

from collections.abc import Sequence
from typing import NoReturn

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components

from gpudive._model.errors import ModelError
from gpudive._model.types import Bools, Floats
from gpudive._quadratic.factors import (
    ROUNDOFF_SHIFT,
    coupled_columns,
    is_definite,
    is_dense,
    scaled,
    square_part,
)

# On a unit diagonal, an eigenvalue counts as rounding down to this share of the largest row sum, and no lower
# than the last shift. That admits covariances with three or four digits.
_ROUNDING = 1e-3
_SHIFTS = (1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 3e-2)


def convexifying_shift(Q: sparse.csr_array, binary: Bools, names: Sequence[str], shape: str) -> Floats:
    """What the diagonal of `Q` lacks to be positive semidefinite. `shape` is an error's word for that."""
    _, group = connected_components(Q, directed=False)
    among_binaries = np.bincount(group, ~binary)[group] == 0
    diagonal = Q.diagonal()
    coupled = np.isin(np.arange(len(diagonal)), coupled_columns(Q))
    shift = np.where(among_binaries & ~coupled, (-diagonal).clip(0), 0.0)
    for j in np.flatnonzero((diagonal < 0) & ~among_binaries)[:1].tolist():
        _refuse(shape, f"the square of '{names[j]}' has the wrong sign")
    products = np.flatnonzero(among_binaries & coupled)
    if len(products):
        shift[products] = _shift_of_binaries(square_part(Q, products))
    others = np.flatnonzero(~among_binaries & coupled)
    if len(others):
        own_names = [names[j] for j in others.tolist()]
        shift[others] = diagonal[others] * _rounding_shift(square_part(Q, others), own_names, shape)
    return shift


def _shift_of_binaries(block: sparse.csr_array) -> Floats | float:
    """Any shift is exact here, since a binary equals its square."""
    if is_dense(block):
        lowest = linalg.eigvalsh(block.toarray(), subset_by_index=(0, 0))[0]
        return max(0.0, ROUNDOFF_SHIFT * np.abs(block.data).max() - lowest)
    diagonal = block.diagonal()
    return (abs(block).sum(axis=1) - np.abs(diagonal) - diagonal).clip(0)


def _rounding_shift(block: sparse.csr_array, names: list[str], shape: str) -> float:
    """As a share of the diagonal."""
    diagonal = block.diagonal()
    unit = scaled(block, np.maximum(diagonal, 1e-200) ** -0.5)
    worst = np.argmax(np.abs(unit.data))
    first, second = np.searchsorted(unit.indptr, worst, side="right") - 1, unit.indices[worst]
    if abs(unit.data[worst]) > 1 + _ROUNDING:
        _refuse(shape, f"the product of '{names[first]}' and '{names[second]}' outweighs their squares")
    if is_definite(unit, ROUNDOFF_SHIFT):
        return 0.0
    row_sums = abs(unit).sum(axis=1)
    shifts = [shift for shift in _SHIFTS if shift <= _ROUNDING * row_sums.max()]
    if is_definite(unit, shifts[-1]):
        return next(shift for shift in shifts if is_definite(unit, shift))
    weights = (
        np.abs(linalg.eigh(unit.toarray(), subset_by_index=(0, 0))[1][:, 0]) if is_dense(unit) else row_sums
    )
    first, second = np.argsort(-weights, kind="stable")[:2]
    _refuse(shape, f"it bends the wrong way among '{names[first]}', '{names[second]}' and their neighbours")


def _refuse(shape: str, cause: str) -> NoReturn:
    raise ModelError(f"gpudive cannot solve an objective that is not {shape} (non-convex): {cause}")
