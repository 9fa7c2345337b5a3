"""The edits of a Problem. Each returns a new one, which shares no array with the old."""

import dataclasses
import inspect
import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from gpudive._formats.points import plan_of
from gpudive._model.arguments import with_named_entries
from gpudive._model.decisions import binaries, decisions_of, has_gap
from gpudive._model.errors import ModelError
from gpudive._model.problem import Problem
from gpudive._model.tolerances import FEASIBILITY, ROUNDOFF

_ARGUMENTS = tuple(inspect.signature(Problem).parameters)
_BY_VARIABLE, _BY_ROW = ("c", "lower", "upper", "integer", "semicontinuous"), ("row_lower", "row_upper")


def replaced(problem: Problem, changes: Mapping[str, Any]) -> Problem:
    for name in changes.keys() - _ARGUMENTS:
        raise TypeError(f"a Problem has no '{name}' to replace; it has {', '.join(_ARGUMENTS)}")
    arguments = {name: getattr(problem, name) for name in _ARGUMENTS} | dict(changes)
    arguments["objectives"] = arguments["objectives"] or ()
    if problem.objectives and "objectives" not in changes and changes.keys() & {"c", "offset", "maximize"}:
        raise ModelError("this problem has objectives in order; replace those, or pass objectives=() too")
    if problem._stays_near and changes.keys() & {"c", "offset", "maximize", "objectives"}:
        raise ModelError("the charges of stay_near are a part of this objective; replace it before stay_near")
    for name in changes.keys() & {*_BY_VARIABLE, *_BY_ROW}:
        if isinstance(changes[name], Mapping):
            names = problem.names if name in _BY_VARIABLE else problem._stated_row_names()
            arguments[name] = with_named_entries(name, changes[name], names, getattr(problem, name))
    _restate_sides(problem, changes, arguments)
    if arguments["objectives"] and "c" not in changes:
        arguments["c"] = None
    elif np.ndim(arguments["c"]) == 0 and arguments["c"] is not None:
        arguments["c"] = np.full(len(problem.c), arguments["c"])
    return _with_private_parts(Problem(**arguments), problem, changes)


def _restate_sides(problem: Problem, changes: Mapping[str, Any], arguments: dict[str, Any]) -> None:
    """A file's indicator row may be held as one or two halves, of which some are negated.

    A side that is given by name belongs to the row as the file has it.
    """
    named = {label: changes[label] for label in _BY_ROW if isinstance(changes.get(label), Mapping)}
    for i, (name, sign) in problem._stated_rows.items() if named else ():
        own = "row_upper" if np.isfinite(problem.row_upper[i]) else "row_lower"
        other = "row_lower" if own == "row_upper" else "row_upper"
        for label in named:
            arguments[label][i] = getattr(problem, label)[i]
        stated = own if sign > 0 else other
        if name in named.get(stated, ()):
            arguments[own] = np.array(np.broadcast_to(arguments[own], problem.row_lower.shape), float)
            arguments[own][i] = sign * float(named[stated][name])


def _with_private_parts(new: Problem, old: Problem, changes: Mapping[str, Any]) -> Problem:
    """What a file or a front end has brought, and the arguments do not show."""
    has_same_variables = len(new.c) == len(old.c)
    if not has_same_variables and (old._functions or old._epigraphs or old._on_costs is not None):
        raise ModelError("this problem has general constraints or charges, so it must keep its variables")
    if old._epigraphs and changes.keys() & {"c", "Q", "objectives"}:
        name = old.names[old._epigraphs[0].column]
        raise ModelError(
            f"the objective cannot be replaced, since the variable '{name}' stands for a part of it"
        )
    if new.objectives and any(function.result is None for function in old._functions):
        raise ModelError("objectives in order must be linear, and this problem has a piecewise-linear cost")
    new._functions, new._epigraphs = list(old._functions), list(old._epigraphs)
    new._on_costs, new._stays_near = old._on_costs, old._stays_near
    if new.A.shape == old.A.shape and np.array_equal(new.indicators, old.indicators):
        new._slacks = old._slacks if new.Q is not None else old._slacks._replace(objective_name="")
        new._stated_rows = {} if "row_names" in changes else old._stated_rows
    new._validate()
    return new


def fixed(problem: Problem, values: Mapping[Any, float]) -> Problem:
    if not isinstance(values, Mapping):
        raise TypeError(f"fix takes a mapping from names to values, not {type(values).__name__}")
    new = problem._as_it_stands()
    x = with_named_entries("fix", values, new.names, np.full(len(new.c), np.inf))
    columns = np.flatnonzero(with_named_entries("fix", dict.fromkeys(values, 1), new.names, np.zeros(len(x))))
    for j in columns.tolist():
        x[j] = _within_domain(new, j, x[j])
    if new._on_costs is not None:
        _add_to_last_objective(new, 0.0, float(new._on_costs[columns[x[columns] != 0]].sum()))
        new._on_costs = new._on_costs.copy()
        new._on_costs[columns] = 0
    new.lower[columns] = new.upper[columns] = x[columns]
    new.semicontinuous[columns] = False
    return new


def _within_domain(problem: Problem, j: int, value: float) -> float:
    """The nearest value that the variable can take, if that is within the check's tolerance."""
    lower, upper = problem.lower[j], problem.upper[j]
    options = [0.0] if problem.semicontinuous[j] else []
    if math.isfinite(value):
        options.append(float(np.round(value) if problem.integer[j] else np.clip(value, lower, upper)))
    for option in options:
        is_allowed = lower - FEASIBILITY <= option <= upper + FEASIBILITY
        is_allowed |= option == 0 and problem.semicontinuous[j]
        if is_allowed and abs(option - value) <= FEASIBILITY + ROUNDOFF * abs(option):
            return option
    domain = f"{'a whole number ' * bool(problem.integer[j])}in [{lower:.15g}, {upper:.15g}]"
    raise ModelError(
        f"'{problem.names[j]}' cannot be fixed at {value:.15g}: "
        f"it is {'0 or ' * bool(problem.semicontinuous[j])}{domain}"
    )


def near(problem: Problem, plan: Any, cost: float) -> Problem:
    if isinstance(cost, bool) or not isinstance(cost, Real) or not 0 <= float(cost) < math.inf:
        raise ValueError(f"cost must be a number of at least 0, not {cost!r}")
    new = problem._as_it_stands()
    new._stays_near = True
    planned = decisions_of(new, plan_of(new, plan))
    is_maximised = new.objectives[-1].maximize if new.objectives else new.maximize
    charge = -float(cost) if is_maximised else float(cost)
    # A decision that the plan has on pays the charge, and gets it back by being on.
    for_being_on = charge * np.nan_to_num(1 - 2 * planned)
    is_binary = binaries(new)
    _add_to_last_objective(new, for_being_on * is_binary, charge * float(np.nansum(planned)))
    on_costs = for_being_on * (has_gap(new) & ~is_binary)
    if on_costs.any():
        new._on_costs = on_costs if new._on_costs is None else new._on_costs + on_costs
    return new


def _add_to_last_objective(problem: Problem, costs: Any, constant: float) -> None:
    if not problem.objectives:
        problem.c, problem.offset = problem.c + costs, problem.offset + constant
        return
    *earlier, last = problem.objectives
    problem._take_goals(
        [*earlier, dataclasses.replace(last, c=last.c + costs, offset=last.offset + constant)]
    )
