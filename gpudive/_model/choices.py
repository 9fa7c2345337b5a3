"""Finds set partitioning in a model: choices, in which one binary is 1, and rows that weigh them."""

import numpy as np
from scipy import sparse

from gpudive._model.formulation import Formulation
from gpudive._model.types import Ints

_FEWEST_OPTIONS = 3  # With two, plain propagation sees as much.


def choices_of(model: Formulation) -> tuple[Ints, Ints]:
    """For each row the choice that it weighs, and for each column its choice; -1 for none.

    A choice goes by the number of its row. A row weighs the choice that most of its columns belong to.
    """
    a, (m, n) = model.matrix, model.matrix.shape
    row_choice, column_choice = np.full(m, -1), np.full(n, -1)
    lengths = np.diff(a.indptr)
    binary = model.integer & (model.lower == 0) & (model.upper == 1)
    for i in np.flatnonzero((model.row_lower == 1) & (model.row_upper == 1) & (lengths >= _FEWEST_OPTIONS)):
        entries = slice(a.indptr[i], a.indptr[i + 1])
        columns = a.indices[entries]
        if (a.data[entries] == 1).all() and binary[columns].all() and (column_choice[columns] < 0).all():
            column_choice[columns] = i
    chosen = column_choice[a.indices] >= 0
    if chosen.any():
        places = np.repeat(np.arange(m), lengths)[chosen], column_choice[a.indices[chosen]]
        counts = sparse.coo_array((np.ones(chosen.sum()), places), shape=(m, m))
        counts.sum_duplicates()
        weighs = (counts.data >= _FEWEST_OPTIONS) & (2 * counts.data > lengths[counts.row])
        weighs &= counts.row != counts.col
        row_choice[counts.row[weighs]] = counts.col[weighs]
    return row_choice, column_choice
