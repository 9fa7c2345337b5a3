"""The switches that are on in any solution of the pool."""

import numpy as np

from gpudive._model.types import Floats
from gpudive._search.neighbourhoods.base import Neighbourhood, Shape, seeds_among
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.pool import Solution


class Union(Neighbourhood):
    def shape(self, root_lp: RootLp, x: Floats, pool: list[Solution], rng: np.random.Generator) -> Shape:
        on = np.any(
            [other != root_lp.root_data.rest for other in (x, *(member.x for member in pool))], axis=0
        )
        return Shape(seeds_among(root_lp.root_data, on, rng), 10, on)
