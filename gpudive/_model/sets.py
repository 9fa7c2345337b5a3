"""States cardinality and SOS2 sets by binaries and indicators, with no big M."""

from functools import partial

import numpy as np

from gpudive._model.builder import Builder
from gpudive._model.data import ModelData
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Bools, Floats, Ints


def add_sets(builder: Builder, problem: ModelData) -> Ints:
    """Returns the indicators that the sets need, as (row, binary, value) triples."""
    if not problem.cardinality and not problem.sos2:
        return np.zeros((0, 3), int)
    conditions = [_add_cardinality(builder, problem.cardinality), _add_sos2(builder, problem)]
    members, binaries, values = np.concatenate(conditions).T
    rows = builder.add_rows(builder.entries(len(members), np.arange(len(members)), members, 1), 0, 0)
    return np.c_[rows, binaries, values]


def _add_cardinality(builder: Builder, sets: list[tuple[Ints, int]]) -> Ints:
    """Each member gets a binary that allows it to be non-zero.

    Returns (member, binary, value) triples: the member is zero where the binary has that value.
    """
    if not sets:
        return np.zeros((0, 3), int)
    members = np.concatenate([columns for columns, _ in sets])
    owners = np.repeat(np.arange(len(sets)), [len(columns) for columns, _ in sets])
    allowed = builder.add_columns(len(members))
    builder.add_rows(builder.entries(len(sets), owners, allowed, 1), -np.inf, [most for _, most in sets])
    return np.c_[members, allowed, np.zeros_like(members)]


def _add_sos2(builder: Builder, problem: ModelData) -> Ints:
    """Each inner member gets a binary that splits the set there, as a branching on the set's order does.

    At 1 it makes all earlier members zero, and at 0 all later ones.
    Returns (member, binary, value) triples.
    """
    sets = [columns for columns in problem.sos2 if len(columns) > 2]
    if not sets:
        return np.zeros((0, 3), int)
    members, lengths = np.concatenate(sets), np.array([len(columns) for columns in sets])
    owners = np.repeat(np.arange(len(sets)), lengths)
    ends = np.cumsum(lengths)
    is_inner = np.ones(len(members), bool)
    is_inner[ends - lengths] = is_inner[ends - 1] = False
    inner = np.flatnonzero(is_inner)  # Like `ends`, these are places in `members`.
    is_share = _shares(builder, problem, members, owners)
    has_shares = (np.bincount(owners, is_share) > 0)[owners]
    split = np.full(len(members), -1)
    split[inner] = builder.add_columns(len(inner))
    builder.derivations.append(partial(_derive_splits, members, owners, split))

    ordered = inner[is_inner[inner + 1] & ~has_shares[inner]]
    _add_differences(builder, split[ordered + 1], split[ordered])
    _add_tails(builder, members[has_shares], owners[has_shares], is_share[has_shares], split[has_shares])
    earlier, later = inner[~is_share[inner - 1]], inner[~is_share[inner + 1]]
    return np.vstack(
        [
            np.c_[members[earlier - 1], split[earlier], np.ones_like(earlier)],
            np.c_[members[later + 1], split[later], np.zeros_like(later)],
        ]
    )


def _shares(builder: Builder, problem: ModelData, members: Ints, owners: Ints) -> Bools:
    """Which members are in a row of their set's own that makes non-negative members add up to 1."""
    matrix = builder.matrix[: problem.A.shape[0]]
    lengths = np.diff(matrix.indptr)
    row_of = np.repeat(np.arange(len(lengths)), lengths)
    side = builder.row_upper[: len(lengths)]
    misfits = (matrix.data != side[row_of]) | (builder.lower[matrix.indices] < 0)
    fits = (builder.row_lower[: len(lengths)] == side) & (np.bincount(row_of, misfits, len(lengths)) == 0)
    fits[problem.indicators[:, 0]] = False
    pattern = abs(matrix[fits]).sign()
    membership = builder.entries(owners[-1] + 1, owners, members, 1)
    has_repeats = np.diff(membership.indptr) < np.bincount(owners)
    overlap = (membership @ pattern.T).tocoo()
    is_inside = (overlap.data == np.diff(pattern.indptr)[overlap.col]) & ~has_repeats[overlap.row]
    chosen = np.full(membership.shape[0], -1)
    np.maximum.at(chosen, overlap.row[is_inside], overlap.col[is_inside])
    is_share = chosen[owners] >= 0
    if is_share.any():
        is_share[is_share] = pattern[chosen[owners[is_share]], members[is_share]] > 0
    return is_share


def _add_tails(builder: Builder, members: Ints, owners: Ints, is_share: Bools, split: Ints) -> None:
    """A member's tail is the sum of the shares from that member on, and each split lies between two tails.

    This is the incremental model of a piecewise linear function, whose LP has whole splits at every vertex.
    """
    if not len(members):
        return
    tails = builder.add_columns(len(members), integer=False)
    places, has_next = np.arange(len(members)), np.append(owners[1:] == owners[:-1], False)
    builder.lower[tails[np.append(True, ~has_next[:-1])]] = 1
    rows = np.concatenate([places, places[has_next], places[is_share]])
    columns = np.concatenate([tails, tails[places[has_next] + 1], members[is_share]])
    values = np.where(np.arange(len(rows)) < len(places), 1, -1)
    builder.add_rows(builder.entries(len(members), rows, columns, values), 0, 0)
    inner = np.flatnonzero(split >= 0)
    _add_differences(builder, split[inner], tails[inner])
    builder.add_switches("SOS2", tails[inner + 1], split[inner], 1)
    builder.derivations.append(partial(_derive_tails, members, owners, is_share, tails))


def _add_differences(builder: Builder, smaller: Ints, larger: Ints) -> None:
    rows = np.tile(np.arange(len(smaller)), 2)
    values = np.repeat([1, -1], len(smaller))
    builder.add_rows(builder.entries(len(smaller), rows, np.append(smaller, larger), values), -np.inf, 0)


def _derive_splits(members: Ints, owners: Ints, split: Ints, x: Floats) -> None:
    """A split is 1 if no earlier member is used. It stays open in a set that has an open member."""
    used = np.abs(x[members]) > FEASIBILITY
    before: Ints = np.cumsum(used) - used
    is_clear: Bools = before == before[np.searchsorted(owners, owners)]
    is_known = (split >= 0) & (np.bincount(owners, np.isnan(x[members]))[owners] == 0)
    x[split[is_known]] = is_clear[is_known]


def _derive_tails(members: Ints, owners: Ints, is_share: Bools, tails: Ints, x: Floats) -> None:
    shares = np.where(is_share, np.nan_to_num(x[members]), 0)
    before = np.cumsum(shares) - shares
    is_known = np.bincount(owners, np.isnan(x[members]))[owners] == 0
    x[tails[is_known]] = (1 - before + before[np.searchsorted(owners, owners)]).clip(0, 1)[is_known]
