"""Re-dives among the switches that are on in any solution of the pool."""

import numpy as np

from gpudive._model.types import Bools, Floats
from gpudive._search.moves.redive import Redive
from gpudive._search.neighbourhoods import grow, seeds_among
from gpudive._search.records import Task
from gpudive._search.terrain import Terrain


class Union(Redive):
    name = "union"

    def neighbourhood(self, terrain: Terrain, x: Floats, task: Task, rng: np.random.Generator) -> Bools:
        on = np.any([other != terrain.rest for other in (x, *(member.x for member in task.pool))], axis=0)
        return grow(terrain, x, seeds_among(terrain, on, rng), task.size, 10, rng, allowed=on)
