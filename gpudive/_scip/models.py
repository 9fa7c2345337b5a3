"""Problems and solutions, in SCIP's terms."""

from typing import Any

import numpy as np
import pyscipopt
from pyscipopt.scip import Expr, ExprCons, Term

from gpudive._model.check import tidy
from gpudive._model.formulation import Formulation
from gpudive._model.types import Floats
from gpudive._scip.slacks import slack_values
from gpudive._scip.view import ScipView

_LARGEST_M = 1e6  # The model's own bound gives SCIP a stronger LP, unless it is so large that flow trickles.


class Translator:
    """Moves solutions between a SCIP model and its view."""

    def __init__(self, model: pyscipopt.Model, seen: ScipView) -> None:
        self.model, self.problem = model, seen.problem
        everything = model.getVars()
        self.variables = [everything[j] for j in seen.variables.tolist()]
        self._with_slacks = self.variables + [everything[j] for j in seen.slacks.tolist()]

    def to_scip(self, x: Floats, heuristic: pyscipopt.Heur | None = None) -> Any:
        """SCIP drops a solution that lacks the slacks of its indicators."""
        values = np.append(x, slack_values(self.problem, x))
        solution = self.model.createOrigSol(heuristic)
        for j, value in zip(np.flatnonzero(values).tolist(), values[values != 0].tolist(), strict=True):
            self.model.setSolVal(solution, self._with_slacks[j], value)
        return solution

    def from_scip(self, solution: Any) -> Floats:
        """With None, the current LP's solution."""
        x = np.array([self.model.getSolVal(solution, variable) for variable in self.variables])
        return x if solution is None else tidy(self.problem, x)


def build(model: Formulation, stop: Any) -> pyscipopt.Model | None:
    """Column j is named by its number. Switches become indicators, with no big M. None if time runs out."""
    scip = pyscipopt.Model()
    scip.hideOutput()

    def finite(values: Floats) -> list[float]:
        return np.clip(values, -scip.infinity(), scip.infinity()).tolist()

    kinds = np.where(model.integer, np.where((model.lower >= 0) & (model.upper <= 1), "B", "I"), "C").tolist()
    x = []
    for j, column in enumerate(
        zip(kinds, finite(model.lower), finite(model.upper), model.cost.tolist(), strict=True)
    ):
        if stop.due():
            return None
        x.append(scip.addVar(str(j), *column))
    scip.addObjoffset(model.offset)
    starts, columns, values = (
        model.matrix.indptr.tolist(),
        model.matrix.indices.tolist(),
        model.matrix.data.tolist(),
    )
    for i, (lower, upper) in enumerate(zip(finite(model.row_lower), finite(model.row_upper), strict=True)):
        if stop.due():
            return None
        if lower > -scip.infinity() or upper < scip.infinity():
            terms = {Term(x[columns[e]]): values[e] for e in range(starts[i], starts[i + 1])}
            scip.addCons(ExprCons(Expr(terms), lower, upper))
    for y, z, on, minimum in zip(*(part.tolist() for part in model.switches), strict=True):
        if stop.due():
            return None
        is_on = x[z] if on else 1 - x[z]
        scip.addConsIndicator(x[y] <= 0, x[z], activeone=not on)
        if minimum > 0:
            scip.addCons(x[y] >= minimum * is_on)
        if model.upper[y] <= _LARGEST_M:
            scip.addCons(x[y] <= model.upper[y] * is_on)
    return scip
