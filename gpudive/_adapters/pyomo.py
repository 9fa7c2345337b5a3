"""A concrete Pyomo model."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.repn import generate_standard_repn

from gpudive._adapters.rows import Rows, limit
from gpudive._model.errors import ModelError
from gpudive._model.problem import Problem
from gpudive._model.types import Floats

_UNDERSTOOD = (pyo.Block, pyo.Constraint, pyo.SOSConstraint, pyo.Objective, pyo.Var, pyo.Param, pyo.Set)
_HARMLESS = (
    pyo.RangeSet,
    pyo.SetOf,
    pyo.Expression,
    pyo.Suffix,
    pyo.BuildAction,
    pyo.BuildCheck,
    pyo.BooleanVar,
)


def load(model: Any) -> tuple[Problem, Callable[[str, Floats | None], None]]:
    if not model.is_constructed():
        raise ModelError("the Pyomo model is abstract; pass the result of its create_instance()")
    for part in model.component_objects(active=True):
        if part.ctype not in _UNDERSTOOD + _HARMLESS and part.ctype.__name__ != "Port":
            raise ModelError(
                f"gpudive cannot solve the {part.ctype.__name__} '{part.name}'; transform it into rows first"
            )
    column: Any = ComponentMap((v, j) for j, v in enumerate(model.component_data_objects(pyo.Var)))

    def linear(expression: Any, owner: str) -> tuple[list[tuple[int, float]], float]:
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise ModelError(f"gpudive cannot solve the nonlinear {owner}")
        columns = [column.setdefault(v, len(column)) for v in form.linear_vars]
        return list(zip(columns, form.linear_coefs, strict=True)), form.constant

    rows = Rows()
    for row in model.component_data_objects(pyo.Constraint, active=True):
        terms, constant = linear(row.body, f"constraint '{row.name}'")
        rows.add(row.name, terms, limit(row.lb, -np.inf) - constant, limit(row.ub, np.inf) - constant)
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) > 1:
        raise ModelError(f"the model has {len(objectives)} active objectives; gpudive solves for one")
    terms, offset = (
        linear(objectives[0].expr, f"objective '{objectives[0].name}'") if objectives else ([], 0.0)
    )
    sets = []
    for group in model.component_data_objects(pyo.SOSConstraint, active=True):
        if group.level > 2:
            raise ModelError(f"gpudive cannot solve the SOS{group.level} constraint '{group.name}'")
        members = sorted(group.get_items(), key=lambda item: item[1])
        sets.append((group.level, [column.setdefault(v, len(column)) for v, _ in members]))
    cost = np.zeros(len(column))
    for j, value in terms:
        cost[j] = value
    for v in column:
        if not (v.fixed or v.is_integer() or v.is_continuous()):
            raise ModelError(f"gpudive cannot solve the domain of '{v.name}', which is not an interval")
    problem = Problem(
        cost,
        **rows.arguments(len(column)),
        lower=[v.value if v.fixed else limit(v.lb, -np.inf) for v in column],
        upper=[v.value if v.fixed else limit(v.ub, np.inf) for v in column],
        integer=[v.is_integer() and not v.fixed for v in column],
        cardinality=[(members, 1) for level, members in sets if level == 1],
        sos2=[members for level, members in sets if level == 2],
        offset=offset,
        maximize=bool(objectives) and objectives[0].sense == pyo.maximize,
        names=[v.name for v in column],
    )

    def store(status: str, x: Floats | None) -> None:
        for variable, value in zip(column, [] if x is None else x.tolist(), strict=False):
            variable.set_value(value, skip_validation=True)

    return problem, store
