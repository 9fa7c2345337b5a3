"""A neighbourhood for sub-MIPs: the switches that are on in any solution of the pool."""

import numpy as np

from gpudive._model.types import Floats
from gpudive._search.moves.redive import Redive
from gpudive._search.neighbourhoods import Shape, seeds_among
from gpudive._search.records import Task
from gpudive._search.terrain import Terrain


class Union(Redive):
    name = "union"

    def shape(self, terrain: Terrain, x: Floats, task: Task, rng: np.random.Generator) -> Shape:
        on = np.any([other != terrain.rest for other in (x, *(member.x for member in task.pool))], axis=0)
        return Shape(seeds_among(terrain, on, rng), 10, on)
