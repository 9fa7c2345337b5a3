"""General constraints and piecewise-linear costs, as files state them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpudive._model.tolerances import FEASIBILITY, INFINITY, ROUNDOFF
from gpudive._model.types import Floats


class Curve(NamedTuple):
    """A line through points, which may jump. Beyond them it has the outer slopes; with NaN, it ends."""

    xs: Floats
    ys: Floats
    first_slope: float
    last_slope: float
    # Every height along a jump belongs to it, as in CPLEX, and not only the two ends.
    has_steps: bool = False

    @staticmethod
    def through(xs: Sequence[float], ys: Sequence[float], outer_slopes: Sequence[float]) -> "Curve":
        """Outer slopes mark CPLEX's kind. Without them, the first and the last piece go on, as in Gurobi."""

        def slope(k: int) -> float:
            return (ys[k + 1] - ys[k]) / (xs[k + 1] - xs[k]) if xs[k + 1] > xs[k] else math.nan

        first, last = outer_slopes or (slope(0), slope(len(xs) - 2))
        return Curve(np.array(xs), np.array(ys), first, last, has_steps=bool(outer_slopes))

    def heights(self, x: float) -> Floats:
        """Its values at `x` and at corners within the tolerance of it; none if it does not reach `x`."""
        xs, ys = self.xs, self.ys
        near = ys[np.abs(xs - x) <= FEASIBILITY + ROUNDOFF * abs(x)]
        if x < xs[0]:
            own = ys[0] + self.first_slope * (x - xs[0])
        elif x > xs[-1]:
            own = ys[-1] + self.last_slope * (x - xs[-1])
        else:
            own = np.interp(x, xs, ys)
        return near if math.isnan(own) else np.append(near, own)

    def cost(self, x: float, maximize: bool) -> float:
        """At a jump, the better side counts."""
        heights = self.heights(x)
        corners = heights[:-1] if len(heights) > 1 else heights
        if len(corners) < 2:
            return float(heights[-1]) if len(heights) else 0.0
        return float(corners.max() if maximize else corners.min())


class Function(NamedTuple):
    """`x[result] = kind(x[arguments], constant)`. Without a result, it is a term of the objective."""

    kind: str  # "max", "min", "abs", "and", "or" or "pwl".
    name: str
    result: int | None
    arguments: list[int]
    constant: float | None
    curve: Curve | None

    @staticmethod
    def of(
        kind: str,
        name: str,
        result: int | None,
        arguments: list[int],
        constants: list[float],
        curve: Curve | None,
    ) -> "Function":
        constant = (max if kind == "max" else min)(constants, default=None)
        is_idle = constant is not None and (constant <= -INFINITY if kind == "max" else constant >= INFINITY)
        return Function(kind, name, result, arguments, None if is_idle else constant, curve)

    @property
    def columns(self) -> list[int]:
        return self.arguments if self.result is None else [self.result, *self.arguments]

    def renumbered(self, place: Sequence[int]) -> "Function":
        result = None if self.result is None else place[self.result]
        return self._replace(result=result, arguments=[place[j] for j in self.arguments])

    def flattened(self) -> "Function":
        """A piecewise-linear cost that is zero wherever this one is defined."""
        assert self.curve
        xs, ys, first_slope, last_slope, _ = self.curve
        return self._replace(curve=Curve(xs, np.zeros(len(ys)), 0 * first_slope, 0 * last_slope))

    def holds(self, x: Floats) -> bool:
        given = x[self.arguments].tolist() + ([] if self.constant is None else [self.constant])
        if self.curve is not None:
            values = self.curve.heights(given[0])
        elif self.kind == "abs":
            values = np.abs(given)
        else:
            values = np.array([(max if self.kind in ("max", "or") else min)(given, default=math.nan)])
        if self.result is None or not len(values):
            return len(values) > 0
        if self.curve is not None and self.curve.has_steps:
            values = np.clip(x[[self.result]], values.min(), values.max())
        return bool(np.abs(values - x[self.result]).min() <= FEASIBILITY + ROUNDOFF * abs(x[self.result]))
