"""The part of the current solution that disagrees with the root LP."""

import numpy as np

from gpudive._kernels import layout
from gpudive._model.types import Floats
from gpudive._search.neighbourhoods.base import Neighbourhood, Shape, seeds_among
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.state import SharedState


class Rins(Neighbourhood):
    def __init__(self, spread: float) -> None:
        self._spread = spread

    def exists(self, shared: SharedState) -> bool:
        return shared.root_lp.guided

    def shape(self, root_lp: RootLp, x: Floats, pool: list[Solution], rng: np.random.Generator) -> Shape:
        differs = np.abs(x - root_lp.guide) > layout.SETTLED
        return Shape(seeds_among(root_lp.root_data, differs, rng), self._spread, differs)
