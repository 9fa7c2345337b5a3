"""Destroy and repair: only integers in use are held, and propagation closes what they exclude."""

import numpy as np

from gpudive._model.types import Floats
from gpudive._search.neighbourhoods.base import Neighbourhood, Shape, seeds_among
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.pool import Solution


class Release(Neighbourhood):
    """It releases integers in use that lie near each other or, if `is_scattered`, anywhere."""

    def __init__(self, is_scattered: bool) -> None:
        self._is_scattered = is_scattered

    def shape(self, root_lp: RootLp, x: Floats, pool: list[Solution], rng: np.random.Generator) -> Shape:
        root_data = root_lp.root_data
        is_used = x != root_data.rest
        seeds = seeds_among(root_data, is_used, rng)
        if self._is_scattered:
            seeds = np.append(rng.permutation(root_data.integers[is_used[root_data.integers]]), seeds)
        return Shape(seeds, np.inf, is_scattered=self._is_scattered, also_free=~is_used)
