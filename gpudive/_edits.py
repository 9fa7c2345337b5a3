"""The edits of a Problem. Each returns a new one, which shares no array with the old."""

import dataclasses
import inspect
import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from gpudive._formats.points import plan_of
from gpudive._model.arguments import vector_of, with_named_entries
from gpudive._model.decisions import binaries, decisions_of, fixed_switches, has_gap
from gpudive._model.errors import ModelError
from gpudive._model.problem import Problem
from gpudive._model.row_keys import row_keys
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
            arguments[name] = getattr(problem, name)
            if name in _BY_VARIABLE:
                arguments[name] = with_named_entries(name, changes[name], problem.names, arguments[name])
    for name in _BY_ROW:
        if isinstance(changes.get(name), Mapping):
            _set_sides(problem, name, changes[name], arguments)
    if arguments["objectives"] and "c" not in changes:
        arguments["c"] = None
    elif np.ndim(arguments["c"]) == 0 and arguments["c"] is not None:
        arguments["c"] = np.full(len(problem.c), arguments["c"])
    return _with_private_parts(Problem(**arguments), problem, changes)


def _set_sides(problem: Problem, label: str, given: Mapping[Any, Any], arguments: dict[str, Any]) -> None:
    """A side that is given by name belongs to the row as the user has it.

    A file's range or indicator row may be held as two halves, of which one is negated. The side goes to the
    half that has it already, and else to the first.
    """
    m, by_name = problem.A.shape[0], {str(getattr(key, "name", key)): value for key, value in given.items()}
    names, keys = problem._stated_row_names(), row_keys(problem)[:m]
    for name in sorted(by_name.keys() - {*names, *keys})[:1]:
        raise ModelError(f"{label} names '{name}', which the model does not have")
    halves: dict[str, list[int]] = {}
    for i, (name, key) in enumerate(zip(names, keys, strict=True)):
        if key in by_name or name in by_name:
            halves.setdefault(key, []).append(i)
    sides = [by_name[key if key in by_name else names[rows[0]]] for key, rows in halves.items()]
    values = vector_of(label, sides, len(halves))
    other = _BY_ROW[label == _BY_ROW[0]]
    for own in _BY_ROW:
        arguments[own] = vector_of(own, arguments[own], m)
    for rows, value in zip(halves.values(), values, strict=True):
        signs = [problem._stated_rows.get(i, ("", 1.0))[1] for i in rows]
        places = [(label if sign > 0 else other, i, sign) for i, sign in zip(rows, signs, strict=True)]
        owners = [place for place in places if np.isfinite(getattr(problem, place[0])[place[1]])]
        for own, i, sign in owners or places[:1]:
            arguments[own][i] = sign * value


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
    if has_same_variables:
        new._plan, new._fixed_switches = old._plan, old._fixed_switches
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
    new._fixed_switches = np.union1d(new._fixed_switches, columns[has_gap(new)[columns]])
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
    new._stays_near, new._plan = True, plan_of(new, plan)
    planned = decisions_of(new, new._plan)
    is_maximised = new.objectives[-1].maximize if new.objectives else new.maximize
    charge = -float(cost) if is_maximised else float(cost)
    # A decision that the plan has on pays the charge, and gets it back by being on.
    for_being_on = charge * np.nan_to_num(1 - 2 * planned)
    is_binary = binaries(new)
    is_held_on = fixed_switches(new) & ~is_binary & (new.lower != 0)
    constant = charge * float(np.nansum(planned)) + float(for_being_on[is_held_on].sum())
    _add_to_last_objective(new, for_being_on * is_binary, constant)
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
