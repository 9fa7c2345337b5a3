"""A sub-MIP on a part of the centre."""

import numpy as np

from gpudive._kernels import layout
from gpudive._model.types import Bools, Floats
from gpudive._search.moves.base import Move
from gpudive._search.neighbourhoods import grow, seeds_among
from gpudive._search.records import Report, Task
from gpudive._search.sub_mip import LARGEST_SHARE, solve_sub_mip
from gpudive._search.terrain import Terrain
from gpudive._search.worker import Worker


class Polish(Move):
    """Around a switch that is on."""

    name = "polish"
    size = 30
    largest_share = LARGEST_SHARE
    first_seconds = 0.04

    def neighbourhood(self, terrain: Terrain, x: Floats, task: Task, rng: np.random.Generator) -> Bools:
        return grow(terrain, x, seeds_among(terrain, x != terrain.rest, rng), task.size, 4, rng)

    def run(self, worker: Worker, task: Task) -> Report:
        assert task.centre
        x = task.centre.x
        free = self.neighbourhood(worker.terrain, x, task, worker.rng)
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


class PolishUnion(Polish):
    """Among the switches that are on in any solution of the pool."""

    name = "polish-union"
    first_seconds = 0.06

    def neighbourhood(self, terrain: Terrain, x: Floats, task: Task, rng: np.random.Generator) -> Bools:
        on = np.any([other != terrain.rest for other in (x, *(member.x for member in task.pool))], axis=0)
        return grow(terrain, x, seeds_among(terrain, on, rng), task.size, 10, rng, allowed=on)
