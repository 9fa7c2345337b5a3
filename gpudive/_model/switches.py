"""Finds the switches of a problem, however they are written."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from gpudive._model.builder import Builder
from gpudive._model.data import ModelData
from gpudive._model.sets import add_sets
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Bools, Floats, Ints


class Minimums(NamedTuple):
    """Rows that say `coefficient * y >= side` where `z == on`, and nothing else."""

    y: Ints
    z: Ints
    on: Ints
    side: Floats
    coefficient: Floats  # Positive.


_NO_COLUMNS = np.zeros(0, int)


def formulate(problem: ModelData, in_quadratic: Ints = _NO_COLUMNS) -> Builder:
    """`in_quadratic` are the columns of quadratic terms, of which the formulation says nothing."""
    builder = Builder(problem)
    _semicontinuous(builder, problem)
    indicators = np.vstack([problem.indicators, add_sets(builder, problem)])
    if len(indicators):
        _indicators_and_big_m_rows(builder, indicators, in_quadratic)
    else:
        _bound_integers(builder, in_quadratic)
        _big_m_rows(builder)
    _switched_binaries_to_rows(builder)
    return builder


def formulate_literally(problem: ModelData) -> Builder:
    """Every row of the problem stays a row, so that a proof can name it. No switch is looked for."""
    builder = Builder(problem)
    _semicontinuous(builder, problem)
    rows, binaries, values = np.vstack([problem.indicators, add_sets(builder, problem)]).T
    if len(rows):
        a, b, origin = builder.sides(rows)
        builder.drop_rows(rows)
        _general_indicators(builder, a, b, binaries[origin], values[origin], rows[origin])
    _switched_binaries_to_rows(builder)
    return builder


def _indicators_and_big_m_rows(builder: Builder, indicators: Ints, in_quadratic: Ints) -> None:
    """Either kind can give the minimum of a switch that the other kind has made."""
    rows, binaries, values = indicators.T
    a, b, origin = builder.sides(rows)
    builder.drop_rows(rows)
    z, value = binaries[origin], values[origin]
    handled = _indicators_to_zero(builder, a, b, z, value)
    _bound_integers(builder, np.append(a.indices, in_quadratic))
    _big_m_rows(builder)
    handled |= _indicators_to_minimum(builder, a, b, z, value)
    if not handled.all():
        _general_indicators(
            builder, a[~handled], b[~handled], z[~handled], value[~handled], rows[origin][~handled]
        )


def _switched_binaries_to_rows(builder: Builder) -> None:
    """Later stages rely on this: a switch's variable governs no switch. Such a variable is a binary, so
    `minimum z <= y <= z` says the same as its switch."""
    nested = np.isin(builder.switches.variable, builder.switches.binary)
    if not nested.any():
        return
    y, z, on, minimum = (part[nested] for part in builder.switches)
    rows = np.tile(np.arange(len(y)), 2)
    for factor, is_minimum in ((np.ones(len(y)), False), (minimum, True)):
        values = np.append(np.ones(len(y)), np.where(on, -factor, factor))
        links = builder.entries(len(y), rows, np.append(y, z), values)
        links.eliminate_zeros()
        side = np.where(on, 0, factor)
        builder.add_rows(links, side if is_minimum else -np.inf, np.inf if is_minimum else side)
    builder.keep_switches(~nested)


def _semicontinuous(builder: Builder, problem: ModelData) -> None:
    y = np.flatnonzero(problem.semicontinuous)
    if not len(y):
        return
    empty = y[builder.lower[y] > builder.upper[y]]
    builder.lower[empty] = builder.upper[empty] = 0
    y = y[builder.lower[y] > 0]  # An interval that contains zero needs no switch.
    minimum = builder.lower[y]
    builder.lower[y] = 0
    for kind, chosen in (("semi-continuous", ~builder.integer[y]), ("semi-integer", builder.integer[y])):
        z = builder.add_columns(chosen.sum())
        builder.add_switches(kind, y[chosen], z, 1, minimum[chosen])
        if problem._on_costs is not None:
            builder.cost[z] = (-1 if problem.maximize else 1) * problem._on_costs[y[chosen]]


def _single_terms(builder: Builder, a: sparse.csr_array, z: Ints) -> tuple[Ints, Ints, Floats]:
    """The rows with one term, on a non-negative column: the rows, columns and coefficients."""
    rows = np.flatnonzero(np.diff(a.indptr) == 1)
    y = a.indices[a.indptr[rows]]
    rows = rows[(builder.lower[y] >= 0) & (y != z[rows])]
    return rows, a.indices[a.indptr[rows]], a.data[a.indptr[rows]]


def _indicators_to_zero(builder: Builder, a: sparse.csr_array, b: Floats, z: Ints, value: Ints) -> Bools:
    """`z == value -> y <= 0`."""
    rows, y, coefficient = _single_terms(builder, a, z)
    chosen = (coefficient > 0) & (b[rows] == 0)
    builder.add_switches("indicator", y[chosen], z[rows[chosen]], 1 - value[rows[chosen]])
    return np.isin(np.arange(len(b)), rows[chosen])


def _indicators_to_minimum(builder: Builder, a: sparse.csr_array, b: Floats, z: Ints, value: Ints) -> Bools:
    """`z == value -> y >= s`, where z switches y."""
    rows, y, coefficient = _single_terms(builder, a, z)
    rows, y, coefficient = rows[coefficient < 0], y[coefficient < 0], coefficient[coefficient < 0]
    taken = _raise_minimums(builder, Minimums(y, z[rows], value[rows], -b[rows], -coefficient))
    return np.isin(np.arange(len(b)), rows[taken])


def _raise_minimums(builder: Builder, rows: Minimums) -> Bools:
    found = builder.find_switches(rows.y, rows.z, rows.on)
    whole = -_whole_times(-rows.side, rows.coefficient)
    minimum = np.where(builder.integer[rows.y], whole, rows.side / rows.coefficient)
    np.maximum.at(builder.switches.minimum, found[found >= 0], minimum[found >= 0])
    return found >= 0


def _whole_times(side: Floats, coefficient: Floats) -> Floats:
    """The largest integer with `coefficient * y <= side`, to the check's tolerance on that row."""
    return np.floor((side + FEASIBILITY * np.minimum(coefficient, 1) + 1e-15 * np.abs(side)) / coefficient)


