"""A problem of PuLP 3 or 4, read from its objects, since PuLP's files drop the objective's constant."""

from collections.abc import Callable
from operator import attrgetter, itemgetter
from typing import Any

import numpy as np
import pulp

from gpudive._adapters.duals import duals_in_time
from gpudive._adapters.rows import Rows, limit
from gpudive._model.errors import ModelError
from gpudive._model.names import unique_names
from gpudive._model.problem import Problem
from gpudive._result.result import Result

# PuLP 4 returns a status instead of storing it, and makes a new object each time that a variable is named.
IS_PULP_4 = hasattr(pulp, "LpSolveStats")
_identity: Callable[[Any], int] = attrgetter("id") if IS_PULP_4 else id

# As with PuLP 3's own solvers, a solution without a proof has the status Optimal and says so in sol_status.
_STATUSES = {
    "optimal": ("LpStatusOptimal", "LpSolutionOptimal"),
    "feasible": ("LpStatusOptimal", "LpSolutionIntegerFeasible"),
    "no_solution": ("LpStatusNotSolved", "LpSolutionNoSolutionFound"),
    "infeasible": ("LpStatusInfeasible", "LpSolutionInfeasible"),
    "unbounded": ("LpStatusUnbounded", "LpSolutionUnbounded"),
}


def load(model: Any, with_integers: bool = True) -> tuple[Problem, Callable[[Result], None]]:
    sos1, sos2 = model._sos_dicts_for_xpress() if IS_PULP_4 else (model.sos1, model.sos2)
    groups = (model.exported_variables() if IS_PULP_4 else model.variables(), *sos1.values(), *sos2.values())
    variables = list({_identity(v): v for group in groups for v in group}.values())
    for variable in variables:
        if variable.cat not in (pulp.LpContinuous, pulp.LpInteger, pulp.LpBinary):
            raise ModelError(
                f"gpudive cannot solve the variable '{variable.name}' of category '{variable.cat}'"
            )
    column = {_identity(v): j for j, v in enumerate(variables)}
    constraints, rows = _constraints(model), Rows()
    for name, row in constraints:
        rows.add(name, ((column[_identity(v)], a) for v, a in row.items()), row.getLb(), row.getUb())
    cost, offset = np.zeros(len(variables)), 0.0
    if model.objective is not None:
        objective = 1 * model.objective  # It may be a single variable.
        offset = objective.constant
        for variable, value in objective.items():
            if value:
                cost[column[_identity(variable)]] = value
    problem = Problem(
        cost,
        **rows.arguments(len(variables)),
        lower=[limit(v.lowBound, -np.inf) for v in variables],
        upper=[limit(v.upBound, np.inf) for v in variables],
        integer=[with_integers and v.cat != pulp.LpContinuous for v in variables],
        cardinality=[([column[_identity(v)] for v in weights], 1) for weights in sos1.values()],
        sos2=[[column[_identity(v)] for v, _ in sorted(w.items(), key=itemgetter(1))] for w in sos2.values()],
        offset=offset,
        maximize=model.sense == pulp.LpMaximize,
        names=unique_names([v.name for v in variables]),
    )

    def store(result: Result) -> None:
        if not IS_PULP_4:
            model.assignStatus(*(getattr(pulp, name) for name in _STATUSES[result.status]))
        x, duals = result.x, duals_in_time(result)
        for j, variable in enumerate(variables):
            variable.varValue = None if x is None else float(x[j])
            variable.dj = float(duals.columns[j]) if duals else None
        activities = None if x is None else problem.A @ x
        for i, (_, row) in enumerate(constraints):
            row.slack = None if activities is None else -row.constant - float(activities[i]) + 0.0
            row.pi = float(duals.rows[i]) if duals else None

    return problem, store


def _constraints(model: Any) -> list[tuple[str, Any]]:
    if IS_PULP_4:
        return [(row.name, row) for row in model.constraints()]
    # From PuLP 3.3.1 on, the public mapping warns that it will go.
    return list((model._constraints if hasattr(model, "_constraints") else model.constraints).items())
