"""A connected part of the matrix, around a switch that is on."""

import numpy as np

from gpudive._model.types import Floats
from gpudive._search.neighbourhoods.base import Neighbourhood, Shape, seeds_among
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.pool import Solution


class Nearby(Neighbourhood):
    def __init__(self, spread: float) -> None:
        self._spread = spread

    def shape(self, root_lp: RootLp, x: Floats, pool: list[Solution], rng: np.random.Generator) -> Shape:
        return Shape(seeds_among(root_lp.root_data, x != root_lp.root_data.rest, rng), self._spread)
