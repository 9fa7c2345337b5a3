"""A model held by a highspy.Highs object."""

from collections.abc import Callable

import highspy
import numpy as np
from scipy import sparse

from gpudive._model.errors import ModelError
from gpudive._model.problem import Problem
from gpudive._model.types import Floats

_Type = highspy.HighsVarType


def load(model: highspy.Highs) -> tuple[Problem, Callable[[str, Floats | None], None]]:
    if model.getHessianNumNz():
        raise ModelError("gpudive cannot solve the nonlinear objective of this HiGHS model")
    lp = model.getLp()
    matrix, n, m = lp.a_matrix_, lp.num_col_, lp.num_row_
    layout = sparse.csc_array if matrix.format_ == highspy.MatrixFormat.kColwise else sparse.csr_array
    types = list(lp.integrality_) or [_Type.kContinuous] * n
    problem = Problem(
        lp.col_cost_,
        layout((np.array(matrix.value_, float), np.array(matrix.index_, int), matrix.start_), shape=(m, n)),
        lp.row_lower_,
        lp.row_upper_,
        lower=lp.col_lower_,
        upper=lp.col_upper_,
        integer=[kind in (_Type.kInteger, _Type.kSemiInteger) for kind in types],
        semicontinuous=[kind in (_Type.kSemiContinuous, _Type.kSemiInteger) for kind in types],
        offset=lp.offset_,
        maximize=lp.sense_ == highspy.ObjSense.kMaximize,
        names=_names(lp.col_names_, "c", n),
        row_names=_names(lp.row_names_, "r", m),
    )

    def store(status: str, x: Floats | None) -> None:
        if x is not None:
            solution = highspy.HighsSolution()
            solution.col_value = x
            model.setSolution(solution)

    return problem, store


def _names(given: list[str], prefix: str, count: int) -> list[str]:
    return [given[k] if k < len(given) and given[k] else f"{prefix}{k}" for k in range(count)]