def _big_m_rows(builder: Builder) -> None:
    """`s z <= y <= M z`, the same with `1 - z`, and `a @ x <= M z` for non-negative a and x."""
    one_sided = np.flatnonzero(np.isfinite(builder.row_lower) != np.isfinite(builder.row_upper))
    a, b, origin = builder.sides(one_sided)
    binary = builder.integer & (builder.lower >= 0) & (builder.upper <= 1)
    row_of = np.repeat(np.arange(len(b)), np.diff(a.indptr))

    def count(entries: Bools) -> Ints:
        return np.bincount(row_of[entries], minlength=len(b))

    is_z = binary[a.indices]
    fits = (count(is_z) == 1) & (count(~is_z) > 0) & (count(builder.lower[a.indices] < 0) == 0)
    at_z = np.flatnonzero(is_z & fits[row_of])
    if not len(at_z):
        return
    rows, z, g = row_of[at_z], a.indices[at_z], a.data[at_z]
    # The rest of the row is at most b - g z: zero where z is off, and `capacity` where it is on.
    on = (b[rows] == 0).astype(int)
    linked = (b[rows] == 0) | (b[rows] == g)
    capacity = np.where(on, -g, g)
    pair = np.diff(a.indptr)[rows] == 2
    at_y = np.where(at_z == a.indptr[rows], at_z + 1, at_z - 1)
    y, coefficient = a.indices[at_y], a.data[at_y]
    caps = linked & (capacity > 0) & (count(~is_z & (a.data < 0))[rows] == 0)
    source = one_sided[origin[rows]]

    single = caps & pair
    most = np.where(builder.integer[y], _whole_times(capacity, coefficient), capacity / coefficient)
    np.minimum.at(builder.upper, y[single], most[single])
    new = single & (builder.find_switches(y, z, on) < 0)
    builder.add_switches("big-M", y[new], z[new], on[new])
    floors = linked & pair & (capacity < 0) & (coefficient < 0)
    minimums = Minimums(y[floors], z[floors], on[floors], -capacity[floors], -coefficient[floors])
    builder.drop_rows(np.concatenate([source[caps], source[floors][_raise_minimums(builder, minimums)]]))

    several = caps & ~pair
    if several.any():
        a.data[at_z] = 0
        terms = a[rows[several]]
        terms.eliminate_zeros()
        _switch_excess(
            builder,
            "big-M",
            terms,
            np.zeros(several.sum()),
            z[several],
            on[several],
            capacity[several],
            source[several],
        )


