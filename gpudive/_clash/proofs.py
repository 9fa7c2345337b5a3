"""Tests a part of a problem by propagation and by its LP, and names the members that a proof uses."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpudive import _native
from gpudive._clash.members import Part
from gpudive._clash.reasons import Propagation, Support
from gpudive._clock import WallClock
from gpudive._lp.root import Root, SimplexRoot
from gpudive._model.builder import NO_ROW
from gpudive._model.check import tidy, violations
from gpudive._model.links import matrix_of
from gpudive._model.types import Floats, Ints

_NOISE = 1e-11  # Of the largest multiplier, and of the terms that cancel in a column.


class Verdict(NamedTuple):
    is_feasible: bool | None  # None if that is not known.
    core: Ints | None = None  # The members that a proof seems to use. Only a test of their own makes it sure.
    # The row whose side adds most to an LP proof, as a demand does, and its share among such rows.
    largest_demand: tuple[int, float] | None = None


def by_propagation(part: Part, propagation: Propagation) -> Verdict:
    conflict = propagation.conflict
    return Verdict(False, _members_of(part, propagation, conflict)) if conflict else Verdict(None)


def by_lp(part: Part, propagation: Propagation, stop: _native.Stop) -> Verdict:
    """The LP has the bounds that propagation gives to integers, and to the variables of fixed switches."""
    model = propagation.model
    y, z, _, _ = model.switches
    is_taken = model.integer.copy()
    is_taken[y[propagation.lower[z] == propagation.upper[z]]] = True
    lower = np.where(is_taken, propagation.lower, np.minimum(model.lower, model.upper))
    lp = _native.lp_for_others(
        replace(model, lower=lower, upper=np.where(is_taken, propagation.upper, model.upper))
    )
    root = _solved(lp, stop)
    if root.x is not None:
        count = len(part.problem.c)
        x = tidy(part.problem, root.x[:count] * propagation.sign[:count])
        return Verdict(None if violations(part.problem, x) else True)
    if root.proof is None:
        return Verdict(None)

    multipliers = np.where(np.abs(root.proof) > _NOISE * np.abs(root.proof).max(), root.proof, 0)
    matrix, rows = matrix_of(lp), len(model.row_lower)
    totals = multipliers @ matrix
    used = np.flatnonzero(np.abs(totals) > _NOISE * (np.abs(multipliers) @ abs(matrix)))
    origins = lp.origin[multipliers != 0]
    switches = (origins[origins >= rows] - rows) // 2
    # A switch's row in the LP also rests on its variable's upper bound.
    bounds = [(int(j), bool(totals[j] > 0)) for j in used] + [(int(j), True) for j in y[switches]]
    reasons = {*origins[origins < rows].tolist(), *(rows + switches).tolist()}
    support = propagation.support_of([bound for bound in bounds if is_taken[bound[0]]], reasons)
    support.columns |= {j for j, _ in bounds if not is_taken[j]}
    largest = _largest_demand(propagation, lp, multipliers)
    return Verdict(False, _members_of(part, propagation, support), largest)


def _largest_demand(
    propagation: Propagation, lp: _native.Relaxation, multipliers: Floats
) -> tuple[int, float] | None:
    used = np.flatnonzero((multipliers != 0) & (lp.origin < len(propagation.row_origins)))
    sides = np.where(multipliers[used] > 0, lp.row_lower[used], lp.row_upper[used])
    parts = np.maximum(multipliers[used] * sides, 0)
    if not 0 < parts.sum() < np.inf:
        return None
    row = propagation.row_origins[lp.origin[used[parts.argmax()]]]
    return None if row == NO_ROW else (int(row), float(parts.max() / parts.sum()))


def _solved(lp: _native.Relaxation, stop: _native.Stop) -> Root:
    # HiGHS ties its thread count to the first run in each thread, and the caller's is the user's.
    with ThreadPoolExecutor(1, "gpudive") as thread:
        try:
            return thread.submit(SimplexRoot(lp, WallClock(stop)).advance, np.inf).result()
        except KeyboardInterrupt:
            stop.request()
            raise


def _members_of(part: Part, propagation: Propagation, support: Support) -> Ints:
    problem, model = part.problem, propagation.model
    reasons, rows = np.array(sorted(support.reasons), int), len(model.row_lower)
    origins = propagation.row_origins[reasons[reasons < rows]]
    own_rows = origins[origins != NO_ROW]
    # A semi-continuous variable's switch is one of its bounds. An indicator row's excess has bounds that
    # follow from those of the row's variables.
    conditional = own_rows[np.isin(own_rows, problem.indicators[:, 0])]
    switched = model.switches.variable[reasons[reasons >= rows] - rows]
    columns = np.concatenate([list(support.columns), switched, problem.A[conditional].indices]).astype(int)
    bounds = part.bounds[columns[columns < len(problem.c)]]
    if (origins == NO_ROW).any():  # Nothing says which set or general constraint such a row stands for.
        return np.unique(np.concatenate([part.rows[own_rows], part.bounds[part.bounds >= 0], part.others]))
    return np.unique(np.append(part.rows[own_rows], bounds[bounds >= 0]))
