"""Takes some assignments back, and lets them go anywhere."""

import numpy as np

from gpudive._model.types import Bools, Floats
from gpudive._search.board import Board
from gpudive._search.moves.base import Urgency
from gpudive._search.moves.redive import Redive
from gpudive._search.neighbourhoods import grow, seeds_among
from gpudive._search.records import Task
from gpudive._search.terrain import Terrain
from gpudive._search.worker import Worker

_MOST_RELEASED = 0.6
_LEAST_SHARE = 0.3  # Of the integers, that must be assignments.


class Reassign(Redive):
    """Only assignments that are made are held. Propagation then closes whatever they rule out."""

    name = "reassign"
    size = 10  # Here, assignments.

    def urgency(self, board: Board, worker: Worker) -> Urgency:
        terrain = board.terrain
        fits = terrain.assignable_share >= _LEAST_SHARE
        return super().urgency(board, worker) if fits else Urgency.NEVER

    def neighbourhood(self, terrain: Terrain, x: Floats, task: Task, rng: np.random.Generator) -> Bools:
        made = terrain.assignable & (x == 1)
        count = min(task.size, int(_MOST_RELEASED * made.sum()) + 1)
        if rng.random() < 0.3 or not made.any():
            released = rng.permutation(np.flatnonzero(made))[:count]
        else:
            dear = (terrain.model.cost * (x - terrain.rest) > 0) if rng.random() < 0.7 else made
            size = int(count * len(terrain.integers) / made.sum())
            near = grow(terrain, x, seeds_among(terrain, dear, rng), size, 0, rng)
            released = rng.permutation(np.flatnonzero(near & made))[: 2 * count]
        free = ~made
        free[released] = True
        return free
