"""A solution's rows by name, and its tables for pandas."""

from typing import Any

import numpy as np

from gpudive._model.check import idle_rows
from gpudive._model.errors import import_extra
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


def frame_of(problem: Problem, x: Floats, kind: str) -> Any:
    if kind not in ("variables", "rows"):
        raise ValueError(f"kind must be 'variables' or 'rows', not {kind!r}")
    pandas = import_extra("pandas", "pandas")
    if kind == "rows":
        rows = rows_by_name(problem, x)
        columns = ["activity", "slack", "lower", "upper"]
        return pandas.DataFrame(list(rows.values()), pandas.Index(list(rows), name="name"), columns)
    table = {"value": x, "lower": problem.lower, "upper": problem.upper, "cost": problem.c}
    return pandas.DataFrame(table, pandas.Index(problem.names, name="name"), copy=True)
