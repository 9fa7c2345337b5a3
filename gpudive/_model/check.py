"""The check that every solution passes on the user's own model."""

from typing import Any

import numpy as np
from scipy import sparse

from gpudive._model.data import ModelData
from gpudive._model.tolerances import COEFFICIENT_ROUNDOFF, FEASIBILITY, INFINITY, ROUNDOFF
from gpudive._model.types import Bools, Floats, Ints

_EXACT_SUMS = 2.0**53  # Below this, sums of whole numbers have no rounding error.


def objective_of(problem: ModelData, x: Floats) -> float:
    """Of several objectives, the first."""
    # Not a BLAS product: that would wake a thread pool beside the workers.
    objective = float((problem.c * x).sum() + problem.offset) + quadratic_part(problem, x)
    if len(problem.objectives) < 2:
        objective += float(np.sum(charges_at(problem, x)))
    for function in problem._functions:
        if function.curve is not None and function.result is None:
            objective += function.curve.cost(x[function.arguments[0]], problem.maximize)
    return objective


def objectives_of(problem: ModelData, x: Floats) -> list[float]:
    values = [objective_of(problem, x)]
    values += [float((goal.c * x).sum() + goal.offset) for goal in problem.objectives[1:]]
    if len(values) > 1:
        values[-1] += float(np.sum(charges_at(problem, x)))
    return values


def charges_at(problem: ModelData, x: Floats) -> Floats | float:
    """What each variable pays of those charges of `stay_near` that are not in `c`; a plain 0 if none."""
    charges: Any = 0.0
    if problem._on_costs is not None:
        near_end = np.maximum(problem.lower, -problem.upper)
        charges += problem._on_costs * (np.abs(x) > near_end / 2)
    if problem._move_charges is not None:
        charges += np.bincount(problem._move_charges.columns, problem._move_charges.at(x), len(x))
    return charges


def quadratic_part(problem: ModelData, x: Floats) -> float:
    return 0.0 if problem.Q is None else float((x * (problem.Q @ x)).sum() / 2)


def tidy(problem: ModelData, x: Floats) -> Floats:
    """`x` with integers rounded and the noise around zero removed."""
    x = np.where(problem.integer, np.round(x), x)
    x[np.abs(x) < 1e-11] = 0.0
    for epigraph in problem._epigraphs:
        x[epigraph.column] = epigraph.value(x)
    return x


def violations(problem: ModelData, x: Floats, limit: int = 1) -> list[str]:
    """What `x` violates, in words: at most `limit` findings. Integers are rounded before rows are judged."""
    names = problem.names
    if len(infinite := np.flatnonzero(~(np.abs(x) < INFINITY))):
        return [f"'{names[j]}' is {x[j]}, which is not finite" for j in infinite[:limit]]
    rounded = np.where(problem.integer, np.round(x), x)
    fractional = np.flatnonzero(np.abs(x - rounded) > FEASIBILITY)
    found = [f"'{names[j]}' = {x[j]:.10g} is not an integer" for j in fractional[:limit]]
    x = rounded

    nonzero = np.abs(x) > FEASIBILITY
    for j in np.flatnonzero(outside_bounds(problem, x))[:limit]:
        what = "neither 0 nor in" if problem.semicontinuous[j] else "not in"
        found.append(f"'{names[j]}' = {x[j]:.15g} is {what} {_range(problem.lower[j], problem.upper[j])}")

    activity, broken = broken_rows(problem, x)
    for i in np.flatnonzero(broken)[:limit]:
        sides = _range(problem.row_lower[i], problem.row_upper[i])
        found.append(f"row '{problem.row_names[i]}' = {activity[i]:.15g} is not in {sides}")

    for columns, allowed in problem.cardinality:
        if nonzero[columns].sum() > allowed:
            members = f"with '{names[columns[0]]}'" if len(columns) else "with no members"
            found.append(f"the set {members} has more than {allowed} non-zeros")
    for columns in problem.sos2:
        used = np.flatnonzero(nonzero[columns])
        if len(used) and used[-1] - used[0] > 1:
            found.append(f"the SOS2 set with '{names[columns[0]]}' has non-zeros that are not neighbours")
    return (found + _broken_functions(problem, x))[:limit]


