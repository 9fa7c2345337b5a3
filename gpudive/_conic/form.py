"""A problem with quadratic constraints as a linear formulation and cones.

Points here have one more entry than the formulation has columns. It is always 1, and carries the constants.
"""

import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gpudive import _native
from gpudive._conic.centring import centred
from gpudive._model.errors import ModelError
from gpudive._model.formulation import Formulation
from gpudive._model.implied import with_implied_bounds
from gpudive._model.problem import Problem
from gpudive._model.quadratic_rows import QuadraticRow
from gpudive._model.restated import Restated
from gpudive._model.types import Floats, Ints
from gpudive._quadratic.convexity import convexity_of
from gpudive._quadratic.factors import scaled, square_part
from gpudive._quadratic.form import ConvexForm

ONE = -1  # The place of the constant in a point.


class Affine(NamedTuple):
    columns: Ints
    values: Floats

    def at(self, x: Floats) -> float:
        return float((self.values * x[self.columns]).sum())

    @staticmethod
    def of(column: int, value: float) -> "Affine":
        return Affine(np.array([column]), np.array([value], float))


class Cone(NamedTuple):
    """`z @ M @ z <= room * scale` with `z = x[columns]`, where neither factor is negative.

    M is positive semidefinite. For a convex quadratic constraint the scale is 1, and for a norm it is the
    room.
    """

    columns: Ints
    M: sparse.csr_array
    room: Affine
    scale: Affine

    @property
    def is_plain(self) -> bool:
        return bool((self.scale.columns == ONE).all())

    def square_at(self, x: Floats) -> float:
        z = x[self.columns]
        return max(float((z * (self.M @ z)).sum()), 0.0)


class ConicForm:
    """Minimise `model`'s objective within its rows and `cones`. Raises ModelError for a non-convex problem.

    A quadratic objective is one more cone, whose room is the model's last column.
    """

    def __init__(self, problem: Problem, stop: _native.Stop) -> None:
        self.sense = -1.0 if problem.maximize else 1.0
        self.is_exact = True  # Whether it has all of the problem's solutions, so that its bounds hold there.
        self._count, self._centred = len(problem.c), centred(problem)
        problem = self._centred.problem
        self._stop, self._names = stop, problem.names
        tightened = _with_loosest_rooms(with_implied_bounds(problem))
        convex = None if problem.Q is None else ConvexForm(tightened, stop)
        self._restated = convex.restated if convex else Restated(tightened)
        self.model = convex.model if convex else self._restated.model
        self.cones = [self._cone_of(row) for row in problem.quadratic_constraints]
        self._objective: Cone | None = None
        if convex:
            self.is_exact &= convex.has_bounds
            self._add_objective(convex.Q)

    def _add_objective(self, Q: sparse.csr_array) -> None:
        model, columns = self.model, np.flatnonzero(np.diff(Q.indptr))
        self._objective = Cone(
            columns, square_part(Q, columns) / 2, Affine.of(len(model.cost), 1), Affine.of(ONE, 1)
        )
        self.cones.append(self._objective)
        self.model = replace(
            model,
            cost=np.append(model.cost, 1),
            lower=np.append(model.lower, 0),
            upper=np.append(model.upper, np.inf),
            integer=np.append(model.integer, False),
            matrix=sparse.csr_array(
                sparse.hstack([model.matrix, sparse.csr_array((len(model.row_lower), 1))])
            ),
        )

    def _cone_of(self, row: QuadraticRow) -> Cone:
        signs = self._restated.sign[row.columns]
        row = row._replace(Q=scaled(row.Q, signs), a=signs * row.a)
        cone = _as_second_order(row, self.model) or _as_plain(row)
        names = [self._names[j] if j != ONE else "the constant" for j in cone.columns.tolist()]
        what = f"the quadratic constraint '{row.name}', which is neither convex nor a second-order cone"
        shift, is_proved = convexity_of(cone.M, np.zeros(len(names), bool), names, what, self._stop)
        # What rounding has taken from the matrix is added again. That loses solutions at the very boundary.
        self.is_exact &= is_proved and not shift.any()
        return cone._replace(M=sparse.csr_array(cone.M + sparse.diags_array(shift))) if shift.any() else cone

    def user_objective(self, objective: float) -> float:
        return self.sense * float(objective) + 0.0

    def restore(self, x: Floats) -> Floats:
        return self._restated.restore(x)[: self._count]

    def project(self, x: Floats) -> Floats:
        """The user's values as a point, with NaN for what they leave open."""
        own = self._restated.project(self._centred.extended(x))
        point = np.append(own, [np.nan] * (self._objective is not None) + [1.0])
        if self._objective and not np.isnan(point[self._objective.columns]).any():
            point[-2] = self._objective.square_at(point)
        return point


