"""A problem with further columns and rows, for the tools that solve it in another guise."""

import copy
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from gpudive._model.charges import MoveCharges
from gpudive._model.data import ModelData, SameKind
from gpudive._model.decisions import binaries, has_gap
from gpudive._model.types import Bools, Floats, Ints


def with_columns(
    problem: SameKind,
    names: Sequence[str],
    cost: ArrayLike = 0.0,
    upper: ArrayLike = np.inf,
    integer: ArrayLike = False,
    entries: sparse.sparray | None = None,
) -> SameKind:
    """Appends columns from zero up, whose costs go to the last goal. A taken name gets a `#`."""
    wider, count, taken = copy.copy(problem), len(names), set(problem.names)
    are_new = taken.isdisjoint(names) and len(set(names)) == count
    wider.names = [*problem.names, *(names if are_new else (_untaken(name, taken) for name in names))]
    added = {"c": cost, "lower": 0.0, "upper": upper, "integer": integer, "semicontinuous": False}
    for label, values in added.items():
        setattr(wider, label, np.append(getattr(problem, label), np.full(count, values)))
    if goals := problem.objectives:
        wider.objectives = [
            replace(goal, c=np.append(goal.c, np.full(count, cost) * (goal is goals[-1]))) for goal in goals
        ]
        wider.c = np.array(wider.objectives[0].c)
    block = sparse.csr_array((problem.A.shape[0], count)) if entries is None else entries
    wider.A = sparse.csr_array(sparse.hstack([problem.A, block], "csr"))
    if problem.Q is not None:
        wider.Q = problem.Q.copy()
        wider.Q.resize((len(wider.c), len(wider.c)))
    if problem._on_costs is not None:
        wider._on_costs = np.append(problem._on_costs, np.zeros(count))
    return wider


def _untaken(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "#"
    taken.add(name)
    return name


def with_rows(
    problem: SameKind, names: Sequence[str], matrix: ArrayLike, lower: ArrayLike, upper: ArrayLike
) -> SameKind:
    longer = copy.copy(problem)
    longer.row_names = [*problem.row_names, *names]
    longer.A = sparse.vstack([problem.A, sparse.csr_array(matrix, dtype=float)], "csr")
    longer.row_lower = np.append(problem.row_lower, np.full(len(names), lower))
    longer.row_upper = np.append(problem.row_upper, np.full(len(names), upper))
    return longer


def with_objective(problem: SameKind, c: Floats, offset: float = 0.0, maximize: bool = False) -> SameKind:
    """The same solutions under one linear objective. Nothing of the problem's own objective is left."""
    other = copy.copy(problem)
    other.c, other.offset, other.maximize = c, offset, maximize
    other.Q, other.objectives, other._on_costs, other._move_charges = None, [], None, None
    other._slacks = problem._slacks._replace(objective_name="")
    # A piecewise-linear cost may also confine its variable, so it stays, with no height.
    other._functions = [each.flattened() if each.result is None else each for each in problem._functions]
    return other


def add_to_last_objective(problem: ModelData, costs: ArrayLike, constant: float) -> None:
    """In place, but with new arrays."""
    if not problem.objectives:
        problem.c, problem.offset = problem.c + np.asarray(costs), problem.offset + constant
        return
    *earlier, last = problem.objectives
    problem._take_goals([*earlier, replace(last, c=np.add(last.c, costs), offset=last.offset + constant)])


def with_linear_charges(problem: SameKind) -> SameKind:
    """States each `abs(x - planned)` of `stay_near` as `x - planned + 2 * shortfall`, with a new column for
    the shortfall. A variable that cannot fall below its planned value needs none."""
    charges = problem._move_charges
    if charges is None:
        return problem
    n, linear = len(problem.c), copy.copy(problem)
    linear._move_charges = None
    constant = -float((charges.costs * charges.planned).sum())
    add_to_last_objective(linear, np.bincount(charges.columns, charges.costs, n), constant)
    may_fall = _may_fall(problem, charges)
    columns, planned, costs = (part[may_fall] for part in charges)
    names, rows = [f"{problem.names[j]}_shortfall" for j in columns], np.arange(len(columns))
    entries = sparse.csr_array(
        (np.ones(2 * len(rows)), (np.tile(rows, 2), np.append(columns, n + rows))),
        shape=(len(rows), n + len(rows)),
    )
    return with_rows(with_columns(linear, names, 2 * costs), names, entries, planned, np.inf)


def with_shortfalls(problem: ModelData, x: Floats) -> Floats:
    """The point on the columns of `with_linear_charges`."""
    charges = problem._move_charges
    if charges is None:
        return x
    return np.append(x, (charges.planned - x[charges.columns]).clip(0)[_may_fall(problem, charges)])


def _may_fall(problem: ModelData, charges: MoveCharges) -> Bools:
    least = np.where(problem.semicontinuous, problem.lower.clip(max=0), problem.lower)
    return least[charges.columns] < charges.planned


def with_binaries_for_switches(problem: SameKind, columns: Ints) -> SameKind:
    """States these semi-continuous variables by indicators on new binaries, which take over their
    on-costs."""
    count, n, m = len(columns), len(problem.c), problem.A.shape[0]
    if not count:
        return problem
    names = [problem.names[j] for j in columns]
    costs = 0.0 if problem._on_costs is None else problem._on_costs[columns]
    wider = with_columns(problem, [f"{name}_is_on" for name in names], costs, 1.0, integer=True)
    lower, upper = problem.lower[columns], problem.upper[columns]
    is_positive = lower > 0
    # Off, a variable is no further than zero. On, it has reached the near end of its interval.
    least = np.append(np.where(is_positive, -np.inf, 0), np.where(is_positive, lower, -np.inf))
    most = np.append(np.where(is_positive, 0, np.inf), np.where(is_positive, np.inf, upper))
    rows = np.arange(2 * count)
    entries = sparse.csr_array(
        (np.ones(2 * count), (rows, np.tile(columns, 2))), shape=(2 * count, n + count)
    )
    row_names = [f"{name}_{state}" for state in ("off", "on") for name in names]
    stated = with_rows(wider, row_names, entries, least, most)
    stated.indicators = np.vstack([problem.indicators, np.c_[m + rows, n + rows % count, rows // count]])
    stated.semicontinuous[columns] = False
    stated.lower[columns] = np.where(is_positive, 0, np.minimum(lower, 0))
    stated.upper[columns] = np.where(is_positive, np.maximum(upper, 0), 0)
    if stated._on_costs is not None:
        stated._on_costs[columns] = 0
        stated._on_costs = stated._on_costs if stated._on_costs.any() else None
    return stated


def with_explicit_decisions(problem: SameKind) -> tuple[SameKind, Ints]:
    """The problem with a binary for each decision, and the variables that have got a new one."""
    switched = np.flatnonzero(has_gap(problem) & ~binaries(problem))
    return with_binaries_for_switches(problem, switched), switched
