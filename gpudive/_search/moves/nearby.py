"""Re-dives on a connected part of the matrix, around a switch that is on."""

import numpy as np

from gpudive._model.types import Floats
from gpudive._search import styles
from gpudive._search.moves.redive import Redive
from gpudive._search.neighbourhoods import Shape, seeds_among
from gpudive._search.records import Task
from gpudive._search.terrain import Terrain


class Nearby(Redive):
    name = "nearby"

    def __init__(self, size: int, spread: float) -> None:
        self.size, self.spread = size, spread
        self.first_seconds = max(self.first_seconds, (size - 200) / 1000)  # A large one can take seconds.

    def shape(self, terrain: Terrain, x: Floats, task: Task, rng: np.random.Generator) -> Shape:
        return Shape(seeds_among(terrain, x != terrain.rest, rng), self.spread)


class Wide(Nearby):
    """Every continuous column is free."""

    name = "wide"
    first_seconds = 0.02

    def __init__(self) -> None:
        super().__init__(50, np.inf)


class Clusters(Nearby):
    """Many small re-dives share one larger LP."""

    name = "clusters"
    first_seconds = 0.02
    choices = styles.FROM_CENTRE | {"cluster": (6, 20)}

    def __init__(self) -> None:
        super().__init__(200, 3)