def _as_plain(row: QuadraticRow) -> Cone:
    squared, linear = np.flatnonzero(np.diff(row.Q.indptr)), np.flatnonzero(row.a)
    room = Affine(np.append(row.columns[linear], ONE), np.append(-row.a[linear], row.upper))
    M = row.Q if len(squared) == len(row.columns) else square_part(row.Q, squared)
    return Cone(row.columns[squared], M, room, Affine.of(ONE, 1))


def _as_second_order(row: QuadraticRow, model: Formulation) -> Cone | None:
    """Where the row has `- t²` or `- t u` in variables of known sign that have no other term."""
    Q, lengths, diagonal = row.Q, np.diff(row.Q.indptr), row.Q.diagonal()
    lone = np.flatnonzero((lengths == 1) & (diagonal <= 0) & (row.a == 0))
    if len(lone) not in (1, 2) or not np.array_equal(Q.indices[Q.indptr[lone]], lone[::-1]):
        return None
    columns = row.columns[lone]
    signs = np.where(model.lower[columns] >= 0, 1.0, np.where(model.upper[columns] <= 0, -1.0, 0.0))
    product = -float(Q.data[Q.indptr[lone]].sum()) * signs[0] * signs[-1]
    if not signs.all():
        raise ModelError(
            f"gpudive cannot solve the quadratic constraint '{row.name}' (non-convex): it would be a "
            "second-order cone if the variables of its negative term could not change their sign"
        )
    if product <= 0:
        return None
    room, scale = (Affine.of(columns[k], signs[k] * np.sqrt(product)) for k in (0, -1))
    if model.lower[columns[-1]] == model.upper[columns[-1]] != 0:
        room = Affine.of(columns[0], signs[0] * product * abs(model.lower[columns[-1]]))
        scale = Affine.of(ONE, 1)
    rest = np.setdiff1d(np.arange(len(row.columns)), lone)
    halves = sparse.csr_array(row.a[rest][np.newaxis] / 2)
    M = sparse.block_array([[square_part(Q, rest), halves.T], [halves, [[-row.upper]]]], format="csr")
    M.eliminate_zeros()
    kept = np.flatnonzero(np.diff(M.indptr))
    return Cone(np.append(row.columns[rest], ONE)[kept], square_part(M, kept), room, scale)


def _with_loosest_rooms(problem: Problem) -> Problem:
    """Modelling libraries state `norm <= limit` through a variable between the two. If that has no other use,
    it may as well be at its upper bound, which leaves a plain constraint with a constant side."""
    is_binding = np.isfinite(problem.row_lower) | np.isfinite(problem.row_upper)
    uses = np.bincount(problem.A[np.flatnonzero(is_binding)].indices, minlength=len(problem.c))
    uses += (problem.c != 0) + problem.integer + problem.semicontinuous
    groups = [columns for columns, _ in problem.cardinality] + list(problem.sos2)
    groups += [np.array(each.columns) for each in problem._functions]
    groups += [row.columns for row in problem.quadratic_constraints]
    for columns in groups + ([] if problem.Q is None else [problem.Q.indices]):
        uses[columns] += 1
    changed = copy.copy(problem)
    changed.lower = problem.lower.copy()
    for row in problem.quadratic_constraints:
        lengths, columns = np.diff(row.Q.indptr), row.columns
        is_squared = (lengths == 1) & (row.Q.diagonal() < 0) & (row.a == 0) & (problem.lower[columns] >= 0)
        is_room = is_squared | ((lengths == 0) & (row.a < 0))
        free = columns[is_room & (uses[columns] == 1) & np.isfinite(problem.upper[columns])]
        changed.lower[free] = np.maximum(problem.lower[free], problem.upper[free])
    return changed
