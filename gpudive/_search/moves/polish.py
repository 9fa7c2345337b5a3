"""A sub-MIP on a part of the centre."""

from gpudive._kernels import layout
from gpudive._search.board import Board
from gpudive._search.moves.base import Move, Urgency
from gpudive._search.moves.redive import Redive
from gpudive._search.parts import LARGEST_SHARE, solve_sub_mip
from gpudive._search.records import Report, Task
from gpudive._search.worker import Worker


class Polish(Move):
    """On the neighbourhoods of a re-dive, in a size that follows how hard they prove."""

    largest_share = LARGEST_SHARE
    first_seconds = 0.03

    def __init__(self, name: str, around: Redive, patience: float, size: int = 30) -> None:
        """`patience` is its share of the time that a slow move may take."""
        self.name, self._around, self._patience, self.size = name, around, patience, size

    def urgency(self, board: Board, worker: Worker) -> Urgency:
        return self._around.urgency(board, worker)

    def run(self, worker: Worker, task: Task) -> Report:
        assert task.centre
        x = task.centre.x
        region = worker.region(self._around.neighbourhood(worker.terrain, x, task, worker.rng), x)
        if region is None:
            return Report.empty(layout.DEAD_END)
        return solve_sub_mip(worker, region, x, task.cutoff, self._patience * task.patience)
