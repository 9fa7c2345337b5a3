"""The integers in use, and those that the root LP would take next."""

import numpy as np

from gpudive._model.types import Floats
from gpudive._search import parameters as tuned
from gpudive._search.neighbourhoods.base import Neighbourhood, Shape
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.state import SharedState


class Core(Neighbourhood):
    """Where solutions use few of many columns, as in set partitioning, good ones have small reduced costs."""

    def exists(self, shared: SharedState) -> bool:
        return shared.root_lp.guided and shared.uses_few_integers

    def shape(self, root_lp: RootLp, x: Floats, pool: list[Solution], rng: np.random.Generator) -> Shape:
        root_data, integers = root_lp.root_data, root_lp.root_data.integers
        use = np.abs(root_lp.guide - root_data.rest)[integers]
        dearness = np.abs(root_lp.reduced_costs[integers])
        dearness = (dearness + 1e-6 * dearness.mean()) * rng.lognormal(
            0, tuned.Seeding.CORE_NOISE, len(integers)
        )
        order = np.argsort(np.where(use > tuned.PdhgDives.LEAST_FRACTION, -use, dearness), kind="stable")
        return Shape(integers[order], np.inf, is_scattered=True, also_free=x != root_data.rest)
