"""A solution's rows by name, and its tables for pandas."""

from typing import Any

import numpy as np

from gpudive._model.check import charges_at, idle_rows
from gpudive._model.errors import ModelError, import_extra
from gpudive._model.families import families_of, index_columns
from gpudive._model.patterns import Lookup
from gpudive._model.problem import Problem
from gpudive._model.row_keys import row_keys
from gpudive._model.types import Floats

_Row = tuple[float, float, float, float]  # The activity, the slack, and the lower and the upper side.


def rows_by_name(problem: Problem, x: Floats) -> dict[str, _Row]:
    """The halves of a range count as one row, with the lesser of their slacks."""
    activity = problem.A @ x
    slack = np.minimum(activity - problem.row_lower, problem.row_upper - activity).clip(min=0)
    slack[idle_rows(problem, x)] = np.inf
    table = np.c_[activity, slack, problem.row_lower, problem.row_upper]
    negated = [i for i, (_, sign) in problem._stated_rows.items() if sign < 0]
    table[negated] = table[negated][:, [0, 1, 3, 2]] * [-1, 1, -1, -1]
    rows: dict[str, _Row] = {}
    keys = row_keys(problem)
    for name, (value, room, lower, upper) in zip(keys, (table + 0.0).tolist(), strict=False):
        first = rows.get(name, (value, room, lower, upper))
        rows[name] = first[0], min(first[1], room), max(first[2], lower), min(first[3], upper)
    for name, row in zip(keys[len(table) :], problem.quadratic_constraints, strict=True):
        value = row.activity(x)
        rows.setdefault(name, (value, max(row.upper - value, 0.0), -np.inf, row.upper))
    return rows


def frame_of(problem: Problem, x: Floats, kind: Any) -> Any:
    pandas = import_extra("pandas", "pandas")
    word = kind if isinstance(kind, str) else None
    if word == "rows":
        rows = rows_by_name(problem, x)
        columns = ["activity", "slack", "lower", "upper"]
        return pandas.DataFrame(list(rows.values()), pandas.Index(list(rows), name="name"), columns)
    if word == "variables":
        table = {"value": x, "lower": problem.lower, "upper": problem.upper, "cost": problem.c}
        return pandas.DataFrame(table, pandas.Index(problem.names, name="name"), copy=True)
    if word == "costs":
        costs = costs_by_family(problem, x)
        return pandas.DataFrame(
            {"cost": list(costs.values())}, pandas.Index(list(costs), name="family"), dtype=float
        )
    return pandas.DataFrame(_family_table(problem, x, kind))


def _family_table(problem: Problem, x: Floats, chosen: Any) -> dict[str, Any]:
    lookup = Lookup("to_frame", problem.names)
    if isinstance(chosen, str) and not lookup.find(chosen):
        hint = lookup.hint_for(chosen)
        raise ModelError(
            f"kind must be 'variables', 'rows', 'costs', 'dives' or a family, not {chosen!r}{hint}"
        )
    members = lookup.places(chosen)
    names, chosen_places = [problem.names[j] for j in members], set(members)
    owners = [family for family, own in lookup.families.items() if not chosen_places.isdisjoint(own)]
    # The members of several families have no index in common.
    indices: dict[str, Any] = index_columns(owners[0], names) if len(owners) == 1 else {"name": names}
    return indices | {"value": x[members] + 0.0}


def costs_by_family(problem: Problem, x: Floats) -> dict[str, float]:
    """The objective's parts, for the families that can have a cost.

    A product is split between its factors.
    """
    shares = problem.c * x + (charges_at(problem, x) if len(problem.objectives) < 2 else 0.0)
    is_priced = problem.c != 0
    if problem.Q is not None:
        shares += x * (problem.Q @ x) / 2
        is_priced |= np.diff(problem.Q.indptr) > 0
    for function in problem._functions:
        if function.curve is not None and function.result is None:
            shares[function.arguments[0]] += function.curve.cost(x[function.arguments[0]], problem.maximize)
    is_priced |= shares != 0
    families = families_of(problem.names).items()
    costs = {family: float(shares[own].sum()) + 0.0 for family, own in families if is_priced[own].any()}
    return costs | ({"(constant)": problem.offset} if problem.offset else {})
