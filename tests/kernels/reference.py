"""The kernels' formulas in plain NumPy, for a batch of dives."""

import numpy as np
from scipy import sparse

from gpudive._model.formulation import Formulation
from gpudive._model.types import Bools, Floats

FEASIBLE, ZERO, LEAST_GAIN = 1e-6, 1e-7, 0.05


def paper_scores(model: Formulation, x: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Bools]:
    """The score (-inf for no candidate) and direction of each column, for one switch to a binary.

    All arrays are (dives, n). Ties among the scores of -1 are left unbroken.
    """
    y, z, on, minimum = model.switches
    fractional = model.integer & (np.abs(x - np.round(x)) > 1e-7)
    binary = (model.lower == 0) & (model.upper == 1)
    cost = np.abs(model.cost)
    score = np.where(fractional, np.where(binary, -200, -300) + 100 * cost / (1 + cost), -np.inf)
    up = np.where(model.cost == 0, x - np.floor(x) >= 0.5, model.cost < 0)

    flow = x[:, y]
    violated = np.where(np.round(x[:, z]) == on, flow < minimum - ZERO, flow > ZERO)
    in_gap = (flow > ZERO) & (flow < minimum - ZERO)
    paper = np.where(in_gap, 100 * (minimum - flow) / np.maximum(minimum, ZERO), -1.0)
    score[:, z] = np.where(fractional[:, z] | violated, paper, -np.inf)
    up[:, z] = ((flow > ZERO) & (flow >= minimum / 2 - ZERO)) == on
    return np.where(lower < upper, score, -np.inf), up


def propagate(model: Formulation, lower: Floats, upper: Floats) -> Bools:
    """Tightens (dives, n) bounds in place to a fixpoint. Returns which dives are free of conflict."""
    sides = np.append(model.row_upper, -model.row_lower)
    matrix = sparse.vstack([model.matrix, -model.matrix], format="csr")[np.isfinite(sides)].tocoo()
    sides, row, column, a = sides[np.isfinite(sides)], matrix.row, matrix.col, matrix.data
    row_sums = sparse.csr_array((np.ones(len(a)), (row, np.arange(len(a)))), shape=(len(sides), len(a)))
    y, z, on, minimum = model.switches
    feasible, every = np.ones(len(lower), bool), slice(None)
    while True:
        term = a * np.where(a > 0, lower[:, column], upper[:, column])
        infinite = np.isinf(term)
        term[infinite] = 0
        room, open_terms = sides - (row_sums @ term.T).T, (row_sums @ infinite.T).T
        feasible &= ~((open_terms == 0) & (room < -FEASIBLE)).any(axis=1)
        bound = np.where(open_terms[:, row] == infinite, (room[:, row] + term) / a, np.inf * np.sign(a))

        new_lower, new_upper = lower.copy(), upper.copy()
        np.minimum.at(new_upper, (every, column[a > 0]), bound[:, a > 0])
        np.maximum.at(new_lower, (every, column[a < 0]), bound[:, a < 0])
        new_lower = _worthwhile(model, lower, new_lower, upper - lower)
        new_upper = -_worthwhile(model, -upper, -new_upper, upper - lower)

        fixed = lower[:, z] == upper[:, z]
        np.maximum.at(new_lower, (every, y), np.where(fixed & (lower[:, z] == on), minimum, -np.inf))
        np.minimum.at(new_upper, (every, y), np.where(fixed & (lower[:, z] != on), 0, np.inf))
        must, cannot = lower[:, y] > FEASIBLE, upper[:, y] < minimum - FEASIBLE
        np.maximum.at(new_lower, (every, z), np.where(on, must, cannot))
        np.minimum.at(new_upper, (every, z), ~np.where(on, cannot, must))

        feasible &= ~(new_lower > new_upper + FEASIBLE).any(axis=1)
        changed = feasible & ((new_lower > lower) | (new_upper < upper)).any(axis=1)
        if not changed.any():
            return feasible
        upper[changed] = np.maximum(new_upper, lower)[changed]
        lower[changed] = np.minimum(new_lower, upper)[changed]


def _worthwhile(model: Formulation, old: Floats, new: Floats, width: Floats) -> Floats:
    """A lower bound is rounded up for an integer, and ignored if it is a small gain for another column."""
    gain = np.where(np.isinf(old), 0, np.maximum(FEASIBLE, LEAST_GAIN * np.minimum(width, np.abs(old))))
    return np.where(model.integer, np.ceil(new - FEASIBLE), np.where(new > old + gain, new, old))


def step(
    model: Formulation, x: Floats, lower: Floats, upper: Floats, chosen: np.ndarray | None = None
) -> Bools:
    """Scores, fixes each dive's best (or `chosen`) candidate, and propagates."""
    score, up = paper_scores(model, x, lower, upper)
    dives, j = np.arange(len(x)), score.argmax(axis=1) if chosen is None else chosen
    split = np.where(np.isin(j, model.switches.binary), 1, np.floor(x[dives, j]) + 1)
    lower[dives, j] = np.where(up[dives, j], split, lower[dives, j])
    upper[dives, j] = np.where(up[dives, j], upper[dives, j], split - 1)
    return propagate(model, lower, upper)
