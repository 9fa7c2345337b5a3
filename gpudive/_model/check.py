"""The check that every solution passes on the user's own model."""

import numpy as np

from gpudive._model.problem import Problem
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Bools, Floats


def objective_of(problem: Problem, x: Floats) -> float:
    # Not a BLAS product: that would wake a thread pool beside the workers.
    return float((problem.c * x).sum() + problem.offset)


def tidy(problem: Problem, x: Floats) -> Floats:
    """`x` with integers rounded and the noise around zero removed."""
    x = np.where(problem.integer, np.round(x), x)
    x[np.abs(x) < 1e-11] = 0.0
    return x


def violations(problem: Problem, x: Floats, limit: int = 1) -> list[str]:
    """What `x` violates, in words: at most `limit` findings. Integers are rounded before rows are judged."""
    names = problem.names
    if not np.isfinite(x).all():
        return [f"'{names[j]}' is {x[j]}" for j in np.flatnonzero(~np.isfinite(x))[:limit]]
    rounded = np.where(problem.integer, np.round(x), x)
    fractional = np.flatnonzero(np.abs(x - rounded) > FEASIBILITY)
    found = [f"'{names[j]}' = {x[j]:.10g} is not an integer" for j in fractional[:limit]]
    x = rounded

    nonzero = np.abs(x) > FEASIBILITY
    outside = _outside(x, problem.lower, problem.upper) & (nonzero | ~problem.semicontinuous)
    for j in np.flatnonzero(outside)[:limit]:
        what = "neither 0 nor in" if problem.semicontinuous[j] else "not in"
        found.append(f"'{names[j]}' = {x[j]:.10g} is {what} [{problem.lower[j]:g}, {problem.upper[j]:g}]")

    activity = problem.A @ x
    broken = _outside(activity, problem.row_lower, problem.row_upper)
    rows, binaries, values = problem.indicators.T
    broken[rows] &= x[binaries] == values
    for i in np.flatnonzero(broken)[:limit]:
        sides = f"[{problem.row_lower[i]:.10g}, {problem.row_upper[i]:.10g}]"
        found.append(f"row '{problem.row_names[i]}' = {activity[i]:.10g} is not in {sides}")

    for columns, allowed in problem.cardinality:
        if nonzero[columns].sum() > allowed:
            found.append(f"the set with '{names[columns[0]]}' has more than {allowed} non-zeros")
    for columns in problem.sos2:
        used = np.flatnonzero(nonzero[columns])
        if len(used) and used[-1] - used[0] > 1:
            found.append(f"the SOS2 set with '{names[columns[0]]}' has non-zeros that are not neighbours")
    return found[:limit]


def _outside(value: Floats, lower: Floats, upper: Floats) -> Bools:
    excess = np.maximum(lower - value, value - upper)
    return ~(excess <= FEASIBILITY * np.maximum(1.0, np.abs(value)))
