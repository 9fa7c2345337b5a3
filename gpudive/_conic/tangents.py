"""A linear relaxation of cones.

A cone's left side is a sum of squares `w²` and a convex rest. Each gets a column for its share of the room,
with `share * scale >= w²`. The tangent at the level p is `share >= 2 p w - p² scale`. For the square of a
switch's variable in a plain cone, the switch's state takes the place of the scale, which is its perspective.
"""

import numpy as np
from scipy import sparse

from gpudive import _native
from gpudive._conic.form import ONE, Affine, Cone, ConicForm
from gpudive._model.types import Floats, Ints
from gpudive._quadratic.squares import squares_of

# The levels around a centre, in shares of the cone's norm. Two that are d apart miss a square by d² / 4.
_STEPS = np.array([0, -0.03, 0.03, -0.09, 0.09, -0.25, 0.25, -0.7, 0.7])
_SWITCH_LEVELS = 4  # From a switch's minimum to its maximum.


def _row_of(affine: Affine, width: int) -> sparse.csr_array:
    places = np.zeros(len(affine.columns), int), affine.columns % width
    return sparse.csr_array((affine.values, places), shape=(1, width))


class _Squares:
    """One cone, divided by `unit`. Its own columns are its forms, then each square's share, then the
    rest's."""

    def __init__(self, cone: Cone, form: ConicForm, first: int, stop: _native.Stop) -> None:
        self.cone, self._first, self._model = cone, first, form.model
        self.diagonal, self.forms, self.has_rest = squares_of(cone.M, True, stop)
        self._singles = np.flatnonzero(self.diagonal)
        self.count = len(self._singles) + self.forms.shape[0]
        self.width = self.forms.shape[0] + self.count + 1
        fixed = np.append(np.where(form.model.lower == form.model.upper, form.model.lower, np.nan), 1)
        side = cone.room.at(fixed) if cone.is_plain else np.nan
        self.unit = side if side > 0 else 1.0

    def attach(self, width: int) -> None:
        """Once the relaxation's `width` is known, with its last column."""
        cone, count, first, forms = self.cone, self.count, self._first, self.forms.shape[0]
        self._width, self._root = width, self.unit**-0.5
        self._columns = cone.columns % width
        self._term_columns = np.append(self._columns[self._singles], first + np.arange(forms))
        self._term_factors = np.append(self._root * np.sqrt(self.diagonal[self._singles]), np.ones(forms))
        self._shares = first + forms + np.arange(count + 1)
        y, z, on, minimum = self._model.switches
        switch = np.full(width, -1)
        switch[y] = np.arange(len(y)) if cone.is_plain else -1
        own = switch[self._term_columns]
        self._switched = np.flatnonzero(own >= 0)
        own = own[self._switched]
        self._least = self._term_factors[self._switched] * minimum[own]
        self._most = self._term_factors[self._switched] * self._model.upper[y[own]]
        is_unswitched = np.ones((count + 1, 1))
        is_unswitched[self._switched] = 0
        places = np.tile(self._switched, 2), np.append(z[own], np.full(len(own), width - 1))
        states = sparse.csr_array((np.append(2.0 * on[own] - 1, 1.0 - on[own]), places), (count + 1, width))
        self._scales = sparse.csr_array(states + sparse.csr_array(is_unswitched) @ _row_of(cone.scale, width))

    def _spread(self, matrix: sparse.csr_array) -> sparse.csr_array:
        """From the cone's columns to the relaxation's."""
        return sparse.csr_array(
            (matrix.data, self._columns[matrix.indices], matrix.indptr), (matrix.shape[0], self._width)
        )

    def _unit_rows(self, columns: Ints, values: Floats | float = 1.0) -> sparse.csr_array:
        places = np.arange(len(columns)), columns
        return sparse.csr_array((np.full(len(columns), values), places), shape=(len(columns), self._width))

    def definitions(self) -> sparse.csr_array:
        """These rows are zero."""
        return self._root * self._spread(self.forms) - self._unit_rows(
            self._first + np.arange(self.forms.shape[0])
        )

    def budget(self) -> sparse.csr_array:
        shares = _row_of(Affine(self._shares, np.ones(len(self._shares))), self._width)
        return shares - _row_of(self.cone.room, self._width) / self.unit

    def fill(self, x: Floats) -> None:
        """Gives the cone's own columns the values at which its shares are exact."""
        z = x[self._columns]
        x[self._first : self._first + self.forms.shape[0]] = self._root * (self.forms @ z)
        terms, scales = self._term_factors * x[self._term_columns], self._scales @ x
        squares = np.append(terms**2, max(float((z * self._rest_times(z)).sum()), 0) if self.has_rest else 0)
        x[self._shares] = np.where(scales > 0, squares / np.where(scales > 0, scales, 1), 0)

    def _rest_times(self, z: Floats) -> Floats:
        return (self.cone.M @ z - self.diagonal * z - self.forms.T @ (self.forms @ z)) / self.unit

    def _scale_on_cone(self, x: Floats) -> float:
        """That of a point of the cone's surface near `x`, where the tangents cut `x` off."""
        if self.cone.is_plain:
            return 1.0
        room, scale, square = self.cone.room.at(x), self.cone.scale.at(x), self.cone.square_at(x)
        return max((scale - room + float(np.sqrt((room - scale) ** 2 + 4 * square))) / 2, 1e-12)

    def _levels(self, x: Floats) -> Floats:
        terms = self._term_factors * x[self._term_columns]
        levels, switched = terms / self._scale_on_cone(x), self._switched
        states = np.maximum((self._scales @ x)[switched], 1e-9)
        levels[switched] = np.clip(terms[switched] / states, self._least, np.maximum(self._most, self._least))
        return levels

    def _tangents(self, owners: Ints, levels: Floats) -> sparse.csr_array:
        rows = self._unit_rows(self._term_columns[owners], 2 * levels * self._term_factors[owners])
        return (
            rows
            - sparse.diags_array(levels**2) @ self._scales[owners]
            - self._unit_rows(self._shares[owners])
        )

    def at(self, x: Floats, least_excess: float) -> sparse.csr_array:
        """The tangents at `x` that it breaks by more than this. With minus infinity, all that are not
        flat."""
        levels = self._levels(x)
        owners = np.flatnonzero((levels != 0) & (x[self._term_columns] != 0))
        rows = self._tangents(owners, levels[owners])
        if self.has_rest:
            z = x[self._columns] / self._scale_on_cone(x)
            slopes = self._rest_times(z)
            plane = self._spread(sparse.csr_array(2 * slopes[np.newaxis])) - self._unit_rows(
                self._shares[-1:]
            )
            rows = sparse.vstack([rows, plane - float((z * slopes).sum()) * self._scales[[-1]]], "csr")
        return rows[np.flatnonzero(rows @ x > least_excess)]

    def around(self, x: Floats, is_open: np.ndarray) -> sparse.csr_array:
        """Tangents at many levels, for the squares of the columns that are open."""
        norm = np.sqrt(self.cone.square_at(x) / self.unit) / self._scale_on_cone(x) or 1.0
        centres = self._levels(x)
        levels = centres + norm * _STEPS[:, np.newaxis]
        # A switch that carries a whole norm has no use for a higher level.
        highest = np.minimum(self._most, np.maximum(norm, 2 * centres[self._switched]))
        lowest = np.maximum(self._least, highest / 30)
        levels[:, self._switched] = np.nan
        levels[:_SWITCH_LEVELS, self._switched] = lowest + np.maximum(highest - lowest, 0) * (
            np.linspace(0, 1, _SWITCH_LEVELS)[:, np.newaxis] ** 2
        )
        places, owners = np.nonzero(np.isfinite(levels) & (levels != 0) & is_open[self._term_columns])
        return self._tangents(owners, levels[places, owners])


