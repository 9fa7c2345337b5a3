"""Re-dives where the centre pays most, compared with the root LP."""

import numpy as np

from gpudive._model.types import Floats, Ints
from gpudive._search.board import Board
from gpudive._search.moves.base import Urgency
from gpudive._search.moves.redive import Redive
from gpudive._search.neighbourhoods import Shape
from gpudive._search.records import Task
from gpudive._search.terrain import Terrain
from gpudive._search.worker import Worker

_SEEDS = 16


class Regret(Redive):
    """A solution's distance from the LP's value is mostly a sum over the columns.

    Each term is a cost or reduced cost, times how far the column is from where the LP has it. The largest
    terms show what to change.
    """

    name = "regret"

    def __init__(self, size: int, spread: float) -> None:
        self.size, self.spread = size, spread

    def urgency(self, board: Board, worker: Worker) -> Urgency:
        return super().urgency(board, worker) if board.terrain.guided else Urgency.NEVER

    def shape(self, terrain: Terrain, x: Floats, task: Task, rng: np.random.Generator) -> Shape:
        return Shape(regretted(terrain, x, rng), self.spread)


def regretted(terrain: Terrain, x: Floats, rng: np.random.Generator) -> Ints:
    """Columns, drawn by their part in the gap."""
    totals = np.cumsum(np.abs(x - terrain.x) * terrain.stakes)
    return np.searchsorted(totals, totals[-1] * rng.random(_SEEDS)).clip(max=len(x) - 1)
