"""A problem whose chosen rows and bounds may give way, and the changes that one of its points asks for."""

import copy
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gpudive._model.check import broken_rows, outside_bounds
from gpudive._model.decisions import binaries, has_gap
from gpudive._model.extended import with_binaries_for_switches, with_columns, with_objective, with_rows
from gpudive._model.problem import Problem
from gpudive._model.row_keys import row_keys
from gpudive._model.types import Floats


class Elastic(NamedTuple):
    """A problem with its own objective, and further variables for the moves of its sides and bounds."""

    problem: Problem
    move_costs: Floats  # For each variable: the weight of a unit of its move, or 0 if it is no move.

    def least_change(self) -> Problem:
        return with_objective(self.problem, self.move_costs)

    def within(self, change: float) -> Problem:
        """The problem's own objective, over all solutions that need no more than this weighted change."""
        return with_rows(
            self.problem, ["change"], sparse.csr_array(self.move_costs[np.newaxis]), -np.inf, change
        )


def elastic(problem: Problem, row_weights: Floats, bound_weights: Floats, relative: bool) -> Elastic:
    """Its first variables are the problem's. `row_weights` end with those of the quadratic constraints."""
    stated, weights = _with_bounds_as_rows(problem, bound_weights)
    row_weights, quadratic_weights = np.split(row_weights, [problem.A.shape[0]])
    no_costs = np.zeros(len(stated.c))
    stated, quadratic_costs = _with_elastic_quadratic_rows(stated, quadratic_weights, relative)
    stated, weights = _with_crossed_rows_split(stated, np.append(row_weights, weights))
    falling = np.flatnonzero((weights > 0) & np.isfinite(stated.row_lower))
    rising = np.flatnonzero((weights > 0) & np.isfinite(stated.row_upper))
    rows = np.append(falling, rising)
    signs = np.append(np.ones(len(falling)), -np.ones(len(rising)))
    sizes = np.abs(np.append(stated.row_lower[falling], stated.row_upper[rising]))
    costs = weights[rows] / np.where(relative & (sizes > 0), sizes, 1)
    entries = sparse.csr_array((signs, (rows, np.arange(len(rows)))), shape=(len(weights), len(rows)))
    stated = with_columns(stated, [f"move {k}" for k in range(len(rows))], entries=entries)
    return Elastic(stated, np.concatenate([no_costs, quadratic_costs, costs]))


def _with_crossed_rows_split(problem: Problem, weights: Floats) -> tuple[Problem, Floats]:
    """No move of the activity fits sides that are crossed, so the upper side gets a row of its own."""
    crossed = np.flatnonzero((problem.row_lower > problem.row_upper) & (weights > 0))
    names = [problem.row_names[i] for i in crossed]
    split = with_rows(problem, names, problem.A[crossed], -np.inf, problem.row_upper[crossed])
    split.row_upper[crossed] = np.inf
    conditions = problem.indicators[np.isin(problem.indicators[:, 0], crossed)]
    conditions[:, 0] = len(weights) + np.searchsorted(crossed, conditions[:, 0])
    split.indicators = np.vstack([problem.indicators, conditions])
    return split, np.append(weights, weights[crossed])


def _with_elastic_quadratic_rows(
    problem: Problem, weights: Floats, relative: bool
) -> tuple[Problem, list[float]]:
    """And the moves' costs. The side of a second-order cone cannot move, which would leave it non-convex."""
    rows = list(problem.quadratic_constraints)
    chosen = [
        k for k in np.flatnonzero(weights) if (rows[k].Q.diagonal() > 0)[np.diff(rows[k].Q.indptr) > 0].all()
    ]
    if not chosen:
        return problem, []
    costs = [weights[k] / ((abs(rows[k].upper) or 1.0) if relative else 1.0) for k in chosen]
    wider = with_columns(problem, [f"move of {rows[k].name}" for k in chosen])
    for column, k in enumerate(chosen, len(problem.c)):
        Q = rows[k].Q.copy()
        Q.resize((len(rows[k].a) + 1,) * 2)
        rows[k] = rows[k]._replace(
            columns=np.append(rows[k].columns, column), Q=Q, a=np.append(rows[k].a, -1)
        )
    wider.quadratic_constraints = rows
    return wider, costs


