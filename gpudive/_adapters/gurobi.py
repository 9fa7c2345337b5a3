"""A gurobipy model. The solution becomes its MIP start."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from gurobipy import GRB, LinExpr, QuadExpr
from scipy import sparse

from gpudive._adapters.rows import Rows, hessian_of
from gpudive._model.errors import ModelError
from gpudive._model.functions import Curve, Function
from gpudive._model.names import unique_names
from gpudive._model.objectives import Prioritised, in_order
from gpudive._model.problem import Problem
from gpudive._model.types import Floats
from gpudive._result.result import Result

_KINDS = {GRB.CONTINUOUS, GRB.BINARY, GRB.INTEGER, GRB.SEMICONT, GRB.SEMIINT}
# Gurobi has a count or a flag for each kind of part. These are of parts that gpudive reads, or of no part.
_ACCOUNTED_FOR = {
    *("NumVars", "NumBinVars", "NumIntVars", "NumConstrs", "NumNZs", "NumGenConstrs", "NumSOS", "NumObj"),
    *("NumQConstrs", "NumQCNZs", "NumQNZs", "NumPWLObjVars", "NumStart", "NumObjPasses", "NumTagged"),
    *("IsMIP", "IsQP", "IsQCP", "IsMultiObj", "IsConvex", "IsNLP"),
}
_IN_WORDS = {
    "NumScenarios": "scenarios; pass each as model.singleScenarioModel()",
    "NumNLConstrs": "nonlinear constraints",
}


def load(model: Any) -> tuple[Problem, Callable[[Result], None], Floats | None]:
    model.update()
    _require_known_parts(model)
    variables = model.getVars()

    def each(attribute: str) -> np.ndarray:
        return np.array(model.getAttr(attribute, variables) if variables else [])

    kinds, lower, upper = each("VType").astype(str), each("LB"), each("UB")
    for kind in sorted(set(kinds) - _KINDS)[:1]:
        raise ModelError(f"gpudive cannot solve Gurobi's variables of type '{kind}'")
    general = _GeneralConstraints(model)
    is_binary = kinds == GRB.BINARY
    is_binary[general.logical] = True  # As Gurobi makes them.
    sets = [_set(model, group) for group in model.getSOSs()]
    problem = Problem(
        **_objective(model, each("Obj")),
        **_rows(model, general.rows, len(variables)),
        lower=np.where(is_binary, np.maximum(lower, 0), lower),
        upper=np.where(is_binary, np.minimum(upper, 1), upper),
        integer=is_binary | np.isin(kinds, (GRB.INTEGER, GRB.SEMIINT)),
        semicontinuous=np.isin(kinds, (GRB.SEMICONT, GRB.SEMIINT)),
        indicators=[(model.NumConstrs + k, z, value) for k, (z, value) in enumerate(general.conditions)],
        cardinality=[(members, 1) for level, members in sets if level == 1],
        sos2=[members for level, members in sets if level == 2],
        maximize=model.ModelSense == GRB.MAXIMIZE,
        names=unique_names(each("VarName").tolist()),
    )
    problem._functions = general.functions + _piecewise_costs(model, variables)

    def store(result: Result) -> None:
        if result.x is not None and variables:
            starts.store(result.x)

    starts = _Starts(model, variables)
    return problem, store, starts.first_choice


def _require_known_parts(model: Any) -> None:
    """By all of Gurobi's counts and flags, so that a kind which a later version adds is refused too."""
    names = [name for name in dir(GRB.Attr) if re.match(r"(Num|Is)[A-Z].*", name) and not name.isupper()]
    for name in sorted(set(names) - _ACCOUNTED_FOR, reverse=True):
        if getattr(model, name, 0):
            part = _IN_WORDS.get(name, f"parts that it does not know ({name} is {getattr(model, name)})")
            raise ModelError(f"gpudive cannot solve a Gurobi model with {part}")
    # Gurobi counts no nonlinear objectives, and its flag is set by quadratic terms too.
    if getattr(model, "IsNLP", 0) and not isinstance(model.getObjective(), LinExpr | QuadExpr):
        raise ModelError("gpudive cannot solve a Gurobi model with a nonlinear objective")


class _Starts:
    """A model's MIP starts. gpudive's goes beside the user's own, and replaces only its last one."""

    def __init__(self, model: Any, variables: list[Any]) -> None:
        self._model, self._variables = model, variables
        self._given = [self._read(number) for number in range(model.NumStart)] if variables else []
        stored = getattr(model, "_gpudive_start", None)
        self._is_free = [
            np.isnan(x).all() or (stored is not None and np.array_equal(x[: len(stored)], stored))
            for x in self._given
        ]

    @property
    def first_choice(self) -> Floats | None:
        in_order = [self._given[k] for k in np.argsort(self._is_free, kind="stable")]
        return next((x for x in in_order if not np.isnan(x).all()), None)

    def store(self, x: Floats) -> None:
        model, number = self._model, [*self._is_free, True].index(True)
        model.NumStart = max(model.NumStart, number + 1)
        model.update()
        with self._selected(number):
            model.setAttr("Start", self._variables, x.tolist())
            model.update()
        model._gpudive_start = x

    def _read(self, number: int) -> Floats:
        with self._selected(number):
            x = np.array(self._model.getAttr("Start", self._variables))
        return np.where(np.abs(x) < GRB.INFINITY, x, np.nan)

    @contextmanager
    def _selected(self, number: int) -> Iterator[None]:
        parameters = self._model.Params
        chosen = parameters.StartNumber
        if number != chosen:  # Gurobi prints a line for each parameter that is set.
            parameters.StartNumber = number
        try:
            yield
        finally:
            if number != chosen:
                parameters.StartNumber = chosen