def _broken_functions(problem: ModelData, x: Floats) -> list[str]:
    found = [
        f"the {function.kind.upper()} constraint '{function.name}' does not hold"
        for function in problem._functions
        if not function.holds(x)
    ]
    found += [
        f"quadratic constraint '{row.name}' = {row.activity(x):.15g} is above {row.upper:.15g}"
        for row in problem.quadratic_constraints
        if not row.holds(x)
    ]
    for epigraph in problem._epigraphs:
        own, part = x[epigraph.column], epigraph.value(x)
        shortfall = epigraph.side * (part - own) if epigraph.side else abs(part - own)
        if shortfall > FEASIBILITY + ROUNDOFF * abs(part):
            name = problem.names[epigraph.column]
            found.append(f"'{name}' = {own:.15g}, but row '{epigraph.row_name}' puts it at {part:.15g}")
    return found


def outside_bounds(problem: ModelData, x: Floats) -> Bools:
    outside = _outside(x, problem.lower, problem.upper, np.where(problem.integer, 0, np.abs(x)))
    return outside & ((np.abs(x) > FEASIBILITY) | ~problem.semicontinuous)


def idle_rows(problem: ModelData, x: Floats) -> Ints:
    """The indicator rows that need not hold."""
    rows, binaries, values = problem.indicators.T
    return rows[x[binaries] != values]


def broken_rows(problem: ModelData, x: Floats) -> tuple[Floats, Bools]:
    """Each row's activity, and whether it must hold and does not."""
    activity, broken = _outside_sides(problem, x)
    broken[idle_rows(problem, x)] = False
    return activity, broken


def _outside_sides(problem: ModelData, x: Floats) -> tuple[Floats, Bools]:
    matrix, lower, upper = problem.A, problem.row_lower, problem.row_upper
    activity = matrix @ x
    broken = _outside(activity, lower, upper, 0.0)
    # Rounding may be all that is wrong with a row or, beyond 2**53, hide that a whole unit is.
    huge = np.abs(matrix.data).max(initial=0) * np.abs(x).sum() >= _EXACT_SUMS
    doubtful = np.flatnonzero(broken | huge)
    if not len(doubtful):
        return activity, broken
    part = matrix[doubtful]
    sizes = abs(part) @ np.abs(x)
    whole = whole_rows(part, problem.integer)
    # Integers have been rounded, so a big M on one must not widen its row's tolerance as an LP's value would.
    inexact = abs(part) @ np.abs(x * np.where(problem.integer, COEFFICIENT_ROUNDOFF / ROUNDOFF, 1))
    broken[doubtful] = _outside(
        activity[doubtful], lower[doubtful], upper[doubtful], np.where(whole, 0, inexact)
    )
    for i in doubtful[whole & (sizes >= _EXACT_SUMS)]:
        entries = slice(matrix.indptr[i], matrix.indptr[i + 1])
        terms = zip(matrix.data[entries], x[matrix.indices[entries]], strict=True)
        total = sum(int(a) * int(value) for a, value in terms)
        broken[i] = not float(lower[i]) - FEASIBILITY <= total <= float(upper[i]) + FEASIBILITY
    return activity, broken


def whole_rows(matrix: sparse.csr_array, integer: Bools) -> Bools:
    """Which rows have only integer variables, with integer coefficients."""
    inexact = ~integer[matrix.indices] | (matrix.data != np.round(matrix.data))
    return np.diff(np.append(0, np.cumsum(inexact))[matrix.indptr]) == 0


def _outside(value: Floats, lower: Floats, upper: Floats, size: Floats | float) -> Bools:
    excess = np.maximum(lower - value, value - upper)
    return ~(excess <= FEASIBILITY + ROUNDOFF * size)


def _range(lower: float, upper: float) -> str:
    return f"[{lower:.15g}, {upper:.15g}]"
