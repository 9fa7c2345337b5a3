"""A docplex model, which needs no CPLEX to be read. The solution becomes one of its MIP starts."""

import math
from collections.abc import Callable
from itertools import chain
from typing import Any

import numpy as np
from docplex.mp import constr

from gpudive._adapters.rows import Rows, hessian_of
from gpudive._model.errors import ModelError
from gpudive._model.functions import Curve, Function
from gpudive._model.names import unique_names
from gpudive._model.objectives import Prioritised, in_order
from gpudive._model.problem import Problem
from gpudive._model.types import Floats
from gpudive._result.result import Result

_Terms = list[tuple[int, float]]
_START_NAME = "gpudive"


def load(model: Any) -> tuple[Problem, Callable[[Result], None], Floats | None]:
    variables = list(model.iter_variables())
    reading = _Constraints(model, len(variables))
    kinds = np.array([variable.cplex_typecode for variable in variables] + ["B"] * len(reading.helpers), str)
    n, sets = len(kinds), [_set(group) for group in model.iter_sos()]
    for kind in sorted(set(kinds) - set("CBISN"))[:1]:
        raise ModelError(f"gpudive cannot solve docplex's variables of type '{kind}'")
    problem = Problem(
        **_objective(model, n),
        **reading.rows.arguments(n),
        lower=[variable.lb for variable in variables] + [0] * len(reading.helpers),
        upper=[variable.ub for variable in variables] + [1] * len(reading.helpers),
        integer=np.isin(kinds, ("B", "I", "N")),
        semicontinuous=np.isin(kinds, ("S", "N")),
        indicators=reading.indicators,
        cardinality=[(members, 1) for level, members in sets if level == 1],
        sos2=[members for level, members in sets if level == 2],
        maximize=model.is_maximized(),
        names=unique_names([each.name or f"x{each.index + 1}" for each in variables] + reading.helpers),
    )
    problem._functions = reading.functions

    def store(result: Result) -> None:
        if result.x is None or not problem.integer[: len(variables)].any():
            return  # docplex takes no start for a model without an integer variable.
        others = [(start, effort) for start, effort in model.iter_mip_starts() if start.name != _START_NAME]
        model.clear_mip_starts()
        for start, effort in others:
            model.add_mip_start(start, effort)
        values = dict(zip(variables, result.x.tolist(), strict=False))
        model.add_mip_start(model.new_solution(values, name=_START_NAME, keep_zeros=True), write_level=1)

    return problem, store, _last_start(model, n)


def _last_start(model: Any, n: int) -> Floats | None:
    starts = [start for start, _ in model.iter_mip_starts()]
    if not starts:
        return None
    x = np.full(n, np.nan)
    for variable, value in starts[-1].iter_var_values():
        x[variable.index] = value
    return x


def _terms(expression: Any, factor: float = 1.0) -> _Terms:
    return [(variable.index, factor * value) for variable, value in expression.iter_terms()]


def _dense(terms: _Terms, n: int) -> Floats:
    columns, values = np.reshape(terms, (-1, 2)).T
    return np.bincount(columns.astype(int), values, n).astype(float)


def _products(expression: Any, factor: float = 1.0) -> list[tuple[int, int, float]]:
    triples = expression.iter_quad_triplets() if expression.is_quad_expr() else ()
    return [(first.index, second.index, factor * value) for first, second, value in triples]


def _set(group: Any) -> tuple[int, list[int]]:
    members = [variable.index for variable in group.iter_variables()]
    return group.sos_type.value, [members[k] for k in np.argsort(group.weights, kind="stable")]


def _objective(model: Any, n: int) -> dict[str, Any]:
    if not model.has_multi_objective():
        own = model.objective_expr
        return {"c": _dense(_terms(own), n), "Q": hessian_of(_products(own), n), "offset": own.get_constant()}
    for own, *_, name in model.iter_multi_objective_tuples():
        if _products(own):
            raise ModelError(f"objectives in order must be linear, and '{name or own}' is not")
    parts = [
        Prioritised(
            name or "", _dense(_terms(own), n), own.get_constant(), priority, weight, absolute, relative
        )
        for own, priority, weight, absolute, relative, name in model.iter_multi_objective_tuples()
    ]
    return {"objectives": in_order(parts, model.is_maximized())}


