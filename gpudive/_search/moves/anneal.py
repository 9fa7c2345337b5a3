"""Simulated annealing on a part of the centre, with one warm LP for all steps."""

import math
from dataclasses import replace

from gpudive._kernels import layout
from gpudive._search.board import Board
from gpudive._search.moves.base import Move, Urgency
from gpudive._search.moves.redive import Redive
from gpudive._search.parts import anneal
from gpudive._search.records import Report, Task
from gpudive._search.worker import Worker

_LEAST_SIZE = 20
_MOST_SWEEPS = 1000  # On a small model, the steps end before the time does, at least early in a run.
_FIRST_PACE = 1e6  # Integers times steps per second, until that is known. Larger LPs take longer steps.


class Anneal(Move):
    """Its region is as large as its time allows, at `sweeps` steps for each integer."""

    size = _LEAST_SIZE
    weight = 4

    def __init__(self, name: str, around: Redive, patience: float, sweeps: float, heat: float) -> None:
        """`patience` is its share of the time that a slow move may take."""
        self.name, self._around, self._patience = name, around, patience
        self._sweeps, self._heat = sweeps, heat
        self._pace = _FIRST_PACE
        self.first_seconds = 0.05 * max(0, patience - 2)

    def urgency(self, board: Board, worker: Worker) -> Urgency:
        return self._around.urgency(board, worker)

    def claim(self, board: Board) -> float:
        return self._pace

    def run(self, worker: Worker, task: Task) -> Report:
        assert task.centre
        x, seconds = task.centre.x, self._patience * task.patience
        if worker.timed:
            seconds = min(seconds, 0.7 * worker.stop.remaining())
        size = max(_LEAST_SIZE, int(math.sqrt(task.claimed * max(seconds, 0) / self._sweeps)))
        free = self._around.neighbourhood(worker.terrain, x, replace(task, size=size), worker.rng)
        region = worker.region(free, x)
        if region is None or not region.n_integers:
            return Report.empty(layout.DEAD_END)
        report, steps_per_second = anneal(
            worker, region, x, seconds, self._heat, 3 * self._sweeps + _MOST_SWEEPS * seconds * task.patience
        )
        report.news = steps_per_second * min(size, len(worker.terrain.integers))
        return report

    def account(self, board: Board, report: Report, seconds: float) -> None:
        if report.news is not None:
            self._pace = math.sqrt(self._pace * max(report.news, self._pace / 10))
