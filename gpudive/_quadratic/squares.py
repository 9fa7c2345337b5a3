"""Writes a convex quadratic term as a sum of squares, each of one column or of one linear form."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from gpudive import _native
from gpudive._apart import Abandoned, call_in_time
from gpudive._model.types import Floats
from gpudive._quadratic.diagonal import Diagonal
from gpudive._quadratic.factors import (
    ROUNDOFF_SHIFT,
    coupled_columns,
    diagonal_surplus,
    eigenvalue_seconds,
    factor_seconds,
    is_dense,
    is_dominant,
    scaled,
    sparse_factor,
    square_part,
)

# Entries of the linear forms. More describe the objective better, and make each LP slower.
_MOST_DENSE_ENTRIES, _MOST_SPARSE_ENTRIES = 30_000, 500_000


class Squares(NamedTuple):
    """`x @ Q @ x` is `diagonal @ x**2`, plus the squares of `forms @ x`, plus a convex rest if `has_rest`."""

    diagonal: Floats  # (n,)
    forms: sparse.csr_array  # (r, n)
    has_rest: bool


def squares_of(Q: sparse.csr_array, is_convex: bool, stop: _native.Stop) -> Squares:
    diagonal, coupled = Q.diagonal(), coupled_columns(Q)
    # Where convexity is unproved, no bound rests on the squares, and the diagonal alone guides the search.
    if not len(coupled) or not is_convex:
        return Squares(diagonal, sparse.csr_array((0, len(diagonal))), False)
    own = _coupled_squares(square_part(Q, coupled), stop)
    diagonal[coupled] = own.diagonal
    forms = sparse.csr_array(own.forms @ sparse.eye_array(len(diagonal), format="csr")[coupled])
    forms.eliminate_zeros()
    return Squares(diagonal, forms, own.has_rest)


def _coupled_squares(block: sparse.csr_array, stop: _native.Stop) -> Squares:
    """By a factorisation if the run can afford one, and else by pairs of columns or not at all."""
    diagonal = block.diagonal()
    sizes = np.sqrt(diagonal)
    unit = scaled(block, 1 / sizes)
    found = Squares(np.zeros(len(sizes)), sparse.csr_array((0, len(sizes))), True)
    with suppress(Abandoned):
        if is_dense(unit):
            found = call_in_time(_dense_squares, unit, seconds=3 * eigenvalue_seconds(len(sizes)), stop=stop)
        else:
            found = call_in_time(_sparse_squares, unit, seconds=factor_seconds(unit, stop), stop=stop)
    if found.has_rest and not is_dense(unit) and block.nnz <= _MOST_SPARSE_ENTRIES:
        if is_dominant(block):
            return _pair_squares(block)
        if is_dominant(unit):
            found = _pair_squares(unit)
    return Squares(diagonal * found.diagonal, found.forms @ sparse.diags_array(sizes), found.has_rest)


def _pair_squares(dominant: sparse.csr_array) -> Squares:
    """Each product is part of the square of a sum or difference, and the diagonal keeps its surplus."""
    pairs = sparse.triu(dominant, 1, format="coo")
    roots, rows = np.sqrt(np.abs(pairs.data)), np.arange(pairs.nnz)
    places = np.append(rows, rows), np.append(pairs.row, pairs.col)
    values = np.append(roots, np.sign(pairs.data) * roots)
    forms = sparse.csr_array((values, places), shape=(pairs.nnz, dominant.shape[0]))
    return Squares(diagonal_surplus(dominant).clip(0), forms, False)


def _dense_squares(given: sparse.csr_array) -> Squares:
    """The directions in which it bends most."""
    unit = given.toarray()
    size, shares = len(unit), Diagonal(unit).values
    count = min(size, max(1, _MOST_DENSE_ENTRIES // size))
    bends, directions = linalg.eigh(unit - np.diag(shares), subset_by_index=(size - count, size - 1))
    matters = bends > ROUNDOFF_SHIFT
    forms = (directions[:, matters] * np.sqrt(bends[matters])).T
    return Squares(shares, sparse.csr_array(forms), bool(count < size and matters.all()))


def _sparse_squares(unit: sparse.csr_array) -> Squares:
    """A Cholesky factor of what is left without the diagonal's surplus."""
    surplus = (diagonal_surplus(unit) - 2 * ROUNDOFF_SHIFT).clip(0)
    shares = surplus if is_dominant(unit) else np.zeros(len(surplus))
    factor = sparse_factor(sparse.csr_array(unit - sparse.diags_array(shares)), ROUNDOFF_SHIFT)
    if factor is None or factor.nnz > _MOST_SPARSE_ENTRIES:
        return Squares(shares, sparse.csr_array((0, len(shares))), True)
    return Squares(shares, factor, False)
