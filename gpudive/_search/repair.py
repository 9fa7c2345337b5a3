"""Finds a first solution where plain dives fail: rows get penalised slack, and re-dives drive it out."""

import numpy as np

from gpudive._kernels import layout
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Floats, Ints
from gpudive._search import neighbourhoods, styles
from gpudive._search.moves import WAVE_WORK, Move, complete, numbered
from gpudive._search.polish import polish
from gpudive._search.records import OUTCOME, VIOLATED, Report, Task
from gpudive._search.scheduler import LARGEST_POLISH
from gpudive._search.terrain import Terrain
from gpudive._search.worker import Worker

_RESTART_AFTER = 60  # Waves. A point that resists this long is probably a bad one to repair.
_POLISH_EVERY = 20
_SIZES = (8, 20, 50, 100)  # Integers for each violated row. Small ones come first, to keep more of a start.
_MOST_ROWS = 8  # Violated rows that one wave works on.


class Repair:
    """One worker's point that still violates rows, and the prices of those violations."""

    def __init__(self, terrain: Terrain) -> None:
        self.terrain = terrain
        self.move = Move("repair", self._run, 12)
        matrix = terrain.model.matrix
        largest = np.maximum.reduceat(np.abs(matrix.data), matrix.indptr[:-1]) if matrix.nnz else np.zeros(0)
        # Far dearer than any column, so that slack is the LP's last resort.
        self._base = 100 * max(np.abs(terrain.model.cost).max(initial=0), 1.0) / np.minimum(largest, 1)
        self.restart_from(None)

    def restart_from(self, x: Floats | None) -> None:
        self.x, self._waves, self._penalty = x, 0, self._base.copy()

    def _run(self, worker: Worker, task: Task) -> Report:
        self._waves += 1
        if self._waves > _RESTART_AFTER or not len(self.terrain.integers):
            self.restart_from(None)
        report = (
            self._from_root(worker, task) if self.x is None else self._near_violation(worker, task, self.x)
        )
        # What solves a region is no solution while rows outside it are violated.
        report.trials[report.trials[:, OUTCOME] == layout.FEASIBLE, OUTCOME] = VIOLATED
        if report.solution:
            self.x = report.solution.x
        if self.x is None or len(self._violated(self.x)):
            return Report(report.trials)
        exact = complete(worker, self.x)
        self.restart_from(None)
        return Report(np.vstack([report.trials[:-1], exact.trials]), exact.solution)

    def _violated(self, x: Floats) -> Ints:
        return np.flatnonzero(self.terrain.model.excess(x) > FEASIBILITY)

    def _from_root(self, worker: Worker, task: Task) -> Report:
        terrain = self.terrain
        region = worker.region(np.ones(len(terrain.x), bool), terrain.x, self._penalty)
        if region is None:
            return Report.empty(layout.DEAD_END)
        return worker.dive(
            region, numbered(styles.drawn(styles.SOFT_FROM_ROOT, 1, worker.rng), task), terrain.expected
        )

    def _near_violation(self, worker: Worker, task: Task, x: Floats) -> Report:
        terrain, rng, violated = self.terrain, worker.rng, self._violated(x)
        if not len(violated):
            return Report.empty(layout.DEAD_END)
        # Rows that stay violated grow dearer, which moves the violation to where it can be removed.
        self._penalty[violated] = np.minimum(1.5 * self._penalty[violated], 1e3 * self._base[violated])
        seeds = np.array([self._column_of(i, x, rng) for i in rng.permutation(violated)[:_MOST_ROWS]])
        size = int(len(seeds) * rng.choice(_SIZES[: self._waves]))
        free = neighbourhoods.grow(terrain, x, seeds, size, rng.choice((4, np.inf)), rng, at_once=len(seeds))
        region = worker.region(free, x, self._penalty)
        if region is None:
            return Report.empty(layout.DEAD_END)
        if self._waves % _POLISH_EVERY == 0 and region.n_integers < LARGEST_POLISH * len(terrain.integers):
            return polish(worker, region, x, task.patience)
        inside = np.intersect1d(violated, region.members["rows"])
        current = terrain.model.objective(x) + float((self._penalty * terrain.model.excess(x))[inside].sum())
        chosen = numbered(styles.drawn(styles.SOFT_FROM_CENTRE, task.count, rng), task)
        return worker.dive(region, chosen, terrain.expected, current, 2 * WAVE_WORK)

    def _column_of(self, row: int, x: Floats, rng: np.random.Generator) -> int:
        matrix = self.terrain.model.matrix
        columns = matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]]
        used = columns[x[columns] != self.terrain.rest[columns]]
        return int(rng.choice(used if len(used) else columns))
