"""A linear model that lies below a convex form: each square is replaced by the highest of some tangents.

The tangent to `d y² / 2` at the level p is `d p y - d p² / 2`. On a switch its constant is paid only while
the switch is on, which is the tangent to the perspective. An integer gets the chord between two neighbours.
"""

import numpy as np
from scipy import sparse

from gpudive import _native
from gpudive._model.links import as_problem
from gpudive._model.problem import Problem
from gpudive._model.types import Floats, Ints
from gpudive._quadratic.form import ConvexForm
from gpudive._quadratic.squares import squares_of

_ERROR = 1e-3  # The share of its cost by which the first tangents may miss a square.
_MOST_EVEN = 6  # A square that needs more tangents than this gets them around a centre instead.
# With more squares than this, a centre is too dear: finite ranges get as many tangents as the total allows.
_MANY_SQUARES, _TOTAL = 3000, 30_000
_FEW_STEPS, _STEPS = (0, -3, 3), (0, -1, 1, -3, 3, -8, 8, -25, 25)  # From the centre, in spacings.
# Further sets of tangents have these shares of the first set's error. Each is laid if the objective at the
# centre, as a share of its terms, is within this many times its own.
_FINER_SHARES, _FINER_WITHIN = (1e-3, 1e-6), 30


def _ranges(forms: sparse.csr_array, lower: Floats, upper: Floats) -> Floats:
    """The least and the most that each form can be, (2, r)."""
    terms = forms.tocoo()
    ends = np.sort([terms.data * lower[terms.col], terms.data * upper[terms.col]], axis=0)
    return np.array([np.bincount(terms.row, end, forms.shape[0]) for end in ends], float)


