"""The outer approximation of a convex form: a linear model of its tangents, which is refined in rounds."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gpudive import _native
from gpudive._model.links import as_problem
from gpudive._model.presolve import Presolved
from gpudive._model.problem import Problem
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Floats
from gpudive._options import DEFAULT_DIVES, Options
from gpudive._quadratic.continuous import relaxed
from gpudive._quadratic.form import ConvexForm
from gpudive._quadratic.tangents import Tangents
from gpudive._run.local import Run

_WORTH_A_ROUND = 0.2  # New tangents pay if the linear model's error is this share of the gap.
_WIDEST_GAP = 0.01  # A wider relative gap counts as this, since most of it is no fault of the tangents.
# Tangents are added until they miss a point by this share of the gap. Each makes the LP larger.
_SHORTFALL_OF_GAP = 0.01
_MOST_SHORTFALL = 1e-4  # They never miss it by a larger share of the objective.
_LEAST_CLOSING = 1e-3  # A round that closes a smaller share of the gap is idle.
_MOST_IDLE_ROUNDS = 20  # After so many idle rounds, tolerances are taken to be what keeps the gap open.
_MOST_WIDENINGS = 6  # So often, an unbounded linear model gets tangents ten times further out.


class Standing(NamedTuple):
    """Of a run, in the terms of its convex form."""

    best: Floats | None
    objective: float
    bound: float

    @property
    def allowed_shortfall(self) -> float:
        """By which the tangents may lie below the objective at a point that has been visited."""
        size = 0.0 if self.best is None else abs(self.objective)
        wanted = _SHORTFALL_OF_GAP * (self.objective - self.bound)
        return float(
            np.clip(
                wanted,
                _SHORTFALL_OF_GAP * FEASIBILITY * size,
                _MOST_SHORTFALL * size,
            )
        )


class OuterApproximation:
    def __init__(self, convex: ConvexForm, stop: _native.Stop) -> None:
        self._convex, self._stop = convex, stop
        self.visited: list[Floats] = []  # Points that get tangents in the next round.
        self.is_exhausted = False  # No further round would close the gap.
        self._widenings = 0
        self._least_gap = np.inf
        self._idle_rounds = 0  # Since the gap was last narrowed.

    @cached_property
    def tangents(self) -> Tangents:
        tangents, model = Tangents(self._convex, self._stop), self._convex.model
        centre = relaxed(self._convex, self._stop) if tangents.needs_centre else None
        tangents.lay_out(
            np.zeros(len(model.cost)).clip(model.lower, model.upper) if centre is None else centre
        )
        return tangents

    def refined_model(self, standing: Standing) -> Problem:
        for x in [*self.visited, *([] if standing.best is None else [standing.best])]:
            self.tangents.refine(x, standing.allowed_shortfall)
        self.visited = []
        return self.tangents.linear_model()

    def wants_tangents(self, standing: Standing, linear_objective: float) -> bool:
        """Whether the linear model's error at its own incumbent is a large part of the gap."""
        size = abs(standing.objective)
        gap = min(standing.objective - standing.bound, _WIDEST_GAP * size)
        return standing.objective - linear_objective > max(_WORTH_A_ROUND * gap, 0.1 * FEASIBILITY * size)

    def note_solved(self, standing: Standing, x: Floats | None) -> None:
        """The linear model's optimum is `x`. Tolerances can leave a gap that no further tangent closes."""
        self.visited += [] if x is None else [x]
        is_exact = max(map(self.tangents.shortfall, self.visited), default=0) <= standing.allowed_shortfall
        gap = standing.objective - standing.bound
        self._idle_rounds = 0 if gap < (1 - _LEAST_CLOSING) * self._least_gap else self._idle_rounds + 1
        self._least_gap = min(gap, self._least_gap)
        self.is_exhausted = (is_exact or self._idle_rounds > _MOST_IDLE_ROUNDS) and not self._stop.due()

    def note_ray(self) -> None:
        """The linear model is unbounded, and the form may not be."""
        self.tangents.widen()
        self._widenings += 1
        self.is_exhausted = self._widenings > _MOST_WIDENINGS

    def is_unbounded_from(self, x: Floats, options: Options) -> bool:
        """The form is unbounded if it is so where `Q @ x` stays the same, since it is linear there."""
        convex, model = self._convex, self._convex.model
        if not convex.is_exact:
            return False
        rows = convex.Q[np.flatnonzero(np.diff(convex.Q.indptr))]
        problem = as_problem(model, model.cost, 0, np.zeros((2, 0)), rows, rows @ x, rows @ x)
        flat = Run(problem, replace(options, gap=None, absolute_gap=None), self._stop.part())
        flat.suggest("start", x)
        flat.search_for(DEFAULT_DIVES)
        return flat.result().status == "unbounded"


class TangentForm:
    """The presolved linear model of one round, as a form of the user's problem."""

    def __init__(self, convex: ConvexForm, tangents: Tangents, linear: Presolved) -> None:
        self._convex, self._tangents, self._linear = convex, tangents, linear
        self.model, self.infeasible = linear.model, linear.infeasible

    def convex_objective(self, objective: float) -> float:
        return self._linear.user_objective(objective) / self._tangents.scale

    def convex_point(self, x: Floats) -> Floats:
        return self._linear.restore(x)[: len(self._convex.model.cost)]

    def user_objective(self, objective: float) -> float:
        return self._convex.user_objective(self.convex_objective(objective))

    def restore(self, x: Floats) -> Floats:
        return self._convex.restore(self.convex_point(x))

    def project(self, x: Floats) -> Floats:
        own = self._convex.project(x)
        if np.isnan(own).any():  # The tangents' own columns are then open too.
            added = len(self._linear.problem.c) - len(own)
            return self._linear.project(np.append(own, np.full(added, np.nan)))
        return self._linear.project(self._tangents.extended(own))

    def project_bounds(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """A quadratic run takes no bounds with its hints, so these leave every column open."""
        unknown = np.full(len(self.model.cost), np.nan)
        return unknown, unknown
