"""What the moves share that dive again on a part of the centre."""

from abc import abstractmethod

import numpy as np

from gpudive._model.types import Bools, Floats
from gpudive._search import styles
from gpudive._search.board import Board
from gpudive._search.moves.base import Move, Urgency
from gpudive._search.neighbourhoods import Shape, grow
from gpudive._search.records import Report, Task
from gpudive._search.series import run_series
from gpudive._search.terrain import Terrain
from gpudive._search.worker import WAVE_WORK, Worker

_ALWAYS_FITS = 200  # Integers. A larger neighbourhood is only for a model that is far larger still.


class Redive(Move):
    dives = 512
    choices = styles.FROM_CENTRE

    @abstractmethod
    def shape(self, terrain: Terrain, x: Floats, task: Task, rng: np.random.Generator) -> Shape:
        """Of the neighbourhoods of the centre `x`."""

    def urgency(self, board: Board, worker: Worker) -> Urgency:
        too_large = self.size > max(_ALWAYS_FITS, len(board.terrain.integers) / 4)
        return Urgency.NEVER if too_large else super().urgency(board, worker)

    def neighbourhood(self, terrain: Terrain, x: Floats, task: Task, rng: np.random.Generator) -> Bools:
        return grow(terrain, x, self.shape(terrain, x, task, rng), task.size, rng)

    def run(self, worker: Worker, task: Task) -> Report:
        assert task.centre
        terrain, x = worker.terrain, task.centre.x
        chosen = task.numbered(styles.drawn(self.choices, task.count, worker.rng))
        budget = max(WAVE_WORK, len(x) / 4)
        return run_series(worker, task, self.shape(terrain, x, task, worker.rng), chosen, budget)
