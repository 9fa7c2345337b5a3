"""Moves a model to the origin and to units near 1, for solvers whose tolerances assume both.

Every factor is a power of two, so scaling adds no rounding error.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import lsqr

from gpudive._model.check import whole_rows
from gpudive._model.formulation import Formulation
from gpudive._model.tolerances import LAST_DIGITS
from gpudive._model.types import Floats, Ints

# Rows and columns keep their units while all coefficients, and the typical side and bound, are within these.
_SMALLEST, _LARGEST = 1e-4, 1e6
_SMALLEST_COST, _LARGEST_COST = 1e-3, 1e6  # An objective with costs outside this range is scaled.
_USUAL_POWER = 5  # Of two: the size to which sides, bounds and the coefficients of integers are brought.
_MOST_ITERATIONS = 60  # Of the least squares fit. The units need only be roughly right.
_NEGLIGIBLE = 1e-8  # Of an objective without its constant: well within the tolerance of a proof.
_FAR = 10  # A bound becomes the origin if the values lie this many times nearer to it than to zero.


class Scaling:
    """A point x of the given model is `origin + units * x'` for the point x' of `model`."""

    def __init__(self, given: Formulation, typical: Floats | None) -> None:
        """`typical` is a solution, if one is known."""
        self._origin = _origin_of(given, typical)
        shifted = _shifted(given, self._origin)
        row_factors, self._units = _factors_of(shifted)
        model = _scaled(shifted, row_factors, self._units)
        costs = _costs_that_count(model, None if typical is None else self.forward(typical))
        self.cost_ratio = costs.max() / costs.min() if len(costs) else 1.0  # No factor changes it.
        self.cost_factor = _cost_factor(costs)
        self.model = replace(
            model, cost=self.cost_factor * model.cost, offset=self.cost_factor * model.offset
        )

    def forward(self, x: Floats) -> Floats:
        return (x - self._origin) / self._units

    def back(self, x: Floats) -> Floats:
        return self._origin + self._units * x


def _origin_of(model: Formulation, typical: Floats | None) -> Floats:
    """Columns with a bound at zero stay, and so do those of switches."""
    lower, upper = model.lower, model.upper
    values = np.clip(0.0, lower, upper) if typical is None else typical
    nearer = np.where(np.abs(values - lower) <= np.abs(values - upper), lower, upper)
    is_far = (_FAR * np.abs(values - nearer) < np.abs(values)) & (lower != 0) & (upper != 0)
    is_far[model.switches.variable] = is_far[model.switches.binary] = False
    return np.where(is_far, nearer, 0.0)


def _shifted(model: Formulation, origin: Floats) -> Formulation:
    moved = model.matrix @ origin
    noise = LAST_DIGITS * (abs(model.matrix) @ np.abs(origin))
    row_lower, row_upper = (
        np.where(np.abs(side - moved) <= noise, 0.0, side - moved)
        for side in (model.row_lower, model.row_upper)
    )
    return replace(
        model,
        offset=model.objective(origin),
        lower=model.lower - origin,
        upper=model.upper - origin,
        row_lower=row_lower,
        row_upper=row_upper,
    )


