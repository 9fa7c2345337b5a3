"""Proofs that an LP is infeasible. A solver's word is not one: its multipliers are checked here."""

from typing import Any

import numpy as np

from gpudive import _native
from gpudive._model.links import matrix_of
from gpudive._model.tolerances import FEASIBILITY, ROUNDOFF
from gpudive._model.types import Floats

# Of the sizes of its terms: a column's coefficient in the sum of the rows is zero if it is smaller than this.
_CANCELLED = 1e-9
# Of the largest multiplier. Smaller ones may be a solver's noise, so the proof is also tried without them.
_NOISE = 1e-11


def is_proof(lp: _native.LinearProgram, multipliers: Floats) -> bool:
    """Whether the rows, times these, add up to a row that the columns' bounds cannot meet.

    A multiplier is positive for a row's lower side. The proof must also hold at the check's tolerance.
    """
    matrix = matrix_of(lp)
    sides = np.where(multipliers > 0, lp.row_lower, lp.row_upper)
    multipliers = np.where(np.isfinite(sides), multipliers, 0)
    sides = np.where(np.isfinite(sides), sides, 0)
    largest = np.abs(multipliers).max(initial=0)
    for kept in (multipliers, np.where(np.abs(multipliers) > _NOISE * largest, multipliers, 0)):
        total, sizes = kept @ matrix, np.abs(kept) @ abs(matrix)
        ends = np.where(total > 0, lp.upper, lp.lower)
        ends[np.isinf(ends) & (np.abs(total) <= _CANCELLED * sizes)] = 0
        shortfall = (kept * sides).sum() - (total * ends).sum()
        roundoff = ROUNDOFF * (np.abs(kept * sides).sum() + np.abs(total * ends).sum())
        if shortfall > FEASIBILITY * largest + roundoff:
            return True
    return False


def make_elastic(highs: Any, lp: _native.Relaxation) -> None:
    """Turns a loaded LP into that of its least total violation. That always has an optimum."""
    columns = len(lp.cost)
    highs.changeColsCost(columns, np.arange(columns, dtype=np.int32), np.zeros(columns))
    for sign, sides in ((1.0, lp.row_lower), (-1.0, lp.row_upper)):
        rows = np.flatnonzero(np.isfinite(sides)).astype(np.int32)
        count, ones = len(rows), np.ones(len(rows))
        starts = np.arange(count, dtype=np.int32)
        highs.addCols(count, ones, 0 * ones, np.inf * ones, count, starts, rows, sign * ones)
