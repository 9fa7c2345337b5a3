"""`Problem.stay_near`."""

from numbers import Real
from typing import Any

import numpy as np

from gpudive._formats.points import plan_of
from gpudive._model.arguments import is_amount
from gpudive._model.charges import MoveCharges
from gpudive._model.data import ModelData, SameKind
from gpudive._model.decisions import binaries, decisions_of, fixed_switches, has_gap
from gpudive._model.errors import ModelError
from gpudive._model.extended import add_to_last_objective
from gpudive._model.patterns import Lookup, pairs_of
from gpudive._model.types import Bools, Floats


def near(problem: SameKind, plan: Any, cost: Any, quantity_cost: Any) -> SameKind:
    new = problem._as_it_stands()
    is_binary, is_decision = binaries(new), ~np.isnan(decisions_of(new, np.zeros(len(new.c))))
    sense = -1.0 if (new.objectives[-1].maximize if new.objectives else new.maximize) else 1.0
    for_decisions = sense * _charges("cost", cost, new, is_decision, "binary or semi-continuous")
    for_units = sense * _charges("quantity_cost", quantity_cost, new, ~new.integer, "continuous")
    new._stays_near, new._plan = True, plan_of(new, plan)

    # A decision that the plan has on pays the charge, and gets it back by being on.
    planned = decisions_of(new, new._plan)
    for_being_on = for_decisions * np.nan_to_num(1 - 2 * planned)
    is_held_on = fixed_switches(new) & ~is_binary & (new.lower != 0)
    constant = float(np.nansum(for_decisions * planned)) + float(for_being_on[is_held_on].sum())
    add_to_last_objective(new, for_being_on * is_binary, constant)
    on_costs = for_being_on * (has_gap(new) & ~is_binary)
    if on_costs.any():
        new._on_costs = on_costs if new._on_costs is None else new._on_costs + on_costs

    if len(moving := np.flatnonzero((for_units != 0) & ~np.isnan(new._plan))):
        new._move_charges = MoveCharges(moving, new._plan[moving], for_units[moving]).joined(
            new._move_charges
        )
    return new


def _charges(label: str, given: Any, problem: ModelData, applies: Bools, kind: str) -> Floats:
    """One number is for all variables to which the charge applies.

    A mapping leaves out what it does not name.
    """
    if isinstance(given, Real | str) or given is None:
        return np.where(applies, _checked(label, given), 0.0)
    charges, lookup = np.zeros(len(problem.c)), Lookup(label, problem.names)
    for key, value in pairs_of(label, given):
        entries = lookup.entries([(key, value)])
        places = np.array(list(entries), int)
        # A binary that has been fixed may no longer look like one.
        if len(places) and not (applies | (problem.lower == problem.upper))[places].any():
            raise ModelError(f"{label} is for {kind} variables, and '{problem.names[places[0]]}' is none")
        charges[places] = [_checked(label, each) for each in entries.values()]
    return charges * applies


def _checked(label: str, charge: Any) -> float:
    if not is_amount(charge):
        raise ValueError(f"{label} must be a number of at least 0, not {charge!r}")
    return float(charge)
