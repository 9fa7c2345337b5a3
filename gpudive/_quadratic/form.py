"""A quadratic problem as a convex minimisation with explicit switches."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from gpudive import _native
from gpudive._model.implied import with_implied_bounds
from gpudive._model.problem import Problem
from gpudive._model.restated import Restated
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Floats
from gpudive._quadratic.convexity import convexity_of
from gpudive._quadratic.factors import scaled

_ZERO = 1e-12  # An objective and a bound that differ by less are equal, however small they are.


def closing_tolerance(objective: float) -> float:
    """How far above a bound an optimal objective may be."""
    return max(FEASIBILITY * abs(objective), _ZERO)


class ConvexForm:
    """Minimise `model`'s objective plus `x @ Q @ x / 2`. Raises ModelError for a non-convex problem.

    A shift that makes Q convex is taken back by the chord of each square between its column's bounds. That is
    exact for a binary, and otherwise errs low. So a bound here holds for the user's problem if `has_bounds`.
    Where the test of convexity is beyond the run's time, `is_convex` is false, and only solutions count.
    """

    def __init__(self, problem: Problem, stop: _native.Stop) -> None:
        assert problem.Q is not None
        self.restated = Restated(with_implied_bounds(problem))
        self.infeasible = False  # A search finds that out.
        self.sense = -1.0 if problem.maximize else 1.0
        model, n = self.restated.model, len(self.restated.model.cost)
        given = self.sense * scaled(problem.Q, self.restated.sign)
        given.resize((n, n))
        binary = model.integer & (model.lower >= 0) & (model.upper <= 1)
        shape = f"an objective that is not {'concave' if problem.maximize else 'convex'}"
        shift, self.is_convex = convexity_of(given, binary, problem.names, shape, stop)
        self.Q = sparse.csr_array(given + sparse.diags_array(shift)) if shift.any() else given
        has_chord = np.isfinite(model.lower) & np.isfinite(model.upper)
        self.has_bounds = self.is_convex and not shift[~has_chord].any()
        self.is_exact = self.is_convex and not shift[~binary].any()
        lower, upper = np.where(has_chord, [model.lower, model.upper], 0)
        self.model = replace(
            model,
            cost=model.cost - shift * (lower + upper) / 2,
            offset=model.offset + float((shift * lower * upper).sum()) / 2,
        )

    def user_objective(self, objective: float) -> float:
        return self.sense * float(objective) + 0.0

    def restore(self, x: Floats) -> Floats:
        return self.restated.restore(x)

    def project(self, x: Floats) -> Floats:
        return self.restated.project(x)

    def project_bounds(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """A quadratic run takes no bounds with its hints, so these leave every column open."""
        unknown = np.full(len(self.model.cost), np.nan)
        return unknown, unknown

    def objective(self, x: Floats) -> float:
        return self.model.objective(x) + float((x * (self.Q @ x)).sum()) / 2
