"""A problem as both writers need it: with the user's rows, and with only what the formats can state."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from gpudive._formats.writing.names import Spelling, untaken
from gpudive._model.data import ModelData
from gpudive._model.errors import warn
from gpudive._model.extended import with_rows
from gpudive._model.types import Floats


class Goal(NamedTuple):
    """One objective. `attributes` are its priority, weight, absolute and relative tolerance, if it has
    rivals."""

    name: str
    c: Floats
    offset: float
    attributes: tuple[float, ...]


def number(value: float) -> str:
    """The shortest text that reads back exactly."""
    return repr(float(value) + 0.0).removesuffix(".0") if np.isfinite(value) else f"{np.sign(value) * 1e30:g}"


class Sheet:
    def __init__(self, problem: ModelData, spelling: Spelling, ending: str) -> None:
        self.problem = problem = _with_linear_parts(problem)
        self.names = spelling.of(problem.names)
        self._take_rows(splits_conditional_ranges=ending == ".mps")
        self.row_names = spelling.of(self._row_labels)
        self.taken = set(self.row_names)
        self.goals = self._goals(spelling)
        needs_constant = ending == ".lp" and any(goal.offset for goal in self.goals)
        self.constant = "Constant" if needs_constant else ""  # A fixed variable. No other is spelled so.
        self.sets = [(1, columns) for columns, _ in problem.cardinality if len(columns)]
        self.sets += [(2, columns) for columns in problem.sos2 if len(columns)]

    def _take_rows(self, splits_conditional_ranges: bool) -> None:
        """A reader's halves of a range or of an indicator row become one row again.

        Crossed sides get two rows. In MPS so does a range under a condition, which only SCIP reads as one.
        """
        problem = self.problem
        signs = np.ones(problem.A.shape[0])
        signs[list(problem._stated_rows)] = [sign for _, sign in problem._stated_rows.values()]
        matrix = sparse.csr_array(sparse.diags_array(signs) @ problem.A).sorted_indices()
        sides = np.where(
            signs > 0, [problem.row_lower, problem.row_upper], [-problem.row_upper, -problem.row_lower]
        )
        conditions = {int(i): (int(z), int(value)) for i, z, value in problem.indicators}
        names = problem._stated_row_names()
        first_of: dict[Any, int] = {}

        def terms(i: int) -> tuple[bytes, bytes]:
            entries = slice(matrix.indptr[i], matrix.indptr[i + 1])
            return matrix.indices[entries].tobytes(), matrix.data[entries].tobytes()

        kept, linear = [], len(names) - len(problem.quadratic_constraints)
        for i, name in enumerate(names):
            first = first_of.setdefault(name, i)
            if (
                first != i < linear
                and conditions.get(first) == conditions.get(i)
                and terms(first) == terms(i)
            ):
                sides[:, first] = max(sides[0, first], sides[0, i]), min(sides[1, first], sides[1, i])
            else:
                kept.append(i)
        is_range = np.isfinite(sides).all(axis=0) & (sides[0] < sides[1]) & splits_conditional_ranges
        split = [i for i in kept if sides[0, i] > sides[1, i] or (is_range[i] and i in conditions)]
        rows = np.array(kept + split, int)
        self.matrix, (self.row_lower, self.row_upper) = matrix[rows], sides[:, rows]
        self.row_lower[len(kept) :] = -np.inf
        self.row_upper[np.searchsorted(kept, split).astype(int)] = np.inf
        self.conditions = {k: conditions[i] for k, i in enumerate(rows.tolist()) if i in conditions}
        # The linear parts of the quadratic constraints are the problem's last rows.
        self.quadratic = {
            k: problem.quadratic_constraints[i - linear] for k, i in enumerate(kept) if i >= linear
        }
        self._row_labels = [names[i] for i in rows]

    def _goals(self, spelling: Spelling) -> list[Goal]:
        problem = self.problem
        if len(problem.objectives) < 2:
            return [Goal(untaken("obj", self.taken), problem.c, problem.offset, ())]
        given = spelling.of([goal.name or f"obj{k}" for k, goal in enumerate(problem.objectives, 1)])
        goals = []
        for k, (goal, name) in enumerate(zip(problem.objectives, given, strict=True)):
            if goal._takes_tighter and goal.tolerance != goal.absolute_tolerance:
                warn(f"objective {k + 1} keeps to its tighter tolerance; a file's reader takes the wider")
            weight = 1.0 if goal.maximize == problem.maximize else -1.0
            attributes = len(given) - k, weight, goal.absolute_tolerance, goal.tolerance
            goals.append(Goal(untaken(name, self.taken), goal.c, goal.offset, attributes))
        return goals


def _with_linear_parts(problem: ModelData) -> ModelData:
    rows = problem.quadratic_constraints
    if not rows:
        return problem
    starts = np.cumsum([0, *(len(row.columns) for row in rows)])
    entries = np.concatenate([row.a for row in rows]), np.concatenate([row.columns for row in rows]), starts
    matrix = sparse.csr_array(entries, shape=(len(rows), len(problem.c)))
    matrix.eliminate_zeros()
    return with_rows(problem, [row.name for row in rows], matrix, -np.inf, [row.upper for row in rows])
