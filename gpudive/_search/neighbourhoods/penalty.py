"""Neighbourhoods of the rows in which the current solution pays a penalty."""

import numpy as np

from gpudive._model.types import Floats
from gpudive._search import parameters as tuned
from gpudive._search.neighbourhoods.base import Neighbourhood, Shape
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.state import SharedState


class Penalty(Neighbourhood):
    def __init__(self, spread: float) -> None:
        self._spread = spread

    def exists(self, shared: SharedState) -> bool:
        root_data, current = shared.root_data, shared.trajectory.current
        if current is None or not len(root_data.penalties):
            return False
        gap = current.objective - (shared.root_lp.value if shared.root_lp.guided else shared.bounds.objective)
        return shared.penalty_paid() > max(tuned.Seeding.LEAST_SHARE * gap, 0)

    def shape(self, root_lp: RootLp, x: Floats, pool: list[Solution], rng: np.random.Generator) -> Shape:
        # Square roots, so that the largest payment does not take every try.
        totals = np.cumsum(np.sqrt(root_lp.penalties_paid(x)))
        drawn = np.searchsorted(totals, totals[-1] * rng.random(tuned.Seeding.SEEDS)).clip(
            max=len(totals) - 1
        )
        return Shape(
            root_lp.root_data.penalties[drawn], self._spread, None, rng.choice(tuned.Seeding.COUPLING_DELAYS)
        )
