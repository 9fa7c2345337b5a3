"""Dives by PDHG, for models on which simplex is slow."""

from gpudive._search.board import Board
from gpudive._search.descent import SMALL_LP, descend
from gpudive._search.moves.base import Move, Urgency
from gpudive._search.records import Report, Task
from gpudive._search.worker import Worker


class RoughDive(Move):
    """Rounds the largest fractions up, and leaves the integers at zero free until the end."""

    name = "rough-dive"
    holds_zeros = False
    first_seconds = 0.2

    def urgency(self, board: Board, worker: Worker) -> Urgency:
        terrain = board.terrain
        if not terrain.guided or not len(terrain.integers):
            return Urgency.NEVER
        if terrain.tight and self.holds_zeros:
            return Urgency.BY_MERIT
        is_small = terrain.simplex_ended and terrain.relaxation.size <= SMALL_LP
        if is_small or (terrain.simplex_is_quick and board.pool.best):
            return Urgency.NEVER  # Simplex dives are then the better ones.
        return Urgency.BY_MERIT

    def claim(self, board: Board) -> float:
        """Its microseconds. Later dives take more care, since the quick ones have had their chance."""
        return 1e6 * (0.4 + 0.2 * board.clock)

    def run(self, worker: Worker, task: Task) -> Report:
        return descend(worker, task, task.claimed, self.holds_zeros)


class Rens(RoughDive):
    """Holds every integer that is whole in the root LP, which makes the later LPs far smaller."""

    name = "rens"
    holds_zeros = True