def _terms(expression: Any) -> list[tuple[int, float]]:
    return [(expression.getVar(k).index, expression.getCoeff(k)) for k in range(expression.size())]


def _products(expression: Any) -> list[tuple[int, int, float]]:
    places = range(expression.size())
    return [
        (expression.getVar1(k).index, expression.getVar2(k).index, expression.getCoeff(k)) for k in places
    ]


def _sides(sense: str, side: float) -> tuple[float, float]:
    return -np.inf if sense == GRB.LESS_EQUAL else side, np.inf if sense == GRB.GREATER_EQUAL else side


def _rows(model: Any, conditional: Rows, n: int) -> dict[str, Any]:
    for number, constraint in enumerate(model.getQConstrs()):
        row, sides = model.getQCRow(constraint), _sides(constraint.QCSense, constraint.QCRHS)
        conditional.add_quadratic(
            constraint.QCName or f"QC{number}", _products(row), _terms(row.getLinExpr()), *sides
        )
    constraints, later = model.getConstrs(), conditional.arguments(n)
    if not constraints:
        return later
    senses, values, names = (model.getAttr(name, constraints) for name in ("Sense", "RHS", "ConstrName"))
    lower, upper = np.transpose(list(map(_sides, senses, values)))
    return later | {
        "A": sparse.vstack([model.getA(), later["A"]]),
        "row_lower": np.append(lower, later["row_lower"]),
        "row_upper": np.append(upper, later["row_upper"]),
        "row_names": names + later["row_names"],
    }


def _set(model: Any, group: Any) -> tuple[int, list[int]]:
    level, members, weights = model.getSOS(group)
    return level, [members[k].index for k in np.argsort(weights, kind="stable")]


def _objective(model: Any, costs: Floats) -> dict[str, Any]:
    if not model.IsMultiObj:
        quadratic = hessian_of(_products(model.getObjective()), len(costs)) if model.NumQNZs else None
        return {"c": costs, "Q": quadratic, "offset": model.ObjCon}
    parts, chosen = [], model.Params.ObjNumber
    for number in range(model.NumObj):
        model.Params.ObjNumber = number
        own = np.array(model.getAttr("ObjN", model.getVars()), float)
        settings = model.ObjNPriority, model.ObjNWeight, model.ObjNAbsTol, model.ObjNRelTol
        parts.append(Prioritised(model.ObjNName, own, model.ObjNCon, *settings))
    model.Params.ObjNumber = chosen
    return {"objectives": in_order(parts, model.ModelSense == GRB.MAXIMIZE)}


def _piecewise_costs(model: Any, variables: list[Any]) -> list[Function]:
    functions = []
    for variable in variables if model.NumPWLObjVars else ():
        if points := model.getPWLObj(variable):
            xs, ys = np.transpose(points).tolist()
            curve = Curve.through(xs, ys, ())
            functions.append(Function("pwl", variable.VarName, None, [variable.index], None, curve))
    return functions


class _GeneralConstraints:
    def __init__(self, model: Any) -> None:
        self.rows = Rows()  # Those of indicators.
        self.conditions: list[tuple[int, int]] = []  # For each of them, its binary and that one's value.
        self.functions: list[Function] = []
        self.logical: list[int] = []  # The variables that these constraints make binary.
        self._model = model
        for number, constraint in enumerate(model.getGenConstrs()):
            self._read(constraint, constraint.GenConstrName or f"GC{number}")

    def _read(self, constraint: Any, name: str) -> None:
        model, kind = self._model, constraint.GenConstrType
        if kind == GRB.GENCONSTR_INDICATOR:
            binary, value, terms, sense, side = model.getGenConstrIndicator(constraint)
            self.rows.add(name, _terms(terms), *_sides(sense, side))
            self.conditions.append((binary.index, int(value)))
            self.logical.append(binary.index)
        elif kind in (GRB.GENCONSTR_MAX, GRB.GENCONSTR_MIN):
            is_max = kind == GRB.GENCONSTR_MAX
            result, arguments, constant = (model.getGenConstrMax if is_max else model.getGenConstrMin)(
                constraint
            )
            self._add("max" if is_max else "min", name, result, arguments, [constant])
        elif kind in (GRB.GENCONSTR_AND, GRB.GENCONSTR_OR):
            is_and = kind == GRB.GENCONSTR_AND
            result, arguments = (model.getGenConstrAnd if is_and else model.getGenConstrOr)(constraint)
            self._add("and" if is_and else "or", name, result, arguments, [])
            self.logical += self.functions[-1].columns
        elif kind == GRB.GENCONSTR_ABS:
            result, argument = model.getGenConstrAbs(constraint)
            self._add("abs", name, result, [argument], [])
        elif kind == GRB.GENCONSTR_PWL:
            argument, result, xs, ys = model.getGenConstrPWL(constraint)
            self._add("pwl", name, result, [argument], [], Curve.through(list(xs), list(ys), ()))
        else:
            raise ModelError(
                f"gpudive cannot solve the general constraint '{name}'; "
                "it takes indicators, MAX, MIN, ABS, AND, OR and PWL"
            )

    def _add(
        self,
        kind: str,
        name: str,
        result: Any,
        arguments: list[Any],
        constants: list[float],
        curve: Curve | None = None,
    ) -> None:
        columns = [variable.index for variable in arguments]
        self.functions.append(Function.of(kind, name, result.index, columns, constants, curve))
