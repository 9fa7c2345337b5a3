"""States a problem's functions by rows, indicators and SOS2 sets on helper columns, with no big M."""

from collections.abc import Callable, Iterable

import numpy as np
from scipy import sparse

from gpudive._model.data import ModelData
from gpudive._model.functions import Curve, Function
from gpudive._model.types import Floats

Terms = Iterable[tuple[int, float]]


class Helpers:
    """`problem` has the user's columns first, and neither functions nor a quadratic term."""

    def __init__(self, problem: ModelData) -> None:
        self._given = problem
        self._columns: list[tuple[float, float, bool]] = []  # Cost, upper bound, integrality.
        self._entries: list[tuple[int, int, float]] = []
        self._sides: list[tuple[float, float]] = []
        self._indicators: list[tuple[int, int, int]] = []
        self._sos2: list[list[int]] = []
        self.derivations: list[Callable[[Floats], None]] = []  # Each fills in some helpers' values.
        for function in problem._functions:
            if function.curve is not None:
                self._add_curve(function, function.curve)
            elif function.kind in ("and", "or"):
                self._add_logic(function)
            else:
                self._add_extreme(function)
        self.problem = self._widened() if problem._functions else problem

    def _column(self, upper: float, cost: float = 0.0, integer: bool = False) -> int:
        self._columns.append((cost, upper, integer))
        return len(self._given.c) + len(self._columns) - 1

    def _row(self, terms: Terms, lower: float, upper: float) -> int:
        self._entries += [(len(self._sides), j, a) for j, a in terms]
        self._sides.append((lower, upper))
        return len(self._given.row_lower) + len(self._sides) - 1

    def _add_logic(self, function: Function) -> None:
        result, operands = int(function.result or 0), function.arguments
        sign = 1.0 if function.kind == "and" else -1.0
        for operand in operands:
            self._row([(result, sign), (operand, -sign)], -np.inf, 0)
        terms = [(result, -sign), *((operand, sign) for operand in operands)]
        self._row(terms, -np.inf, len(operands) - 1 if function.kind == "and" else 0)

    def _add_extreme(self, function: Function) -> None:
        """The result lies beyond each candidate by a gap, and a binary closes one of the gaps."""
        result, sign = int(function.result or 0), -1.0 if function.kind == "min" else 1.0
        candidates: list[tuple[list[tuple[int, float]], float]] = [
            ([(j, 1.0)], 0.0) for j in function.arguments
        ]
        if function.kind == "abs":
            candidates.append(([(function.arguments[0], -1.0)], 0.0))
        if function.constant is not None:
            candidates.append(([], function.constant))
        gaps, choices = [], []
        for terms, constant in candidates:
            gaps.append(self._column(np.inf))
            choices.append(self._column(1, integer=True))
            self._row([(result, 1.0), (gaps[-1], -sign), *((j, -a) for j, a in terms)], constant, constant)
            self._indicators.append((self._row([(gaps[-1], 1.0)], -np.inf, 0), choices[-1], 1))
        self._row([(choice, 1.0) for choice in choices], 1, 1)

        def derive(x: Floats) -> None:
            values = np.array([constant + sum(a * x[j] for j, a in terms) for terms, constant in candidates])
            if len(values) and not np.isnan(values).any():
                best = np.argmax(sign * values)
                x[gaps] = np.abs(values[best] - values)
                x[choices] = np.arange(len(values)) == best

        self.derivations.append(derive)

    def _add_curve(self, function: Function, curve: Curve) -> None:
        """Shares of two neighbouring points. A step beyond an end is one more neighbour of that end."""
        argument, result, given = function.arguments[0], function.result, self._given
        least, most = given.lower[argument], given.upper[argument]
        if given.semicontinuous[argument]:
            least, most = min(least, 0), max(most, 0)
        before = 0.0 if np.isnan(curve.first_slope) else max(curve.xs[0] - least, 0)
        after = 0.0 if np.isnan(curve.last_slope) else max(most - curve.xs[-1], 0)
        widths = np.r_[-1.0, curve.xs, 1.0]
        heights = np.nan_to_num(np.r_[-curve.first_slope, curve.ys, curve.last_slope])
        uppers = np.r_[before, np.ones(len(curve.xs)), after]
        costs = heights if result is None else np.zeros(len(heights))
        members = [self._column(upper, cost) for upper, cost in zip(uppers, costs, strict=True)]
        self._row([(member, 1.0) for member in members[1:-1]], 1, 1)
        self._row([(argument, -1.0), *zip(members, widths, strict=True)], 0, 0)
        if result is not None:
            self._row([(result, -1.0), *zip(members, heights, strict=True)], 0, 0)
        ordered = list(members)
        for jump in np.flatnonzero(np.diff(curve.xs) == 0)[::-1] if not curve.has_steps else ():
            ordered.insert(jump + 2, self._column(0))  # No point lies between the two sides of a jump.
        self._sos2.append(ordered[int(before == 0) : len(ordered) - int(after == 0)])

        def derive(x: Floats) -> None:
            height = curve.cost(x[argument], given.maximize) if result is None else x[result]
            if not np.isnan(x[argument] + height):
                x[ordered] = 0
                x[members] = _shares(curve, x[argument], height)

        self.derivations.append(derive)

    def _widened(self) -> ModelData:
        given, count = self._given, len(self._columns)
        costs, uppers, integers = np.reshape(self._columns, (count, 3)).T
        rows, columns, values = np.reshape(self._entries, (-1, 3)).T
        added = sparse.csr_array(
            (values, (rows.astype(int), columns.astype(int))), shape=(len(self._sides), len(given.c) + count)
        )
        own = sparse.hstack([given.A, sparse.csr_array((given.A.shape[0], count))])
        lower, upper = np.transpose(self._sides)
        widened = ModelData(
            np.append(given.c, costs),
            sparse.vstack([own, added]),
            np.append(given.row_lower, lower),
            np.append(given.row_upper, upper),
            lower=np.append(given.lower, np.zeros(count)),
            upper=np.append(given.upper, uppers),
            integer=np.append(given.integer, integers),
            semicontinuous=np.append(given.semicontinuous, np.zeros(count)),
            indicators=np.vstack([given.indicators, np.reshape(self._indicators, (-1, 3))]),
            cardinality=given.cardinality,
            sos2=given.sos2 + self._sos2,
            offset=given.offset,
            maximize=given.maximize,
        )
        widened._on_costs = None if given._on_costs is None else np.append(given._on_costs, np.zeros(count))
        return widened


def _shares(curve: Curve, x: float, y: float) -> Floats:
    """The step before the first point, each point's share, and the step after the last."""
    xs, ys = curve.xs, curve.ys
    shares = np.zeros(len(xs) + 2)
    shares[0], shares[-1] = max(xs[0] - x, 0), max(x - xs[-1], 0)
    if shares.any() or len(xs) == 1:
        shares[1 if x <= xs[0] else -2] = 1
        return shares
    run, rise = np.diff(xs), np.diff(ys)
    along = np.where(
        run > 0, (x - xs[:-1]) / np.where(run > 0, run, 1), (y - ys[:-1]) / np.where(rise, rise, 1)
    )
    along = along.clip(0, 1)
    k = np.argmin(np.abs(xs[:-1] + along * run - x) + np.abs(ys[:-1] + along * rise - y))
    shares[k + 1], shares[k + 2] = 1 - along[k], along[k]
    return shares
