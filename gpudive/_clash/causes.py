"""What a run that has ended without a usable solution can say about that."""

import numpy as np
from scipy import sparse

from gpudive._clash.reasons import Propagation
from gpudive._clash.words import bounds_in_words, chain_in_words, row_in_words
from gpudive._continuous.prices import with_decisions_fixed
from gpudive._model.check import tidy, violations
from gpudive._model.problem import Problem
from gpudive._model.types import Floats

_MOST_LINES = 8
_MOST_COUNTED = 1000  # Violations. Points with more are all equally far from a solution.
_RAY_SECONDS = 5.0
_ASK = "gpudive.explain(model), or gpudive explain FILE, names constraints that clash"


def why_infeasible(problem: Problem) -> list[str]:
    """The cause, if propagation shows it."""
    propagation = Propagation(problem)
    conflict = propagation.conflict
    if conflict is None:
        return [_ASK]
    if chain := chain_in_words(propagation):
        return chain if len(chain) <= _MOST_LINES else [*chain[-2:], _ASK]
    lines = [bounds_in_words(problem, j) for j in conflict.columns if j < len(problem.c)]
    lines += [row_in_words(problem, i) for i in conflict.reasons if i < len(problem.row_lower)]
    return [f"{line} cannot hold" for line in lines] or [_ASK]


def why_no_solution(problem: Problem, points: list[Floats]) -> list[str]:
    """What the closest of these points breaks. The point at rest is always among them."""
    rest = np.where(problem.semicontinuous, 0, np.clip(0, problem.lower, problem.upper))
    found = min((violations(problem, tidy(problem, x), _MOST_COUNTED) for x in [*points, rest]), key=len)
    if not found:
        return ["the run ended before it had checked a solution"]
    count = f"{len(found):,}{' or more' * (len(found) == _MOST_COUNTED)}"
    return [f"the closest point breaks {count} of the constraints:", *found[:_MOST_LINES]]


def why_unbounded(problem: Problem, x: Floats) -> list[str]:
    """A ray from `x` that keeps its binaries and its sets. Of those that gain a unit, it moves least."""
    from scipy import optimize  # It takes long to import, and few runs need it.

    fixed, count = with_decisions_fixed(problem, x), len(x)
    is_general = np.zeros(len(fixed.cost), bool)
    is_general[:count] = problem.integer & ~(problem.semicontinuous & (x == 0))
    for columns in (*problem.sos2, *(columns for columns, _ in problem.cardinality)):
        is_general[columns] &= x[columns] != 0
    lower, upper = fixed.lower.copy(), fixed.upper.copy()
    lower[is_general], upper[is_general] = (
        problem.lower[is_general[:count]],
        problem.upper[is_general[:count]],
    )
    rising, falling = np.flatnonzero(np.isinf(upper)), np.flatnonzero(np.isinf(lower))
    columns, signs = np.append(rising, falling), np.append(np.ones(len(rising)), -np.ones(len(falling)))
    cost = fixed.cost[np.newaxis] / np.abs(fixed.cost).max(initial=1e-300)
    matrix = sparse.vstack([fixed.matrix, fixed.Q, cost], "csc")[:, columns] @ sparse.diags_array(signs)
    level = np.zeros(len(fixed.cost))
    least = np.concatenate([np.where(np.isinf(fixed.row_lower), -np.inf, 0), level, [-np.inf]])
    most = np.concatenate([np.where(np.isinf(fixed.row_upper), np.inf, 0), level, [-1]])
    if not len(columns):
        return []
    rows = optimize.LinearConstraint(matrix, least, most)
    ray = optimize.milp(np.ones(len(columns)), constraints=rows, options={"time_limit": _RAY_SECONDS}).x
    if ray is None:
        return []
    moving = [k for k in np.argsort(-ray, kind="stable") if ray[k] > 1e-9 * ray.max() and columns[k] < count]
    moves = [f"{problem.names[columns[k]]} {'rises' if signs[k] > 0 else 'falls'}" for k in moving]
    more = [f"and {len(moves) - _MOST_LINES:,} more move"] * (len(moves) > _MOST_LINES)
    return ["the objective improves without end as", *moves[:_MOST_LINES], *more]
