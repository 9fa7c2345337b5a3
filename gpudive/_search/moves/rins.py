"""The part of the centre that disagrees with the root LP."""

import numpy as np

from gpudive._kernels import layout
from gpudive._model.types import Floats
from gpudive._search.board import Board
from gpudive._search.moves.base import Urgency
from gpudive._search.moves.redive import Redive
from gpudive._search.neighbourhoods import Shape, seeds_among
from gpudive._search.records import Task
from gpudive._search.terrain import Terrain
from gpudive._search.worker import Worker


class Rins(Redive):
    name = "rins"

    def urgency(self, board: Board, worker: Worker) -> Urgency:
        return super().urgency(board, worker) if board.terrain.guided else Urgency.NEVER

    def shape(self, terrain: Terrain, x: Floats, task: Task, rng: np.random.Generator) -> Shape:
        differs = np.abs(x - terrain.guide) > layout.SETTLED
        return Shape(seeds_among(terrain, differs, rng), 10, differs)
