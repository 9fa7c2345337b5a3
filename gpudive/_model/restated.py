"""The user's problem as a formulation with all of its columns, and the way between the two."""

import numpy as np

from gpudive._model.builder import NO_ROW
from gpudive._model.check import tidy
from gpudive._model.helpers import Helpers
from gpudive._model.problem import Problem
from gpudive._model.switches import formulate
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Floats


class Restated:
    """`model` lacks the quadratic terms and constraints. Its first columns are the user's, times `sign`."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._helpers = Helpers(problem)
        in_quadratic = [row.columns for row in problem.quadratic_constraints]
        in_quadratic.append(np.zeros(0, int) if problem.Q is None else problem.Q.indices)
        builder = formulate(self._helpers.problem, np.concatenate(in_quadratic))
        self.model = builder.finish()
        self.sign = builder.sign[: len(problem.c)]
        # For each row, the user's row that it states, or NO_ROW if it stands for a set, function or switch.
        self.row_origins = np.where(builder.row_origins < len(problem.row_lower), builder.row_origins, NO_ROW)
        self.kinds = builder.kinds
        self._derivations = builder.derivations

    def restore(self, x: Floats, rounded: bool = True) -> Floats:
        """A solution of `model` in the user's variables, not yet checked."""
        x = x[: len(self.sign)] * self.sign
        return tidy(self.problem, x) if rounded else x

    def project(self, x: Floats) -> Floats:
        """The user's values, which may be NaN, on the columns of `model`. What they leave open is NaN."""
        whole = np.full(len(self.model.cost), np.nan)
        whole[: len(x)] = x
        for derive in self._helpers.derivations:
            derive(whole)
        whole[: len(x)] *= self.sign
        for derive in self._derivations:
            derive(whole)
        y, z, on, minimum = self.model.switches
        flows = whole[y] > np.maximum(FEASIBILITY, minimum / 2)
        open_ = np.isnan(whole[z]) & ~np.isnan(whole[y])
        whole[z[open_]] = 1 - on[open_]
        whole[z[open_ & flows]] = on[open_ & flows]
        return whole
