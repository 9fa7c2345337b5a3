"""The rows that link blocks, and the slack columns that absorb what the blocks do to them."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from gpudive._model.blocks import NO_BLOCK, Decomposition
from gpudive._model.formulation import Formulation
from gpudive._model.types import Floats, Ints

NO_SLACK = -1
_MOST_SLACKS = 6  # Of one row. Further ones are held, like the columns that blocks share.
_ROOM = 1e-7  # A smaller excess is left as it is, since the check allows it.


class Absorbed(NamedTuple):
    """The cheapest use of some rows' slacks."""

    values: Floats  # (rows, slacks)
    costs: Floats  # (rows,)
    violation: Floats  # (rows,) What is left: positive above the upper side, and negative below the lower.


class LinkingRows:
    """A row's *activity* is that of the columns other than its slacks."""

    def __init__(self, model: Formulation, decomposition: Decomposition) -> None:
        rows = np.flatnonzero(decomposition.of_row == NO_BLOCK)
        self.rows = rows  # In the whole model.
        self.lower, self.upper = model.row_lower[rows], model.row_upper[rows]
        entries = model.matrix[rows].tocoo()
        heights = np.bincount(model.matrix.indices, minlength=len(model.cost))
        cheap_bound = np.where(model.cost < 0, model.upper, model.lower)
        is_slack = (decomposition.of_column == NO_BLOCK) & (heights == 1) & np.isfinite(cheap_bound)

        # Each row's slacks, by their cost for a unit of activity.
        found = np.flatnonzero(is_slack[entries.col])
        prices = np.abs(model.cost[entries.col[found]] / entries.data[found])
        found = found[np.lexsort((prices, entries.row[found]))]
        places = np.arange(len(found)) - np.searchsorted(entries.row[found], entries.row[found])
        found, places = found[places < _MOST_SLACKS], places[places < _MOST_SLACKS]
        self.slacks = np.full((len(rows), places.max(initial=-1) + 1), NO_SLACK)  # (rows, slacks)
        self.coefficients = np.zeros(self.slacks.shape)
        self.slacks[entries.row[found], places] = entries.col[found]
        self.coefficients[entries.row[found], places] = entries.data[found]

        exists = self.slacks != NO_SLACK
        self._cost = np.where(exists, model.cost[self.slacks], 0)
        self._rest = np.where(exists, cheap_bound[self.slacks], 0)
        self._range = np.where(exists, (model.upper - model.lower)[self.slacks], 0)
        self._is_integer = exists & model.integer[self.slacks]
        entries.data[found] = 0
        self.matrix = sparse.csr_array(entries)  # (rows, n)
        self.matrix.eliminate_zeros()

    def __len__(self) -> int:
        return len(self.lower)

    def absorb(
        self, activity: Floats, rows: Ints | slice = slice(None), limits: Floats | None = None
    ) -> Absorbed:
        """`activity` is that of the chosen rows. A slack that is dearer than its row's limit is forbidden."""
        values, coefficients = self._rest[rows].copy(), self.coefficients[rows]
        lower, upper = self.lower[rows], self.upper[rows]
        total = activity + (values * coefficients).sum(axis=1)
        for place in range(values.shape[1]):
            cost = self._cost[rows, place]
            direction = np.where(cost < 0, -1, 1)
            effect = direction * coefficients[:, place]  # On the row, of a unit's step from the cheap bound.
            excess = _excess(total, lower, upper)
            helps = excess * effect < 0
            if limits is not None:
                helps &= np.abs(cost) <= limits * np.abs(effect)
            step = np.divide(-excess, effect, out=np.zeros(len(total)), where=helps)
            step = np.where(self._is_integer[rows, place], np.ceil(step - _ROOM), step)
            step = np.minimum(step, self._range[rows, place])
            values[:, place] += direction * step
            total += effect * step
        return Absorbed(values, (values * self._cost[rows]).sum(axis=1), _excess(total, lower, upper))

    def costs(self, activity: Floats, rows: Ints, weights: Floats | None) -> Floats:
        """Of the chosen rows' slacks and weighted violations. Without weights, a violation costs infinity."""
        absorbed = self.absorb(activity, rows, weights)
        if weights is None:
            return np.where(absorbed.violation != 0, np.inf, absorbed.costs)
        return absorbed.costs + weights * np.abs(absorbed.violation)

    def fit_slacks(self, x: Floats) -> None:
        """Gives the slacks of `x` their cheapest values."""
        exists = self.slacks != NO_SLACK
        x[self.slacks[exists]] = self.absorb(self.matrix @ x).values[exists]


def _excess(total: Floats, lower: Floats, upper: Floats) -> Floats:
    excess = total - np.clip(total, lower, upper)
    return np.where(np.abs(excess) > _ROOM, excess, 0)