def _bound_integers(builder: Builder, untouchable: Ints) -> None:
    """Some writers leave a binary without its upper bound. Either the rows imply it, or more is of no use."""
    suspects = builder.integer & (builder.lower == 0) & (builder.upper > 1)
    if not suspects.any():
        return
    a, b, _ = builder.sides(np.arange(len(builder.row_lower)))
    row, column, rising = np.repeat(np.arange(len(b)), np.diff(a.indptr)), a.indices, a.data > 0
    room = (b - _least(builder, a))[row]
    implied, known = builder.upper.copy(), rising & np.isfinite(room)
    np.minimum.at(implied, column[known], builder.lower[column[known]] + room[known] / a.data[known])
    builder.upper[suspects & (implied < 1.9)] = 1

    most = np.bincount(row, a.data * np.where(rising, implied[column], builder.lower[column]), len(b))
    suspects[column[~(rising | (most[row] + a.data <= b[row]))]] = False  # A row could need more than one.
    suspects[untouchable] = suspects[builder.switches.variable] = False
    builder.upper[suspects & (builder.cost >= 0)] = 1


def _general_indicators(
    builder: Builder, a: sparse.csr_array, b: Floats, z: Ints, value: Ints, sources: Ints
) -> None:
    """`z == value -> a @ x <= b` becomes a switch on the row's excess, which needs no big M."""
    most = -_least(builder, -a) - b
    needed = most > 0
    _switch_excess(
        builder,
        "indicator row",
        a[needed],
        b[needed],
        z[needed],
        1 - value[needed],
        most[needed],
        sources[needed],
    )


def _switch_excess(
    builder: Builder,
    kind: str,
    a: sparse.csr_array,
    b: Floats,
    z: Ints,
    on: Ints,
    most: Floats,
    sources: Ints,
) -> None:
    """`sources` are the rows that the new ones replace."""
    exact = _least(builder, a) >= b  # The excess is never negative, so an equation can define it.
    excess = builder.add_columns(len(b), most, integer=False)
    a.resize((len(b), len(builder.cost)))
    builder.add_rows(
        a - builder.entries(len(b), np.arange(len(b)), excess, 1),
        np.where(exact, b, -np.inf),
        b,
        builder.row_origins[sources],
    )
    builder.add_switches(kind, excess, z, on)
    builder.derivations.append(lambda x: x.put(excess, np.maximum(a @ x[: a.shape[1]] - b, 0)))


def _least(builder: Builder, a: sparse.csr_array) -> Floats:
    terms = a.data * np.where(a.data > 0, builder.lower[a.indices], builder.upper[a.indices])
    return np.bincount(np.repeat(np.arange(a.shape[0]), np.diff(a.indptr)), terms, a.shape[0]).astype(float)