def _with_bounds_as_rows(problem: Problem, weights: Floats) -> tuple[Problem, Floats]:
    """And the weights of the new rows. A binary stays one."""
    chosen = np.flatnonzero(weights)
    if not len(chosen):
        return problem, np.zeros(0)
    switched = chosen[has_gap(problem)[chosen]]
    stated = copy.copy(with_binaries_for_switches(problem, switched))
    lower, upper = stated.lower[chosen], stated.upper[chosen]
    is_switched, is_binary = np.isin(chosen, switched), binaries(problem)[chosen]
    least, most = np.where(is_binary, 0.0, -np.inf), np.where(is_binary, 1.0, np.inf)
    # The near end of a switch's interval may move past zero, so being off holds its variable on both sides.
    lower, upper = (
        np.where(is_switched & (lower == 0), least, lower),
        np.where(is_switched & (lower < 0), most, upper),
    )
    stated.row_lower, stated.row_upper = stated.row_lower.copy(), stated.row_upper.copy()
    off_rows = problem.A.shape[0] + np.arange(len(switched))
    stated.row_lower[off_rows] = stated.row_upper[off_rows] = 0
    stated.lower, stated.upper = stated.lower.copy(), stated.upper.copy()
    stated.lower[chosen], stated.upper[chosen] = least, most
    count, width = len(chosen), len(stated.c)
    # Each bound gets a row of its own, so that crossed bounds can give too.
    entries = sparse.csr_array(
        (np.ones(2 * count), (np.arange(2 * count), np.tile(chosen, 2))), (2 * count, width)
    )
    sides = (
        np.append(np.where(lower > least, lower, -np.inf), np.full(count, -np.inf)),
        np.append(np.full(count, np.inf), np.where(upper < most, upper, np.inf)),
    )
    stated = with_rows(stated, [problem.names[j] for j in chosen] * 2, entries, *sides)
    # Of a switch's two rows, the one that holds its variable at zero never gives.
    added = np.concatenate([np.zeros(len(switched)), weights[switched], np.tile(weights[chosen], 2)])
    return stated, added


def moved_to_fit(problem: Problem, x: Floats) -> tuple[Problem, dict[str, float]]:
    """The problem with each side and bound that `x` breaks moved to `x`, and those moves by name."""
    moved = problem._as_it_stands()
    changes: dict[str, float] = {}
    activity, broken = broken_rows(problem, x)
    names = row_keys(problem)
    for i in np.flatnonzero(broken).tolist():
        sign = problem._stated_rows.get(int(i), ("", 1.0))[1]
        for move in _move(moved.row_lower, moved.row_upper, i, activity[i]):
            changes[_free_key(names[i], changes)] = sign * move
    for j in np.flatnonzero(outside_bounds(problem, x)).tolist():
        for move in _move(moved.lower, moved.upper, j, x[j]):
            changes[_free_key(problem.names[j], changes)] = move
    rows = list(problem.quadratic_constraints)
    for k, row in enumerate(rows):
        if not row.holds(x):
            changes[_free_key(names[len(activity) + k], changes)] = row.activity(x) - row.upper
            rows[k] = row._replace(upper=row.activity(x))
    moved.quadratic_constraints = rows
    return moved, changes


def _move(lower: Floats, upper: Floats, k: int, value: float) -> list[float]:
    """Both ends move only if they were crossed."""
    moves = [float(value - lower[k])] if value < lower[k] else []
    moves += [float(value - upper[k])] if value > upper[k] else []
    lower[k], upper[k] = min(lower[k], value), max(upper[k], value)
    return moves


def _free_key(name: str, taken: Mapping[str, float]) -> str:
    numbered = (f"{name}#{k}" for k in range(2, len(taken) + 3))
    return name if name not in taken else next(key for key in numbered if key not in taken)
