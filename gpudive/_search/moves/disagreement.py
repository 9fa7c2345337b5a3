"""Re-dives where another good solution differs from the centre."""

import numpy as np

from gpudive._model.types import Floats
from gpudive._search.moves.redive import Redive
from gpudive._search.neighbourhoods import Shape, seeds_among
from gpudive._search.records import Task
from gpudive._search.terrain import Terrain


class Disagreement(Redive):
    name = "disagreement"
    size = 40

    def shape(self, terrain: Terrain, x: Floats, task: Task, rng: np.random.Generator) -> Shape:
        others = [member for member in task.pool if member.x is not x] or task.pool
        differs = others[rng.integers(len(others))].x != x
        return Shape(seeds_among(terrain, differs, rng), 6, differs)
