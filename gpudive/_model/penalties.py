"""Finds the columns that only buy a violation, such as unmet demand, backlog or agency staff."""

import numpy as np

from gpudive._model.formulation import Formulation
from gpudive._model.types import Bools, Floats, Ints

_CONTRAST = 8.0  # A lower one would take dear suppliers for penalties, and a higher one miss mild penalties.
_MOST_ROWS = 2  # Of a continuous penalty. Backlog is in the balances of two periods.


def penalties_of(model: Formulation) -> Bools:
    """A penalty is in very few rows. In each, a unit of activity costs far more from it than from the row's
    ordinary columns, and far more than is usual in the model."""
    matrix = model.matrix
    m, n = matrix.shape
    heights = np.bincount(matrix.indices, minlength=n)
    is_candidate = (model.cost > 0) & np.isfinite(model.lower) & (model.lower < model.upper)
    is_candidate &= (heights > 0) & (heights <= np.where(model.integer, 1, _MOST_ROWS))
    is_candidate[model.switches.variable] = False
    is_candidate[model.switches.binary] = False
    prices = np.abs(model.cost[matrix.indices] / matrix.data)
    is_ordinary = (prices > 0) & (heights[matrix.indices] > 1)
    if not is_candidate.any() or not is_ordinary.any():
        return np.zeros(n, bool)

    # Geometric means, so that a penalty among a row's ordinary columns does not hide the others.
    rows = np.repeat(np.arange(m), np.diff(matrix.indptr))
    logs = np.log(prices, where=prices > 0, out=np.zeros(len(prices)))
    own = np.where(is_ordinary, logs, 0)
    others = np.bincount(rows[is_ordinary], minlength=m)[rows] - is_ordinary
    in_row = np.where(others > 0, (np.bincount(rows, own, m)[rows] - own) / np.maximum(others, 1), -np.inf)
    usual = np.maximum(in_row, np.quantile(logs[is_ordinary], 0.6))
    is_candidate[matrix.indices[logs < usual + np.log(_CONTRAST)]] = False
    return is_candidate


def scales_of(model: Formulation, penalties: Ints) -> Floats:
    """For each penalty, the value at which it alone would make up the largest side among its rows."""
    if not len(penalties):
        return np.zeros(0)
    entries = model.matrix[:, penalties].tocoo()
    sides = np.abs([model.row_lower, model.row_upper])
    largest = np.where(np.isfinite(sides), sides, 0).max(axis=0)
    scales = np.zeros(len(penalties))
    np.maximum.at(scales, entries.col, largest[entries.row] / np.abs(entries.data))
    return scales