class Tangents:
    """The relaxation's columns are the form's, then each cone's own. Its points end in one more, which is 1.

    Each of its matrices says `matrix @ x <= 0`, except that `definitions` are equations.
    """

    def __init__(self, form: ConicForm, stop: _native.Stop) -> None:
        self._n = first = len(form.model.cost)
        self._cones, lower = [], []
        for cone in form.cones:
            squares = _Squares(cone, form, first, stop)
            self._cones.append(squares)
            lower += [-np.inf] * squares.forms.shape[0] + [0.0] * (squares.count + 1)
            first += squares.width
        self.width = first + 1
        for squares in self._cones:
            squares.attach(self.width)
        self.added_bounds = np.array([lower, np.full(len(lower), np.inf)])
        self.definitions = _stacked([each.definitions() for each in self._cones])
        self.budgets = _stacked([each.budget() for each in self._cones])

    def extended(self, point: Floats) -> Floats:
        """A point of the form as one of the relaxation."""
        x = np.zeros(self.width)
        x[: self._n], x[ONE] = point[: self._n], 1
        for squares in self._cones:
            squares.fill(x)
        return x

    def at(self, x: Floats, least_excess: float = -np.inf) -> sparse.csr_array:
        return _stacked([each.at(x, least_excess) for each in self._cones])

    def around(self, x: Floats, is_open: np.ndarray) -> sparse.csr_array:
        everywhere = np.append(is_open, np.ones(self.width - len(is_open), bool))
        return _stacked([each.around(x, everywhere) for each in self._cones])


def _stacked(matrices: list[sparse.csr_array]) -> sparse.csr_array:
    return sparse.csr_array(sparse.vstack(matrices, "csr"))
