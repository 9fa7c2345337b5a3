"""Neighbourhoods for fix-and-optimise, on models whose balances form chains that capacities couple."""

import numpy as np

from gpudive._model.types import Floats
from gpudive._search.moves.redive import Redive
from gpudive._search.neighbourhoods import Shape, seeds_among
from gpudive._search.records import Task
from gpudive._search.terrain import Terrain

_CONTRAST = 300.0  # Between the times to cross a balance and a coupling row.


class Chains(Redive):
    """`along` takes whole chains, such as items. Otherwise it takes a part of each, such as some periods."""

    name = "chains"

    def __init__(self, along: bool) -> None:
        self._coupling_delay = _CONTRAST if along else 1 / _CONTRAST

    def shape(self, terrain: Terrain, x: Floats, task: Task, rng: np.random.Generator) -> Shape:
        return Shape(seeds_among(terrain, x != terrain.rest, rng), 12, None, self._coupling_delay)
