"""Re-dives where the centre and the root LP disagree."""

import numpy as np

from gpudive._kernels import layout
from gpudive._model.types import Bools, Floats
from gpudive._search.board import Board
from gpudive._search.moves.base import Urgency
from gpudive._search.moves.redive import Redive
from gpudive._search.neighbourhoods import grow, seeds_among
from gpudive._search.records import Task
from gpudive._search.terrain import Terrain
from gpudive._search.worker import Worker


class Rins(Redive):
    name = "rins"
    size = 60

    def urgency(self, board: Board, worker: Worker) -> Urgency:
        return super().urgency(board, worker) if board.terrain.guided else Urgency.NEVER

    def neighbourhood(self, terrain: Terrain, x: Floats, task: Task, rng: np.random.Generator) -> Bools:
        differs = np.abs(x - terrain.guide) > layout.SETTLED
        return grow(terrain, x, seeds_among(terrain, differs, rng), task.size, 10, rng, allowed=differs)
