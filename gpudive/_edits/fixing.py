"""`Problem.fix`, and the holding of a plan's decisions."""

from typing import Any

import numpy as np

from gpudive._model.arguments import is_amount, vector_of
from gpudive._model.data import ModelData, SameKind
from gpudive._model.decisions import binaries, decisions_of, has_gap
from gpudive._model.errors import ModelError
from gpudive._model.extended import add_to_last_objective
from gpudive._model.patterns import Lookup
from gpudive._model.tolerances import FEASIBILITY, ROUNDOFF
from gpudive._model.types import Bools, Floats, Ints


def fixed(problem: SameKind, values: Any, tolerance: float) -> SameKind:
    if not is_amount(tolerance):
        raise ValueError(f"tolerance must be a number of at least 0, not {tolerance!r}")
    new = problem._as_it_stands()
    entries = Lookup("fix", new.names).entries(values)
    columns, wanted = np.array(list(entries), int), vector_of("fix", list(entries.values()), len(entries))
    lower, upper = _interval_near(new, columns, wanted, float(tolerance))
    may_be_off = new.semicontinuous[columns] & (np.abs(wanted) <= tolerance + FEASIBILITY)
    may_be_on = lower <= upper
    for k in np.flatnonzero(~may_be_on & ~may_be_off)[:1]:
        raise _outside_domain(new, columns[k], wanted[k])
    is_settled = ~(may_be_on & may_be_off & has_gap(new)[columns])
    _settle_switches(new, columns[is_settled], may_be_on[is_settled])
    new.lower[columns], new.upper[columns] = np.where(may_be_on, lower, 0), np.where(may_be_on, upper, 0)
    return new


def _interval_near(
    problem: ModelData, columns: Ints, wanted: Floats, tolerance: float
) -> tuple[Floats, Floats]:
    """The part of each variable's interval within the tolerance. It is empty even for a value of NaN."""
    least, most, is_whole = problem.lower[columns], problem.upper[columns], problem.integer[columns]
    wanted = np.where(np.isfinite(wanted), wanted, np.nan)
    nearest = np.clip(wanted, least, most)
    slack = FEASIBILITY + ROUNDOFF * np.abs(nearest)  # What the check would let pass.
    lower = np.minimum(np.maximum(least, wanted - tolerance), nearest)
    upper = np.maximum(np.minimum(most, wanted + tolerance), nearest)
    lower = np.where(is_whole, np.ceil(lower - slack), lower) + 0.0
    upper = np.where(is_whole, np.floor(upper + slack), upper) + 0.0
    is_near = (np.abs(nearest - wanted) <= tolerance + slack) & (least <= most + FEASIBILITY)
    return np.where(is_near, lower, np.inf), upper


def _outside_domain(problem: ModelData, j: int, value: float) -> ModelError:
    domain = (
        f"{'a whole number ' * bool(problem.integer[j])}in [{problem.lower[j]:.15g}, {problem.upper[j]:.15g}]"
    )
    return ModelError(
        f"'{problem.names[j]}' cannot be fixed at {value:.15g}: "
        f"it is {'0 or ' * bool(problem.semicontinuous[j])}{domain}"
    )


def _settle_switches(problem: ModelData, columns: Ints, are_on: Bools) -> None:
    """Makes these variables plain ones. The charge for being on becomes a constant."""
    if problem._on_costs is not None:
        add_to_last_objective(problem, 0.0, float(problem._on_costs[columns[are_on]].sum()))
        problem._on_costs = problem._on_costs.copy()
        problem._on_costs[columns] = 0
    problem._fixed_switches = np.union1d(problem._fixed_switches, columns[has_gap(problem)[columns]])
    problem.semicontinuous[columns] = False


def with_decisions_held(problem: SameKind, plan: Floats) -> SameKind:
    """Only the quantities are left open. If the problem's bounds forbid a decision, it is infeasible."""
    new = problem._as_it_stands()
    states = decisions_of(new, plan)
    columns = np.flatnonzero(~np.isnan(states))
    are_on, is_binary = states[columns] == 1, binaries(new)[columns]
    lower, upper, may_be_zero = new.lower[columns], new.upper[columns], new.semicontinuous[columns]
    _settle_switches(new, columns, are_on)
    new.lower[columns] = np.where(
        are_on, np.where(is_binary, 1, lower), np.where(may_be_zero, 0, lower.clip(0))
    )
    new.upper[columns] = np.where(are_on, upper, np.where(may_be_zero, 0, upper.clip(max=0)))
    return new
