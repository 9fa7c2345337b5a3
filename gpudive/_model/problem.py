"""The user's model."""

import os
from typing import Any, Self

from gpudive._edits.fixing import fixed
from gpudive._edits.replacing import replaced
from gpudive._edits.staying_near import near
from gpudive._formats.writing.files import write_model
from gpudive._model.data import Epigraph, ModelData, Slacks

# A pickled `Solver` of version 0.1.0 can hold a problem, whose parts it names under this module.
__all__ = ["Epigraph", "Problem", "Slacks"]


class Problem(ModelData):
    """Minimise (or maximise) `c @ x + x @ Q @ x / 2 + offset` subject to `row_lower <= A @ x <= row_upper`.

    `A` and `Q` may be dense or sparse. The attribute `Q` is symmetric, or None for a linear objective.
    Bounds and flags are arrays, or one value for all. A variable flagged `semicontinuous` is zero or
    within `[lower, upper]`. Each `(row, binary, value)` in `indicators` makes that row hold only where
    `x[binary] == value`. Each `(columns, k)` in `cardinality` allows at most `k` non-zeros, and each list
    of columns in `sos2` at most two, next to each other. Each `(Q, a, upper)` in
    `quadratic_constraints` says `x @ Q @ x + a @ x <= upper`. `objectives` are goals in order, and take the
    place of `c`. The attributes may be edited between solves: each solve checks them again, and its result
    keeps the model as it was then.
    """

    def __repr__(self) -> str:
        return f"<gpudive.Problem: {len(self.c)} variables, {self.A.shape[0]} rows, {self.A.nnz} non-zeros>"

    def replace(self, **changes: Any) -> Self:
        """Returns a new problem with these arguments replaced.

        Costs, bounds and sides may be mappings, whose keys are names, families, patterns such as "demand*",
        or the objects of the library that the problem was read from.
        """
        return replaced(self, changes)

    def fix(self, values: Any, tolerance: float = 0.0) -> Self:
        """Returns a new problem in which these variables have these values, even if they are semi-continuous.

        values: a mapping with keys as in `replace`, or a list of such pairs.
        tolerance: how far each variable may give, as it must if the values have been rounded.
        """
        return fixed(self, values, tolerance)

    def stay_near(self, plan: Any, cost: Any = 1.0, quantity_cost: Any = 0.0) -> Self:
        """Returns a new problem that pays for differing from `plan`, which is given as a start is.

        cost: the charge for each binary, and each switch's state, that differs.
        quantity_cost: the charge for each unit by which a continuous variable moves.
        Each is a number, or a mapping such as {"setup*": 300}. What the plan does not name is free.
        """
        return near(self, plan, cost, quantity_cost)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Writes an .lp or .mps file, which is compressed if .gz, .bz2, .xz or .zip follows.

        A file that exists already is replaced in one step.
        """
        write_model(self, path)
