"""Splits a formulation into blocks of columns that only a few rows link."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gpudive import _native
from gpudive._model.deadline import NO_LIMIT, check_time
from gpudive._model.formulation import Formulation
from gpudive._model.types import Bools, Floats, Ints

NO_BLOCK = -1
_MOST_LINKING_SHARE = 0.15  # Of the rows. With more, a block has too little freedom of its own.
_MOST_SHARED_SHARE = 0.1  # With more columns outside every block, the blocks would decide too little.
_LARGEST_BLOCK_SHARE = 0.5  # Of the columns, and of the integers. A larger block is nearly the whole model.
_FEWEST_INTEGERS = 8  # Smaller components are packed together, since every solve has a fixed cost.
_TALL_COLUMN = 2.0  # A column may link blocks if it has this many times the rows that nearly all others have.


@dataclass(frozen=True)
class Decomposition:
    """A column in no block is either in linking rows only, or shared by the blocks whose rows it is in."""

    count: int
    of_column: Ints  # (n,) The block of each column, or NO_BLOCK.
    of_row: Ints  # (m,) The block of each row, or NO_BLOCK for a linking row.


class _Split(NamedTuple):
    badness: float
    labels: Ints  # (n,) Equal for the columns of one connected component, and NO_BLOCK for shared ones.
    linking: Bools  # (m,)


def decompose(model: Formulation, stop: _native.Stop = NO_LIMIT) -> Decomposition | None:
    """The split with the smallest blocks for the fewest linking rows, or None if there is no good one.

    Raises OutOfTime if the stop comes first.
    """
    if model.integer.sum() < 2 * _FEWEST_INTEGERS:
        return None
    heights = np.bincount(model.matrix.indices, minlength=len(model.cost))
    tall = heights > _TALL_COLUMN * np.quantile(heights, 0.99)
    tall[model.switches.variable] = False
    tall[model.switches.binary] = False
    is_inequality = model.row_lower < model.row_upper
    may_link = is_inequality | _has_slacks_both_ways(model, heights)
    # Rows that link are mostly long. Capacities are the likeliest, even where balances are longer.
    by_length = np.diff(model.matrix.indptr) * may_link
    capacities_last = by_length + (is_inequality & (by_length > 3)) * by_length.max(initial=0)
    splits: list[_Split] = []
    for rank in (capacities_last, by_length):
        for shared in [np.zeros_like(tall), tall][: 1 + int(tall.any())]:
            splits += _splits(model, rank, shared, stop)
    for split in sorted(splits, key=lambda split: split.badness):
        decomposition = _numbered(model, split)
        if decomposition.count > 1 and (decomposition.of_column == NO_BLOCK).mean() <= _MOST_SHARED_SHARE:
            return decomposition
    return None


def _has_slacks_both_ways(model: Formulation, heights: Ints) -> Bools:
    """One block alone cannot change what it gives to an equation, unless slacks make up the difference."""
    is_slack = (heights == 1) & np.isinf(model.upper)
    is_slack[model.switches.variable] = False
    return ((model.matrix > 0) @ is_slack) & ((model.matrix < 0) @ is_slack)


def _splits(model: Formulation, rank: Ints, shared: Bools, stop: _native.Stop) -> list[_Split]:
    """Joins the columns that are not `shared` by ever more rows, in the order of `rank`.

    Returns the stages at which few rows link, and no component is too large.
    """
    matrix = model.matrix
    m, n = matrix.shape
    is_own = ~shared[matrix.indices]
    rows, columns = np.repeat(np.arange(m), np.diff(matrix.indptr))[is_own], matrix.indices[is_own]
    labels = _joined(np.arange(n), model.switches.variable, model.switches.binary)
    splits = []
    for limit in _limits(rank):
        check_time(stop)
        same_row = rows[1:] == rows[:-1]
        joins = same_row & (rank[rows[1:]] <= limit)
        labels = _joined(labels, columns[1:][joins], columns[:-1][joins])
        sizes = np.bincount(labels) / n
        most_integers = np.bincount(labels[model.integer]).max() / model.integer.sum()
        if max(sizes.max(), most_integers) > _LARGEST_BLOCK_SHARE:
            break
        linking = np.zeros(m, bool)
        linking[rows[1:][same_row & (labels[columns[1:]] != labels[columns[:-1]])]] = True
        if linking.sum() <= _MOST_LINKING_SHARE * m:
            badness = 2 * linking.sum() / max(m, 1) + shared.mean() + float((sizes**2).sum())
            splits.append(_Split(badness, np.where(shared, NO_BLOCK, labels), linking))
        rows, columns = rows[linking[rows]], columns[linking[rows]]
    return splits


def _limits(rank: Ints) -> Floats:
    """The highest rank of each stage. Stages end where the ranks jump, and wherever half the rest is in."""
    if not len(rank):
        return np.array([np.inf])
    left_out = 2 * _MOST_LINKING_SHARE * 0.5 ** np.arange(int(np.log2(len(rank) + 1)))
    limits = np.quantile(rank, 1 - left_out, method="lower")
    ranks = np.unique(rank)
    before_jumps = ranks[:-1][np.diff(ranks) > 0.25 * ranks[:-1]]
    return np.unique(np.concatenate([limits, before_jumps[before_jumps > limits[0]], [np.inf]]))


def _joined(labels: Ints, first: Ints, second: Ints) -> Ints:
    """New labels, which are also equal for the two columns of each pair."""
    count = int(labels.max()) + 1
    edges = sparse.coo_array((np.ones(len(first), bool), (labels[first], labels[second])), (count, count))
    return connected_components(edges, directed=False)[1][labels]


def _numbered(model: Formulation, split: _Split) -> Decomposition:
    """Makes blocks of the components that have a row or a switch of their own."""
    matrix, labels = model.matrix, split.labels
    row_labels = np.maximum.reduceat(labels[matrix.indices], matrix.indptr[:-1])
    row_labels[split.linking] = NO_BLOCK
    components = np.setdiff1d(np.append(row_labels, labels[model.switches.binary]), NO_BLOCK)
    integers = np.bincount(labels[model.integer] + 1, minlength=labels.max() + 2)[components + 1]
    is_large = integers >= _FEWEST_INTEGERS
    packs = np.cumsum(integers[~is_large]) // (4 * _FEWEST_INTEGERS)
    numbers = np.full(labels.max() + 2, NO_BLOCK)  # The last entry is for the label NO_BLOCK.
    numbers[components[is_large]] = np.arange(is_large.sum())
    numbers[components[~is_large]] = is_large.sum() + np.unique(packs, return_inverse=True)[1]
    return Decomposition(int(numbers.max()) + 1, numbers[labels], numbers[row_labels])
