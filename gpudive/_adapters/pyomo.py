"""A concrete Pyomo model, or a block of Pyomo's kernel."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.core.kernel.block import IBlock
from pyomo.core.kernel.suffix import import_suffix_generator
from pyomo.core.staleflag import StaleFlagManager
from pyomo.repn import generate_standard_repn

from gpudive._adapters.rows import Rows, hessian_of, limit
from gpudive._model.errors import ModelError, warn
from gpudive._model.problem import Problem
from gpudive._result.result import Result

# By the names of their types. The second group restricts nothing by itself, and the third is the kernel's.
_KNOWN_PARTS = {
    *("Block", "Constraint", "SOSConstraint", "Objective", "Var", "Param", "Set", "Expression", "Suffix"),
    *(
        "RangeSet",
        "SetOf",
        "ContinuousSet",
        "BuildAction",
        "BuildCheck",
        "BooleanVar",
        "Port",
        "ExternalFunction",
    ),
    *("IBlock", "IConstraint", "ISOS", "IObjective", "IVariable", "IParameter", "IExpression", "ISuffix"),
}
ROW_SUFFIXES, VARIABLE_SUFFIXES = ("dual", "slack"), ("rc",)


def load(model: Any) -> tuple[Problem, Callable[[Result], None]]:
    reading = Reading(model)
    return reading.problem, reading.store


class Reading:
    """A variable that is in no active part is held at its value, and is never written to."""

    def __init__(self, model: Any) -> None:
        self.model, self.is_kernel = model, isinstance(model, IBlock)
        _require_known_parts(model, self.is_kernel)
        self._columns: Any = ComponentMap((v, j) for j, v in enumerate(model.component_data_objects(pyo.Var)))
        self._used: set[int] = set()
        self.constraints: list[Any] = []  # The linear ones, which are the problem's rows.
        self.objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(self.objectives) > 1:
            raise ModelError(
                f"the model has {len(self.objectives)} active objectives; gpudive solves for one"
            )
        self.problem = self._read()
        self.variables = [(j, v) for v, j in self._columns.items() if j in self._used and not v.fixed]

    def _place(self, variables: Iterable[Any]) -> list[int]:
        columns = [self._columns.setdefault(v, len(self._columns)) for v in variables]
        self._used.update(columns)
        return columns

    def _rows(self) -> Rows:
        rows = Rows()
        for row in self.model.component_data_objects(pyo.Constraint, active=True):
            form = generate_standard_repn(row.body, quadratic=True)
            if form.nonlinear_expr is not None:
                raise ModelError(
                    f"gpudive cannot solve the nonlinear constraint '{row.name}', which is not quadratic"
                )
            terms = zip(self._place(form.linear_vars), form.linear_coefs, strict=True)
            sides = limit(row.lb, -np.inf) - form.constant, limit(row.ub, np.inf) - form.constant
            if form.is_linear():
                self.constraints.append(row)
                rows.add(row.name, terms, *sides)
            else:
                rows.add_quadratic(row.name, self._products(form), terms, *sides)
        return rows

    def _products(self, form: Any) -> list[tuple[int, int, float]]:
        pairs = (self._place(pair) for pair in form.quadratic_vars)
        return [(i, j, value) for (i, j), value in zip(pairs, form.quadratic_coefs, strict=True)]

    def _sets(self) -> list[tuple[int, list[int]]]:
        sets = []
        for group in self.model.component_data_objects(pyo.SOSConstraint, active=True):
            if group.level > 2:
                raise ModelError(f"gpudive cannot solve the SOS{group.level} constraint '{group.name}'")
            weighted = group.items() if self.is_kernel else group.get_items()
            members = sorted(weighted, key=lambda item: pyo.value(item[1]))
            sets.append((group.level, self._place(v for v, _ in members)))
        return sets

    def _read(self) -> Problem:
        rows, sets = self._rows(), self._sets()
        form = generate_standard_repn(self.objectives[0].expr if self.objectives else 0, quadratic=True)
        if form.nonlinear_expr is not None:
            name = self.objectives[0].name
            raise ModelError(f"gpudive cannot solve the nonlinear objective '{name}', which is not quadratic")
        linear = self._place(form.linear_vars)
        products = self._products(form)
        n = len(self._columns)
        lower, upper, integer = np.reshape([self._domain(v, j) for v, j in self._columns.items()], (n, 3)).T
        return Problem(
            np.bincount(np.array(linear, int), np.array(form.linear_coefs, float), n),
            **rows.arguments(n),
            Q=hessian_of(products, n),
            lower=lower,
            upper=upper,
            integer=integer,
            cardinality=[(members, 1) for level, members in sets if level == 1],
            sos2=[members for level, members in sets if level == 2],
            offset=form.constant,
            maximize=bool(self.objectives) and self.objectives[0].sense == pyo.maximize,
            names=[v.name for v in self._columns],
        )

    def _domain(self, variable: Any, column: int) -> tuple[float, float, bool]:
        if variable.fixed or column not in self._used:
            value = variable.value if variable.value is not None and np.isfinite(variable.value) else 0.0
            return value, value, False
        if not (variable.is_integer() or variable.is_continuous()):
            raise ModelError(
                f"gpudive cannot solve the domain of '{variable.name}', which is not an interval"
            )
        return limit(variable.lb, -np.inf), limit(variable.ub, np.inf), variable.is_integer()

    def suffixes(self) -> dict[str, Any]:
        """Those that the model wants filled."""
        if self.is_kernel:
            return {suffix.storage_key: suffix for suffix in import_suffix_generator(self.model)}
        return dict(active_import_suffix_generator(self.model))

    def suffix_values(self, name: str, result: Result) -> list[tuple[Any, float]]:
        if name not in ROW_SUFFIXES + VARIABLE_SUFFIXES:
            warn(f"gpudive has no values for the suffix '{name}'")
            return []
        if result.status == "unbounded":
            return []
        best, problem = result.solutions[0], self.problem
        if name == "rc":
            return [(v, float(best._duals.columns[j])) for j, v in self.variables]
        if name == "dual":
            return list(zip(self.constraints, best._duals.rows.tolist(), strict=True))
        above, below = np.array([problem.row_upper, problem.row_lower]) - problem.A @ best.x
        return list(zip(self.constraints, np.where(above > -below, below, above).tolist(), strict=True))

    def store(self, result: Result) -> None:
        if result.x is None:
            return
        StaleFlagManager.mark_all_as_stale()
        for j, variable in self.variables:
            variable.set_value(float(result.x[j]), skip_validation=True)
        StaleFlagManager.mark_all_as_stale(delayed=True)
        for name, suffix in self.suffixes().items():
            if values := self.suffix_values(name, result):
                suffix.clear()
                suffix.update(values)


def _require_known_parts(model: Any, is_kernel: bool) -> None:
    if not is_kernel and not model.is_constructed():
        raise ModelError("the Pyomo model is abstract; pass the result of its create_instance()")
    for part in model.components() if is_kernel else model.component_objects(active=True):
        kind = part.ctype.__name__
        if kind not in _KNOWN_PARTS or (kind in ("Suffix", "ISuffix") and part.local_name == "sosno"):
            raise ModelError(f"gpudive cannot solve the {kind} '{part.name}'; transform it into rows first")