def _factors_of(model: Formulation) -> tuple[Floats, Floats]:
    """Each row's factor and each column's unit, by the least squares scaling of Curtis and Reid.

    Integer columns keep their unit. With the sides and bounds, they decide the units of the others.
    """
    m, n = model.matrix.shape
    has_sides = np.isfinite(model.row_lower) | np.isfinite(model.row_upper)
    entries = model.matrix.tocoo()
    rows, columns, values = (
        part[has_sides[entries.row]] for part in (entries.row, entries.col, entries.data)
    )
    sided, sides = _telling(np.tile(np.arange(m), 2), np.append(model.row_lower, model.row_upper))
    limited = np.concatenate([np.arange(n), np.arange(n), model.switches.variable])
    limits = np.concatenate([model.lower, model.upper, model.switches.minimum])
    limited, limits = _telling(limited, np.where(model.integer[limited], 0, limits))
    sizes = np.append(np.abs(values), [np.median(part) for part in (sides, limits) if len(part)])
    if ((sizes >= _SMALLEST) & (sizes <= _LARGEST)).all():
        return np.ones(m), np.ones(n)

    # The unknowns are the powers of two of the m rows and the n columns. Each number gives one equation.
    is_continuous = ~model.integer[columns]
    terms = sparse.vstack(
        [
            _incidence(rows, 1, m + n) + _incidence(m + columns, is_continuous, m + n),
            _incidence(sided, 1, m + n),
            _incidence(m + limited, -1, m + n),
        ]
    )
    wanted = np.append(
        np.where(is_continuous, 0, _USUAL_POWER), np.full(len(sides) + len(limits), _USUAL_POWER)
    )
    misses = wanted - np.log2(np.concatenate([np.abs(values), sides, limits]))
    weights = np.maximum(abs(terms).sum(axis=0), 1) ** -0.5
    powers = weights * lsqr(terms @ sparse.diags_array(weights), misses, iter_lim=_MOST_ITERATIONS)[0]
    factors = 2.0 ** np.round(powers)
    return _keeping_rows_whole(model, factors[:m]), factors[m:]


def _telling(places: Ints, numbers: Floats) -> tuple[Ints, Floats]:
    """The places and sizes of those numbers that say something about a unit."""
    tells = np.isfinite(numbers) & (numbers != 0)
    return places[tells], np.abs(numbers[tells])


def _incidence(places: Ints, values: ArrayLike, width: int) -> sparse.csr_array:
    data = np.full(len(places), values, dtype=float)
    return sparse.csr_array((data, places, np.arange(len(places) + 1)), shape=(len(places), width))


def _keeping_rows_whole(model: Formulation, factors: Floats) -> Floats:
    """A row of whole numbers is divided only as far as it stays one, since a single unit may count in it."""
    matrix = model.matrix
    row_of = np.repeat(np.arange(len(factors)), np.diff(matrix.indptr))
    mantissas, exponents = np.frexp(np.abs(matrix.data))
    digits = (mantissas * 2.0**53).astype(np.int64)
    lowest_bits = np.ldexp((digits & -digits).astype(float), exponents - 53)
    divisors = np.full(len(factors), np.inf)
    np.minimum.at(divisors, row_of, lowest_bits)
    return np.where(whole_rows(matrix, model.integer), np.maximum(factors, 1 / divisors), factors)


def _scaled(model: Formulation, row_factors: Floats, units: Floats) -> Formulation:
    matrix, switches = model.matrix.copy(), model.switches
    matrix.data *= np.repeat(row_factors, np.diff(matrix.indptr)) * units[matrix.indices]
    return replace(
        model,
        cost=model.cost * units,
        lower=model.lower / units,
        upper=model.upper / units,
        matrix=matrix,
        row_lower=model.row_lower * row_factors,
        row_upper=model.row_upper * row_factors,
        switches=switches._replace(minimum=switches.minimum / units[switches.variable]),
    )


def _costs_that_count(model: Formulation, typical: Floats | None) -> Floats:
    """The sizes of the costs, without those that all together could hardly change a solution's objective."""
    costly = np.flatnonzero(model.cost)
    sizes = np.abs(model.cost[costly])
    if typical is None:
        return sizes
    effects = sizes * (model.upper - model.lower)[costly]
    order = np.argsort(effects)
    return sizes[
        order[np.cumsum(effects[order]) > _NEGLIGIBLE * abs(model.objective(typical) - model.offset)]
    ]


def _cost_factor(sizes: Floats) -> float:
    if not len(sizes) or (sizes.min() >= _SMALLEST_COST and sizes.max() <= _LARGEST_COST):
        return 1.0
    middle = np.sqrt(sizes.min()) * np.sqrt(sizes.max())
    return float(2.0 ** np.round(np.log2(np.sqrt(_SMALLEST_COST * _LARGEST_COST) / middle)))
