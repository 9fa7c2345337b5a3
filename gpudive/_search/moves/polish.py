"""A sub-MIP on a part of the centre."""

import numpy as np

from gpudive._kernels import layout
from gpudive._search.board import Board
from gpudive._search.moves.base import Move, Urgency
from gpudive._search.moves.redive import Redive
from gpudive._search.records import Report, Task
from gpudive._search.sub_mip import LARGEST_SHARE, solve_sub_mip
from gpudive._search.worker import Worker


class Polish(Move):
    """On the neighbourhoods of a re-dive, in a size that follows how hard they prove."""

    largest_share = LARGEST_SHARE
    first_seconds = 0.05

    def __init__(self, name: str, around: Redive, size: int = 30) -> None:
        self.name, self._around, self.size = name, around, size

    def urgency(self, board: Board, worker: Worker) -> Urgency:
        return self._around.urgency(board, worker)

    def run(self, worker: Worker, task: Task) -> Report:
        assert task.centre
        x = task.centre.x
        free = self._around.neighbourhood(worker.terrain, x, task, worker.rng)
        region = worker.region(free, x)
        if region is None:
            return Report.empty(layout.DEAD_END)
        report = solve_sub_mip(worker, region, x, 2 * task.patience)
        if report.solution is None or not report.solution.beats(task.centre):
            return Report(report.trials, too_hard=report.too_hard)
        # An LP without the local M gives exact zeros, and lets flows grow past that M.
        bounds = np.where(free, -np.inf, x), np.where(free, np.inf, x)
        exact = worker.complete(report.solution.x, bounds)
        exact.too_hard = report.too_hard
        return exact
