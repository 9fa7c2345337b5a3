"""A PuLP problem, read from its objects, since PuLP's files drop the objective's constant."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pulp

from gpudive._adapters.rows import Rows, limit
from gpudive._model.problem import Problem
from gpudive._model.types import Floats

# As with PuLP's own solvers, a solution without a proof has the status Optimal and says so in sol_status.
_STATUSES = {
    "optimal": (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    "feasible": (pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible),
    "no_solution": (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound),
    "infeasible": (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    "unbounded": (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
}


def load(model: Any) -> tuple[Problem, Callable[[str, Floats | None], None]]:
    sets = [*model.sos1.values(), *model.sos2.values()]
    variables = list({id(v): v for group in (model.variables(), *sets) for v in group}.values())
    column = {id(v): j for j, v in enumerate(variables)}
    rows = Rows()
    for name, row in model.constraints.items():
        rows.add(name, ((column[id(v)], a) for v, a in row.items()), row.getLb(), row.getUb())
    objective = pulp.LpAffineExpression(model.objective)
    problem = Problem(
        [objective.get(v, 0.0) for v in variables],
        **rows.arguments(len(variables)),
        lower=[limit(v.lowBound, -np.inf) for v in variables],
        upper=[limit(v.upBound, np.inf) for v in variables],
        integer=[v.cat == pulp.LpInteger for v in variables],
        cardinality=[([column[id(v)] for v in weights], 1) for weights in model.sos1.values()],
        sos2=[[column[id(v)] for v in sorted(weights, key=weights.get)] for weights in model.sos2.values()],
        offset=objective.constant,
        maximize=model.sense == pulp.LpMaximize,
        names=[v.name for v in variables],
    )

    def store(status: str, x: Floats | None) -> None:
        model.assignStatus(*_STATUSES[status])
        for j, variable in enumerate(variables):
            variable.varValue = None if x is None else float(x[j])

    return problem, store
