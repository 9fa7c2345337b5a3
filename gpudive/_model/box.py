"""The bound that the variables' own bounds give, before any row is looked at."""

import numpy as np

from gpudive._model.problem import Problem
from gpudive._model.types import Floats

_SUM_ERROR = 1e-14  # Of the terms' sizes: more than NumPy's pairwise sum can lose.


def box_bound(cost: Floats, lower: Floats, upper: Floats, offset: float) -> float:
    """On `cost @ x + offset` from below. It is minus infinity if a cost points to a bound that is missing."""
    costly = cost != 0
    terms = cost[costly] * np.where(cost > 0, lower, upper)[costly]
    if not np.isfinite(terms).all():
        return -np.inf
    return float(terms.sum() - _SUM_ERROR * np.abs(terms).sum() + offset)


def box_bound_of(problem: Problem) -> float | None:
    """In the problem's own sense. None if there is none, or if the objective is more than its costs."""
    if problem.Q is not None or problem._functions or problem._on_costs is not None:
        return None
    sense = -1 if problem.maximize else 1
    lower = np.where(problem.semicontinuous, np.minimum(problem.lower, 0), problem.lower)
    upper = np.where(problem.semicontinuous, np.maximum(problem.upper, 0), problem.upper)
    bound = box_bound(sense * problem.c, lower, upper, sense * problem.offset)
    return sense * bound + 0.0 if bound > -np.inf else None
