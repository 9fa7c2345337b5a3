"""Writes a convex quadratic term as a sum of squares, each of one column or of one linear form."""

from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from gpudive._model.types import Floats
from gpudive._quadratic.diagonal import Diagonal
from gpudive._quadratic.factors import (
    ROUNDOFF_SHIFT,
    coupled_columns,
    is_dense,
    scaled,
    sparse_factor,
    square_part,
)
from gpudive._quadratic.form import ConvexForm

# Entries of the linear forms. More describe the objective better, and make each LP slower.
_MOST_DENSE_ENTRIES, _MOST_SPARSE_ENTRIES = 30_000, 500_000


class Squares(NamedTuple):
    """`x @ Q @ x` is `diagonal @ x**2`, plus the squares of `forms @ x`, plus a convex rest if `has_rest`."""

    diagonal: Floats  # (n,)
    forms: sparse.csr_array  # (r, n)
    has_rest: bool


def squares_of(form: ConvexForm) -> Squares:
    diagonal, coupled = form.Q.diagonal(), coupled_columns(form.Q)
    if not len(coupled):
        return Squares(diagonal, sparse.csr_array((0, len(diagonal))), False)
    sizes = np.sqrt(diagonal[coupled])
    unit = scaled(square_part(form.Q, coupled), 1 / sizes)
    shares, forms, has_rest = _dense_squares(unit.toarray()) if is_dense(unit) else _sparse_squares(unit)
    diagonal[coupled] *= shares
    placing = sparse.csr_array(
        (sizes, (np.arange(len(coupled)), coupled)), shape=(len(coupled), len(diagonal))
    )
    forms = sparse.csr_array(forms @ placing)
    forms.eliminate_zeros()
    return Squares(diagonal, forms, has_rest)


def _dense_squares(unit: Floats) -> tuple[Floats, sparse.csr_array, bool]:
    """The directions in which it bends most."""
    size, shares = len(unit), Diagonal(unit).values
    count = min(size, max(1, _MOST_DENSE_ENTRIES // size))
    bends, directions = linalg.eigh(unit - np.diag(shares), subset_by_index=(size - count, size - 1))
    matters = bends > ROUNDOFF_SHIFT
    forms = (directions[:, matters] * np.sqrt(bends[matters])).T
    return shares, sparse.csr_array(forms), bool(count < size and matters.all())


def _sparse_squares(unit: sparse.csr_array) -> tuple[Floats, sparse.csr_array, bool]:
    """A Cholesky factor of what is left without the diagonal's surplus."""
    surplus = 2 - abs(unit).sum(axis=1)
    shares = (
        (surplus - 2 * ROUNDOFF_SHIFT).clip(0) if surplus.min() > -ROUNDOFF_SHIFT else np.zeros(len(surplus))
    )
    factor = sparse_factor(sparse.csr_array(unit - sparse.diags_array(shares)), ROUNDOFF_SHIFT)
    if factor is None or factor.nnz > _MOST_SPARSE_ENTRIES:
        return shares, sparse.csr_array((0, len(shares))), True
    return shares, factor, False