class _Constraints:
    """docplex has already turned its min, max, abs and logical expressions into these kinds."""

    def __init__(self, model: Any, count: int) -> None:
        self.rows = Rows()
        self.indicators: list[tuple[int, int, int]] = []
        self.functions: list[Function] = []
        self.helpers: list[str] = []  # The names of further binaries, after the model's `count` variables.
        self._count = count
        for number, constraint in enumerate(
            chain(model.iter_constraints(), model.iter_lazy_constraints()), 1
        ):
            self._read(constraint, constraint.name or f"c{number}")

    def _read(self, constraint: Any, name: str) -> None:
        if isinstance(constraint, constr.LinearConstraint):
            self.rows.add(name, *_linear(constraint))
        elif isinstance(constraint, constr.QuadraticConstraint):
            products = _products(constraint.left_expr) + _products(constraint.right_expr, -1)
            self.rows.add_quadratic(name, products, *_linear(constraint))
        elif isinstance(constraint, constr.RangeConstraint):
            constant = constraint.expr.get_constant()
            self.rows.add(name, _terms(constraint.expr), constraint.lb - constant, constraint.ub - constant)
        elif isinstance(constraint, constr.LogicalConstraint):
            binary, value = constraint.binary_var.index, int(constraint.active_value)
            terms, lower, upper = _linear(constraint.linear_constraint)
            self._add_conditional(name, terms, lower, upper, binary, value)
            if constraint.is_equivalence():
                self._add_converse(f"{name}_converse", terms, lower, upper, binary, 1 - value)
        elif isinstance(constraint, constr.PwlConstraint):
            self.functions.append(_curve(constraint, name))
        else:
            raise ModelError(f"gpudive cannot solve the {type(constraint).__name__} '{name}'")

    def _add_conditional(
        self, name: str, terms: _Terms, lower: float, upper: float, z: int, value: int
    ) -> None:
        self.indicators.append((len(self.rows), z, value))
        self.rows.add(name, terms, lower, upper)

    def _add_converse(self, name: str, terms: _Terms, lower: float, upper: float, z: int, value: int) -> None:
        """docplex allows an equivalence only on whole terms, so the row fails by a whole unit."""
        below = [(-np.inf, math.ceil(lower) - 1.0)] if lower > -np.inf else []
        above = [(math.floor(upper) + 1.0, np.inf)] if upper < np.inf else []
        if not (below and above):
            for sides in below + above:
                self._add_conditional(name, terms, *sides, z, value)
            return
        choosers = []
        for label, sides in (("below", below[0]), ("above", above[0])):
            choosers.append((self._count + len(self.helpers), 1.0))
            self.helpers.append(f"{name}_{label}")
            self._add_conditional(f"{name}_{label}", terms, *sides, choosers[-1][0], 1)
        self._add_conditional(name, choosers, 1, np.inf, z, value)


def _linear(constraint: Any) -> tuple[_Terms, float, float]:
    left, right, sense = constraint.left_expr, constraint.right_expr, constraint.sense.name
    side = right.get_constant() - left.get_constant()
    return (
        _terms(left) + _terms(right, -1),
        -np.inf if sense == "LE" else side,
        np.inf if sense == "GE" else side,
    )


def _curve(constraint: Any, name: str) -> Function:
    breaks = constraint.pwl_func.pwl_def_as_breaks
    xs, ys = np.transpose(breaks.breaksxy).astype(float).tolist()
    curve = Curve.through(xs, ys, (breaks.preslope, breaks.postslope))
    return Function("pwl", name, constraint.y.index, [constraint.expr.index], None, curve)
