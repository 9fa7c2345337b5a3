"""A problem as both writers need it: with the user's rows, and with only what the formats can state."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from gpudive._formats.writing.names import Spelling, untaken
from gpudive._model.errors import warn
from gpudive._model.extended import with_binaries_for_switches, with_columns, with_rows
from gpudive._model.functions import Curve
from gpudive._model.problem import Problem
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


def points_of(curve: Curve) -> list[tuple[float, float]]:
    """With one more point at an end whose outer slope is not that of its last piece."""
    xs, ys = curve.xs.tolist(), curve.ys.tolist()
    continued = (
        Curve.through(xs, ys, ()) if len(xs) > 1 else curve._replace(first_slope=np.inf, last_slope=np.inf)
    )
    points = list(zip(xs, ys, strict=True))
    if not np.array_equal(continued.first_slope, curve.first_slope, equal_nan=True):
        points.insert(0, (xs[0] - 1, ys[0] - curve.first_slope))
    if not np.array_equal(continued.last_slope, curve.last_slope, equal_nan=True):
        points.append((xs[-1] + 1, ys[-1] + curve.last_slope))
    return points


class Sheet:
    def __init__(self, problem: Problem, spelling: Spelling) -> None:
        self.problem = problem = _with_linear_parts(_with_helpers(problem))
        self.names = spelling.of(problem.names)
        # A flagged variable whose interval holds zero is a plain one, and some readers refuse the flag on it.
        self.semicontinuous = problem.semicontinuous & ((problem.lower > 0) | (problem.upper < 0))
        self._take_rows()
        labels = spelling.of(
            [*self._row_labels, *(each.name for each in problem._functions if each.result is not None)]
        )
        self.row_names, self.function_names = labels[: len(self._row_labels)], labels[len(self._row_labels) :]
        self.taken = set(labels)
        self.goals = self._goals(spelling)
        self.sets = [(1, columns) for columns, _ in problem.cardinality if len(columns)]
        self.sets += [(2, columns) for columns in problem.sos2 if len(columns)]

    def _take_rows(self) -> None:
        """A reader's halves of a range or of an indicator row become one row again. Crossed sides get two."""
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
        crossed = [i for i in kept if sides[0, i] > sides[1, i]]
        rows = np.array(kept + crossed, int)
        self.matrix, (self.row_lower, self.row_upper) = matrix[rows], sides[:, rows]
        self.row_lower[len(kept) :] = -np.inf
        self.row_upper[np.searchsorted(kept, crossed).astype(int)] = np.inf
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


def _with_linear_parts(problem: Problem) -> Problem:
    rows = problem.quadratic_constraints
    if not rows:
        return problem
    starts = np.cumsum([0, *(len(row.columns) for row in rows)])
    entries = np.concatenate([row.a for row in rows]), np.concatenate([row.columns for row in rows]), starts
    matrix = sparse.csr_array(entries, shape=(len(rows), len(problem.c)))
    matrix.eliminate_zeros()
    return with_rows(problem, [row.name for row in rows], matrix, -np.inf, [row.upper for row in rows])


def _with_helpers(problem: Problem) -> Problem:
    """Binaries take the place of what neither format has: a switch's charge, and a cardinality other than
    one."""
    count, goals = len(problem.c), problem.objectives
    if problem._on_costs is not None:
        problem = with_binaries_for_switches(problem, np.flatnonzero(problem._on_costs))
    wide = [(columns, most) for columns, most in problem.cardinality if most != 1]
    if wide:
        members = np.concatenate([columns for columns, _ in wide])
        owners = np.repeat(np.arange(len(wide)), [len(columns) for columns, _ in wide])
        labels = [f"{problem.names[j]}_in_set{k + 1}" for j, k in zip(members, owners, strict=True)]
        first, m, places = len(problem.c), problem.A.shape[0], np.arange(len(members))
        problem = with_columns(problem, labels, upper=1.0, integer=True)
        ones, width = np.ones(len(members)), len(problem.c)
        zeros = sparse.csr_array((ones, (places, members)), shape=(len(members), width))
        totals = sparse.csr_array((ones, (owners, first + places)), shape=(len(wide), width))
        problem = with_rows(problem, [f"{label}_off" for label in labels], zeros, 0, 0)
        problem = with_rows(
            problem, [f"set{k + 1}" for k in range(len(wide))], totals, -np.inf, [k for _, k in wide]
        )
        problem.indicators = np.vstack([problem.indicators, np.c_[m + places, first + places, 0 * places]])
        problem.cardinality = [(columns, most) for columns, most in problem.cardinality if most == 1]
    if len(problem.c) > count:
        warn(
            f"the file gets {len(problem.c) - count:,} further binaries, such as '{problem.names[count]}', "
            "for cardinality sets or for the charges of stay_near"
        )
        added = problem.c[count:]
        problem.objectives = [
            replace(goal, c=np.append(goal.c, added * (goal is goals[-1]))) for goal in goals
        ]
    return problem