class Tangents:
    """The linear model's columns are the form's, the linear forms, each square's excess over its first
    tangent, and the rest."""

    def __init__(self, form: ConvexForm, stop: _native.Stop) -> None:
        self._form, self._squares = form, squares_of(form.Q, form.is_convex, stop)
        model, count = form.model, self._squares.forms.shape[0]
        n = len(model.cost)
        weights = np.append(self._squares.diagonal, np.ones(count))
        self._columns = np.flatnonzero(weights)  # The following are by square.
        self._weights = weights[self._columns]
        y, z, on, minimum = model.switches
        binary, off = np.full(n + count, -1), np.zeros(n + count)
        binary[y], off[y] = z, 1 - on
        self._form_bounds = _ranges(self._squares.forms, model.lower, model.upper)
        lower = np.append(model.lower, self._form_bounds[0])
        lower[y] = np.maximum(lower[y], minimum)
        self._binary, self._off, self._lower = binary[self._columns], off[self._columns], lower[self._columns]
        self._upper = np.maximum(np.append(model.upper, self._form_bounds[1])[self._columns], self._lower)
        self._integer = np.append(model.integer, np.zeros(count, bool))[self._columns]
        self._slopes = np.abs(np.append(model.cost, np.zeros(count)))[self._columns]
        self._width = n + count
        self._owners: Ints = np.zeros(0, int)  # The square of each tangent, and its level.
        self._levels: Floats = np.zeros(0)
        self._planes: list[tuple[Floats, float]] = []  # Below the rest: a gradient and a constant.
        self.scale = 1.0  # The linear model's objective over the form's.

    @property
    def needs_centre(self) -> bool:
        return self._squares.has_rest or bool((self._even_counts() > _MOST_EVEN).any())

    def _even_counts(self) -> Floats:
        is_finite = np.isfinite(self._upper - self._lower)
        lower, upper = np.where(is_finite, [self._lower, self._upper], 0)
        size = (np.abs(lower) + np.abs(upper)) / 2
        cost = (self._slopes + self._weights * size / 2) * size
        spacing = np.maximum(np.sqrt(8 * _ERROR * cost / self._weights), np.where(self._integer, 1, 1e-300))
        most = np.inf if len(size) < _MANY_SQUARES else np.clip(_TOTAL // len(size), 2, _MOST_EVEN)
        return np.where(is_finite, np.minimum(1 + np.ceil((upper - lower) / spacing), most), np.inf)

    def lay_out(self, centre: Floats) -> None:
        """The first tangents. `centre` is a point near which solutions are expected."""
        counts, middle = self._even_counts(), self._values(centre).clip(self._lower, self._upper)
        costs = (self._slopes + self._weights * np.abs(middle) / 2) * np.abs(middle)
        typical = float(costs.mean()) if costs.any() else 1.0
        self.scale = 2.0 ** np.clip(np.ceil(-np.log2(typical)), 0, 30)
        even = np.flatnonzero(counts <= _MOST_EVEN)
        owners = np.repeat(even, counts[even].astype(int))
        places = np.arange(len(owners)) - np.searchsorted(owners, owners)
        span = self._upper[owners] - self._lower[owners]
        self._add(owners, self._lower[owners] + span * places / np.maximum(counts[owners] - 1, 1))
        others = np.flatnonzero(counts > _MOST_EVEN)
        spacing = np.sqrt(8 * _ERROR * np.maximum(costs, typical) / self._weights)
        # A relaxation spreads thinly what a solution puts on a few switches.
        spacing *= np.where(self._binary >= 0, 4, 1)
        self._add_around(others, middle, spacing)
        # In a sum of squared misses, the terms nearly cancel, and errors must be small beside what is left.
        left = abs(self._form.objective(centre)) / max(costs.sum(), 1e-300)
        for share in _FINER_SHARES:
            if left < _FINER_WITHIN * share and len(others) < _MANY_SQUARES:
                self._add_around(others, middle, np.sqrt(share) * spacing)
        self._add_plane(centre)

    def _add_around(self, owners: Ints, middle: Floats, spacing: Floats) -> None:
        steps = np.array(_STEPS if len(owners) < _MANY_SQUARES else _FEW_STEPS)
        levels = middle[owners] + steps[:, None] * np.maximum(spacing, self._integer)[owners]
        self._add(np.tile(owners, len(steps)), levels.ravel())

    def _add(self, owners: Ints, levels: Floats) -> None:
        levels = levels.clip(self._lower[owners], self._upper[owners])
        levels = np.where(self._integer[owners], np.floor(levels) + 0.5, levels)
        owners, levels = np.append(self._owners, owners), np.append(self._levels, levels)
        first = np.sort(np.unique(owners + 1j * levels, return_index=True)[1])
        self._owners, self._levels = owners[first], levels[first]

    def _add_plane(self, x: Floats) -> None:
        if self._squares.has_rest:
            gradient = self._rest_gradient(x)
            self._planes.append((gradient, -float(gradient @ x) / 2))

    def _rest_gradient(self, x: Floats) -> Floats:
        diagonal, forms, _ = self._squares
        return self._form.Q @ x - diagonal * x - forms.T @ (forms @ x)

    def _values(self, x: Floats) -> Floats:
        return np.append(x, self._squares.forms @ x)[self._columns]

    def _lines(self) -> tuple[sparse.csr_array, Floats]:
        """Each tangent's terms and constant."""
        owners, levels = self._owners, self._levels
        weights, binary, off = self._weights[owners], self._binary[owners], self._off[owners]
        constants = -weights * (levels**2 - np.where(self._integer[owners], 0.25, 0)) / 2
        rows, switched = np.arange(len(owners)), np.flatnonzero(binary >= 0)
        values = np.append(weights * levels, (constants * (1 - 2 * off))[switched])
        places = np.append(rows, switched), np.append(self._columns[owners], binary[switched])
        terms = sparse.csr_array((values, places), shape=(len(owners), self._width))
        return terms, np.where(binary >= 0, constants * off, constants)

    def _heights(self, x: Floats) -> tuple[Floats, Floats, float]:
        """Each square's first and highest tangent at x, and the highest plane."""
        terms, constants = self._lines()
        heights = terms @ np.append(x, self._squares.forms @ x) + constants
        highest = np.full(len(self._columns), -np.inf)
        np.maximum.at(highest, self._owners, heights)
        plane = max([0.0, *(float(gradient @ x) + constant for gradient, constant in self._planes)])
        return heights[self._firsts()], highest, plane

    def _firsts(self) -> Ints:
        return np.unique(self._owners, return_index=True)[1]

    def shortfall(self, x: Floats) -> float:
        """By how much the linear model lies below the form at x."""
        _, highest, plane = self._heights(x)
        return float((x * (self._form.Q @ x)).sum() / 2 - highest.sum() - plane)

    def refine(self, x: Floats, allowed: float) -> None:
        """Adds tangents at x, until the shortfall there is at most `allowed`."""
        values = self._values(x)
        errors = self._weights * values**2 / 2 - self._heights(x)[1]
        order = np.argsort(errors, kind="stable")
        owners = order[np.cumsum(errors[order]) > allowed / 2]
        self._add(owners, values[owners])
        if self.shortfall(x) > allowed:
            self._add_plane(x)

    def widen(self) -> None:
        """Adds tangents far beyond the others, for a linear model that is unbounded."""
        distance = np.ones(len(self._columns))
        np.maximum.at(distance, self._owners, np.abs(self._levels))
        for sign, limit in ((-1, self._lower), (1, self._upper)):
            endless = np.flatnonzero(np.isinf(limit))
            self._add(endless, sign * 10 * distance[endless])

    def extended(self, x: Floats) -> Floats:
        """A point of the form as one of the linear model."""
        first, highest, plane = self._heights(x)
        return np.concatenate([x, self._squares.forms @ x, self.scale * np.append(highest - first, plane)])

    def _added_bounds(self) -> Floats:
        """They cut nothing off. Prices that are only nearly right prove no bound without them."""
        first = self._levels[self._firsts()]
        distance = np.maximum(self._upper - first, first - self._lower) + self._integer
        excess = np.append(self.scale * self._weights * distance**2 / 2, np.inf if self._planes else 0)
        return np.hstack([self._form_bounds, [np.zeros(len(excess)), (1 + 1e-9) * excess]])

    def linear_model(self) -> Problem:
        model, forms, scale = self._form.model, self._squares.forms, self.scale
        terms, constants = self._lines()
        firsts, n, count = self._firsts(), len(model.cost), len(self._columns)
        later = np.setdiff1d(np.arange(len(constants)), firsts)
        own_first = firsts[self._owners[later]]
        gradients = np.reshape([gradient for gradient, _ in self._planes], (-1, n))
        above = sparse.vstack(
            [
                terms[later] - terms[own_first],
                sparse.csr_array(np.pad(gradients, ((0, 0), (0, forms.shape[0])))),
            ]
        )
        carriers = np.append(self._owners[later], np.full(len(gradients), count))
        excess = sparse.csr_array(
            (np.ones(len(carriers)), (np.arange(len(carriers)), carriers)), (len(carriers), count + 1)
        )
        definitions = sparse.hstack([forms, -sparse.eye_array(forms.shape[0])])
        sides = scale * np.append(
            constants[own_first] - constants[later], [-constant for _, constant in self._planes]
        )
        cost = np.pad(model.cost, (0, forms.shape[0])) + terms[firsts].sum(axis=0)
        return as_problem(
            model,
            cost=np.append(scale * cost, np.ones(count + 1)),
            offset=scale * (model.offset + constants[firsts].sum()),
            added_bounds=self._added_bounds(),
            rows=sparse.block_array([[definitions, None], [scale * above, -excess]], format="csr"),
            row_lower=np.append(np.zeros(forms.shape[0]), np.full(len(sides), -np.inf)),
            row_upper=np.append(np.zeros(forms.shape[0]), sides),
        )
