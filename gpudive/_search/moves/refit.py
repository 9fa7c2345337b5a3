"""Solves the incumbent's LP, with its integers held, more exactly than the move that found it."""

from dataclasses import replace

import numpy as np

from gpudive._lp.rough import Estimate
from gpudive._model.tolerances import margin
from gpudive._search.board import Board
from gpudive._search.completion import LARGEST_FOR_HIGHS, by_highs, checked, complete
from gpudive._search.moves.base import Move, Urgency
from gpudive._search.pool import Solution
from gpudive._search.records import Report, Task
from gpudive._search.worker import Worker

_SMALLEST = 4000  # Rows and columns of the root LP. Below this, every move solves its LPs exactly.
_LEAST_ITERATIONS = 300


class Refit(Move):
    name = "refit"
    first_seconds = 1.0

    def __init__(self) -> None:
        self._estimate: Estimate | None = None  # PDHG's, from the last time.
        self._settled = np.inf  # An objective from which another try would gain nothing.
        self._running = False

    def urgency(self, board: Board, worker: Worker) -> Urgency:
        terrain, best = board.terrain, board.pool.best
        if not best or self._running or terrain.relaxation.size < _SMALLEST or terrain.model.integer.all():
            return Urgency.NEVER
        return Urgency.BY_MERIT if best.objective < self._settled - margin(best.objective) else Urgency.NEVER

    def claim(self, board: Board) -> tuple[Solution | None, float]:
        self._running = True
        return board.pool.best, board.clock

    def run(self, worker: Worker, task: Task) -> Report:
        terrain, (best, clock) = worker.terrain, task.claimed
        region = worker.region(~terrain.model.integer, best.x)
        if region is None or not len(region.free):
            return replace(Report.of_one(None), news=(None, best.objective))
        lp = terrain.relax(region)
        if lp.size <= LARGEST_FOR_HIGHS:
            x = by_highs(worker, lp)
            found = None if x is None else checked(worker, region.complete(x))
            return replace(Report.of_one(found, lp_solves=1), news=(None, (found or best).objective))
        start = replace(self._estimate or terrain.estimate, x=best.x)
        iterations = int(_LEAST_ITERATIONS + 1e7 * clock / lp.size)
        found, estimate, _ = complete(worker, region.lower, region.upper, start, iterations)
        return replace(Report.of_one(found, lp_solves=1), news=(estimate, np.inf))

    def account(self, board: Board, report: Report, seconds: float) -> None:
        self._running = False
        self._estimate, self._settled = report.news
