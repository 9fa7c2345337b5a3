"""A formulation in the terms of others: as an LP with integers, and as a `Problem`."""

import numpy as np
from scipy import sparse

from gpudive import _native
from gpudive._model.formulation import Formulation
from gpudive._model.problem import Problem
from gpudive._model.types import Floats


def matrix_of(lp: _native.LinearProgram) -> sparse.csc_array:
    return sparse.csc_array((lp.value, lp.index, lp.start), shape=(lp.rows, len(lp.cost)), copy=True)


def with_links(model: Formulation) -> tuple[sparse.csr_array, Floats, Floats]:
    """The rows and their sides, with `minimum * is_on <= y <= maximum * is_on` where those say anything."""
    lp = _native.lp_for_others(model)
    return matrix_of(lp).tocsr(), lp.row_lower.copy(), lp.row_upper.copy()


def as_problem(
    model: Formulation,
    cost: Floats,
    offset: float,
    added_bounds: Floats,
    rows: sparse.csr_array,
    row_lower: Floats,
    row_upper: Floats,
) -> Problem:
    """With another objective, further rows, and further continuous columns with these bounds (2, k)."""
    y, z, on, _ = model.switches
    # An indicator holds each switch's variable at zero, and so takes the place of the row of its maximum.
    lp = _native.lp_for_others(model)
    links = lp.origin - len(model.row_lower)
    kept = np.flatnonzero((links < 0) | (links % 2 == 1))
    closed = sparse.csr_array((np.ones(len(y)), (np.arange(len(y)), y)), (len(y), len(model.cost)))
    own = sparse.vstack([closed, matrix_of(lp).tocsr()[kept]], "csr")
    own.resize((own.shape[0], len(cost)))
    return Problem(
        cost,
        sparse.vstack([own, rows]),
        np.concatenate([np.full(len(y), -np.inf), lp.row_lower[kept], row_lower]),
        np.concatenate([np.zeros(len(y)), lp.row_upper[kept], row_upper]),
        lower=np.append(model.lower, added_bounds[0]),
        upper=np.append(model.upper, added_bounds[1]),
        integer=np.append(model.integer, np.zeros(added_bounds.shape[1], bool)),
        indicators=np.c_[np.arange(len(y)), z, 1 - on],
        offset=offset,
    )
