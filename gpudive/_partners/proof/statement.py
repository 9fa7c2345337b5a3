"""The two forms in which a model is put to a prover."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from gpudive._model.formulation import Formulation
from gpudive._model.presolve import Presolved
from gpudive._model.types import Floats
from gpudive._run.local import Run
from gpudive._run.supervisor import BaseRun
from gpudive._search.terrain import Terrain

_SMALLEST_COST, _LARGEST_COST = 1e-3, 1e6
_WIDEST_COST_RATIO = 1e12


@dataclass(frozen=True)
class Statement:
    model: Formulation
    form: Presolved  # The way back to the user's variables and objective.
    best: Callable[[], Floats | None]  # The best solution of `model` that the run knows at the time.
    is_plain: bool
    scale: float = 1.0  # By which the costs of the form have been multiplied.

    def user_objective(self, objective: float) -> float:
        return self.form.user_objective(objective / self.scale)

    @property
    def is_beyond_tolerances(self) -> bool:
        """Whether no scale puts all costs where a prover can tell them from zero and from each other."""
        costs = np.abs(self.model.cost[self.model.cost != 0])
        return bool(len(costs) and costs.max() > _WIDEST_COST_RATIO * costs.min())

    def scaled(self) -> "Statement":
        """A prover's tolerances on costs are absolute, so costs that are far from 1 are moved towards it."""
        costs = np.abs(self.model.cost[self.model.cost != 0])
        if not len(costs) or (costs.min() >= _SMALLEST_COST and costs.max() <= _LARGEST_COST):
            return self
        middle = np.sqrt(costs.min()) * np.sqrt(costs.max())
        scale = float(2.0 ** np.round(np.log2(np.sqrt(_SMALLEST_COST * _LARGEST_COST) / middle)))
        model = replace(self.model, cost=scale * self.model.cost, offset=scale * self.model.offset)
        return replace(self, model=model, scale=scale)


def plain(run: BaseRun) -> Statement:
    """The model as it was read. Without reductions, every column of the user's survives."""
    form = Presolved(run.problem, reduce=False)

    def best() -> Floats | None:
        incumbent = run.incumbents.best
        return form.lift(incumbent.x) if incumbent else None

    return Statement(form.model, form, best, is_plain=True).scaled()


def tightened(run: BaseRun) -> Statement | None:
    """The presolved model with the bounds and cuts of the search. None while that has no finite bound.

    It keeps every solution that is at least as good as the incumbent.
    """
    if not isinstance(run, Run) or run.bound() is None:
        return None
    search, form = run.search, run.presolved
    if search is None or form is None:
        return None
    pool = search.board.pool
    return Statement(
        _with_cuts(search.board.terrain), form, lambda: pool.best.x if pool.best else None, False
    ).scaled()


def _with_cuts(terrain: Terrain) -> Formulation:
    model, tight = terrain.model, terrain.tight
    lower, upper = terrain.lower, terrain.upper
    if tight:
        lower, upper = np.maximum(lower, tight.lower), np.minimum(upper, tight.upper)
    # On other continuous columns, implied bounds would only hinder the prover's own presolve.
    matters = model.integer.copy()
    matters[model.switches.variable] = True
    model = replace(
        model, lower=np.where(matters, lower, model.lower), upper=np.where(matters, upper, model.upper)
    )
    if not tight:
        return model
    sides = tight.cuts.sides
    binding = np.flatnonzero(tight.estimate.prices[len(tight.estimate.prices) - len(sides) :])
    return replace(
        model,
        matrix=sparse.vstack([model.matrix, tight.cuts.matrix(len(lower))[binding]], "csr"),
        row_lower=np.append(model.row_lower, sides[binding]),
        row_upper=np.append(model.row_upper, np.full(len(binding), np.inf)),
    )
