"""Where the current solution differs from another member of the pool, and a little around that."""

import numpy as np

from gpudive._model.types import Floats
from gpudive._search.neighbourhoods.base import Neighbourhood, Shape, seeds_among
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.state import SharedState


class Crossover(Neighbourhood):
    def exists(self, shared: SharedState) -> bool:
        return len(shared.pool.members) > 1

    def shape(self, root_lp: RootLp, x: Floats, pool: list[Solution], rng: np.random.Generator) -> Shape:
        others = [member.x for member in pool if member.x is not x] or [x]
        differs = others[min(rng.integers(len(others), size=2))] != x  # Better members are likelier.
        return Shape(seeds_among(root_lp.root_data, differs, rng), np.inf, also_free=differs)
