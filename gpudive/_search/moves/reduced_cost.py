"""Re-dives on the switches that are on, and as many others, drawn for their low reduced costs."""

import numpy as np

from gpudive._model.types import Floats
from gpudive._search.moves.redive import Redive
from gpudive._search.neighbourhoods import Shape, seeds_among
from gpudive._search.records import Task
from gpudive._search.terrain import Terrain


class ReducedCost(Redive):
    name = "reduced-cost"
    size = 60

    def shape(self, terrain: Terrain, x: Floats, task: Task, rng: np.random.Generator) -> Shape:
        integers, on = terrain.integers, x != terrain.rest
        keys = terrain.reluctance[integers] * rng.exponential(size=len(integers))
        count = max(task.size, int(np.count_nonzero(on[integers])))
        allowed = on.copy()
        allowed[integers[np.argsort(keys)[:count]]] = True
        return Shape(seeds_among(terrain, on, rng), 6, allowed)
