"""A model held by a highspy.Highs object."""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from gpudive._adapters.duals import duals_in_time
from gpudive._model.errors import ModelError
from gpudive._model.names import unique_names
from gpudive._model.objectives import Objective
from gpudive._model.problem import Problem
from gpudive._model.tolerances import INFINITY
from gpudive._result.result import Result

_Type = highspy.HighsVarType
_INTEGER_TYPES = {kind for name, kind in _Type.__members__.items() if name.endswith("Integer")}
_KNOWN_TYPES = {*_INTEGER_TYPES, _Type.kContinuous, _Type.kSemiContinuous}


def load(model: highspy.Highs) -> tuple[Problem, Callable[[Result], None]]:
    lp = model.getLp()
    matrix, n, m = lp.a_matrix_, lp.num_col_, lp.num_row_
    layout = sparse.csc_array if matrix.format_ == highspy.MatrixFormat.kColwise else sparse.csr_array
    types = list(lp.integrality_) or [_Type.kContinuous] * n
    for kind in set(types) - _KNOWN_TYPES:
        raise ModelError(f"gpudive cannot solve HiGHS's variables of type {kind.name}")
    problem = Problem(
        A=layout((np.array(matrix.value_, float), np.array(matrix.index_, int), matrix.start_), shape=(m, n)),
        row_lower=lp.row_lower_,
        row_upper=lp.row_upper_,
        Q=_hessian(model, n),
        lower=lp.col_lower_,
        upper=lp.col_upper_,
        integer=[kind in _INTEGER_TYPES for kind in types],
        semicontinuous=[kind in (_Type.kSemiContinuous, _Type.kSemiInteger) for kind in types],
        **_objective(model, lp),
        names=unique_names(_names(lp.col_names_, "c", n)),
        row_names=_names(lp.row_names_, "r", m),
    )

    def store(result: Result) -> None:
        if result.x is None:
            model.clearSolver()
            return
        solution = highspy.HighsSolution()
        solution.col_value = result.x
        if duals := duals_in_time(result):
            solution.row_dual, solution.col_dual = duals.rows, duals.columns
        model.setSolution(solution)

    return problem, store


def _objective(model: highspy.Highs, lp: highspy.HighsLp) -> dict[str, Any]:
    """Those of `addLinearObjective` replace the LP's own: blended and minimised, or one after the other."""
    parts = [model.getLinearObjective(k) for k in range(model.getNumLinearObjectives())]
    if not parts:
        return {"c": lp.col_cost_, "offset": lp.offset_, "maximize": lp.sense_ == highspy.ObjSense.kMaximize}
    if any(len(part.coefficients) != lp.num_col_ for part in parts):
        raise ModelError("a linear objective of this HiGHS model does not have a cost for each variable")
    if model.getOptionValue("blend_multi_objectives")[1]:
        cost = np.sum([part.weight * np.array(part.coefficients) for part in parts], axis=0)
        return {"c": cost, "offset": sum(part.weight * part.offset for part in parts)}
    if len(parts) == 1:
        return {"c": parts[0].coefficients, "offset": parts[0].offset, "maximize": parts[0].weight <= 0}
    if len({part.priority for part in parts}) < len(parts):
        raise ModelError("two objectives of this HiGHS model have the same priority, which HiGHS refuses too")
    return {"objectives": [_goal(part) for part in sorted(parts, key=lambda part: -part.priority)]}


def _goal(part: Any) -> Objective:
    """A negative tolerance is none. Where it has both, HiGHS keeps to the tighter one."""
    relative, absolute = part.rel_tolerance, part.abs_tolerance
    return Objective(
        part.coefficients,
        max(relative, 0.0),
        absolute_tolerance=INFINITY if relative < 0 and absolute < 0 else max(absolute, 0.0),
        maximize=part.weight <= 0,
        offset=part.offset,
        _takes_tighter=relative >= 0 and absolute >= 0,
    )


def _hessian(model: highspy.Highs, n: int) -> sparse.csc_array | None:
    if not model.getHessianNumNz():
        return None
    given = model.getModel().hessian_
    matrix = sparse.csc_array((given.value_, given.index_, given.start_), shape=(given.dim_, given.dim_))
    matrix.resize((n, n))
    is_half = given.format_ == highspy.HessianFormat.kTriangular
    return matrix + matrix.T - sparse.diags_array(matrix.diagonal()) if is_half else matrix


def _names(given: list[str], prefix: str, count: int) -> list[str]:
    return [given[k] if k < len(given) and given[k] else f"{prefix}{k}" for k in range(count)]
