"""Neighbourhoods for fix-and-optimise, on models whose balances form chains that capacities couple."""

import numpy as np

from gpudive._model.types import Floats
from gpudive._search import parameters as tuned
from gpudive._search.neighbourhoods.base import Neighbourhood, Shape, seeds_among
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.pool import Solution


class Chains(Neighbourhood):
    """`along` takes whole chains, such as items. Otherwise it takes a part of each, such as some periods."""

    def __init__(self, along: bool) -> None:
        self._coupling_delay = tuned.Seeding.CONTRAST if along else 1 / tuned.Seeding.CONTRAST

    def shape(self, root_lp: RootLp, x: Floats, pool: list[Solution], rng: np.random.Generator) -> Shape:
        return Shape(
            seeds_among(root_lp.root_data, x != root_lp.root_data.rest, rng), 12, None, self._coupling_delay
        )
