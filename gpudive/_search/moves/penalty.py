"""Neighbourhoods of the rows in which the centre pays a penalty."""

import numpy as np

from gpudive._model.types import Floats
from gpudive._search.board import Board
from gpudive._search.moves.base import Urgency
from gpudive._search.moves.redive import Redive
from gpudive._search.neighbourhoods import Shape
from gpudive._search.records import Task
from gpudive._search.terrain import Terrain
from gpudive._search.worker import Worker

_SEEDS = 16
_LEAST_SHARE = 0.02  # Of the gap. Smaller penalties are left to the other neighbourhoods.
# A shortage is mended along its own chain, or else by the others that use the same capacity.
_COUPLING_DELAYS = (1.0, 0.1, 0.01)


class Penalty(Redive):
    name = "penalty"

    def __init__(self, size: int, spread: float) -> None:
        self.size, self.spread = size, spread

    def urgency(self, board: Board, worker: Worker) -> Urgency:
        terrain, centre = board.terrain, board.walk.current
        if centre is None or not len(terrain.penalties):
            return Urgency.NEVER
        gap = centre.objective - (terrain.value if terrain.guided else terrain.bound)
        pays = board.penalty_paid() > max(_LEAST_SHARE * gap, 0)
        return super().urgency(board, worker) if pays else Urgency.NEVER

    def shape(self, terrain: Terrain, x: Floats, task: Task, rng: np.random.Generator) -> Shape:
        # Square roots, so that the largest payment does not take every try.
        totals = np.cumsum(np.sqrt(terrain.penalties_paid(x)))
        drawn = np.searchsorted(totals, totals[-1] * rng.random(_SEEDS)).clip(max=len(totals) - 1)
        return Shape(terrain.penalties[drawn], self.spread, None, rng.choice(_COUPLING_DELAYS))
