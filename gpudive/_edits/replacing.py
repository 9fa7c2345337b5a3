"""`Problem.replace`. It returns a new problem, which shares no array with the old."""

import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np

from gpudive._model.arguments import vector_of, with_named_entries
from gpudive._model.data import ModelData, SameKind
from gpudive._model.errors import ModelError
from gpudive._model.patterns import Lookup
from gpudive._model.row_keys import row_keys

_ARGUMENTS = tuple(inspect.signature(ModelData).parameters)
_BY_VARIABLE, _BY_ROW = ("c", "lower", "upper", "integer", "semicontinuous"), ("row_lower", "row_upper")


def replaced(problem: SameKind, changes: Mapping[str, Any]) -> SameKind:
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
    return _with_private_parts(type(problem)(**arguments), problem, changes)


def _set_sides(problem: ModelData, label: str, given: Mapping[Any, Any], arguments: dict[str, Any]) -> None:
    """A side that is given by name belongs to the row as the user has it.

    A file's range or indicator row may be held as two halves, of which one is negated. The side goes to the
    half that has it already, and else to the first.
    """
    m = problem.A.shape[0]
    keys = row_keys(problem)[:m]
    sides = Lookup(label, problem._stated_row_names(), keys).entries(given)
    halves: dict[str, list[int]] = {}
    for i in sorted(sides):
        halves.setdefault(keys[i], []).append(i)
    values = vector_of(label, [sides[rows[0]] for rows in halves.values()], len(halves))
    other = _BY_ROW[label == _BY_ROW[0]]
    for own in _BY_ROW:
        arguments[own] = vector_of(own, arguments[own], m)
    for rows, value in zip(halves.values(), values, strict=True):
        signs = [problem._stated_rows.get(i, ("", 1.0))[1] for i in rows]
        places = [(label if sign > 0 else other, i, sign) for i, sign in zip(rows, signs, strict=True)]
        owners = [place for place in places if np.isfinite(getattr(problem, place[0])[place[1]])]
        for own, i, sign in owners or places[:1]:
            arguments[own][i] = sign * value


def _with_private_parts(new: SameKind, old: SameKind, changes: Mapping[str, Any]) -> SameKind:
    """What a file or a front end has brought, and the arguments do not show."""
    has_same_variables = len(new.c) == len(old.c)
    has_charges = old._on_costs is not None or old._move_charges is not None
    if not has_same_variables and (old._functions or old._epigraphs or has_charges):
        raise ModelError("this problem has general constraints or charges, so it must keep its variables")
    if old._epigraphs and changes.keys() & {"c", "Q", "objectives"}:
        name = old.names[old._epigraphs[0].column]
        raise ModelError(
            f"the objective cannot be replaced, since the variable '{name}' stands for a part of it"
        )
    if new.objectives and any(function.result is None for function in old._functions):
        raise ModelError("objectives in order must be linear, and this problem has a piecewise-linear cost")
    new._functions, new._epigraphs = list(old._functions), list(old._epigraphs)
    new._on_costs, new._move_charges, new._stays_near = old._on_costs, old._move_charges, old._stays_near
    if has_same_variables:
        new._plan, new._fixed_switches = old._plan, old._fixed_switches
    if new.A.shape == old.A.shape and np.array_equal(new.indicators, old.indicators):
        new._slacks = old._slacks if new.Q is not None else old._slacks._replace(objective_name="")
        new._stated_rows = {} if "row_names" in changes else old._stated_rows
    new._validate()
    return new
