"""Simulated annealing on a neighbourhood, with one warm LP for all steps."""

import math
from dataclasses import dataclass

from gpudive._kernels import layout
from gpudive._search import parameters as tuned
from gpudive._search.neighbourhoods.base import Neighbourhood, grow
from gpudive._search.records import Report, Task
from gpudive._search.shared.root_data import RootData
from gpudive._search.sub_models import anneal
from gpudive._search.subsolvers.base import Subsolver
from gpudive._search.worker import Worker


@dataclass
class Pace:
    """A neighbourhood's integers times the steps per second on it. Larger LPs take longer steps."""

    expected: float
    measured: float | None = None


class Annealing(Subsolver[Pace]):
    """Its neighbourhood is as large as its time allows, at `sweeps` steps for each integer."""

    size = tuned.Annealing.LEAST_SIZE

    def __init__(self, patience: float, sweeps: float, heat: float) -> None:
        """`patience` is its share of the time that a slow move may take."""
        self._patience, self._fix_prop, self._heat = patience, sweeps, heat
        self._pace = tuned.Annealing.FIRST_PACE
        self.first_seconds = 0.05 * max(0, patience - 2)

    def weight(self, root_data: RootData) -> float:
        return tuned.Annealing.WEIGHT

    def claim(self) -> Pace:
        return Pace(self._pace)

    def run(self, worker: Worker, task: Task[Pace], neighbourhood: Neighbourhood) -> Report:
        assert task.current
        root_data, x, seconds = worker.root_data, task.current.x, self._patience * task.patience
        seconds = min(seconds, tuned.Annealing.MOST_TIME_LEFT * worker.stop.remaining())
        size = max(
            tuned.Annealing.LEAST_SIZE,
            int(math.sqrt(task.claimed.expected * max(seconds, 0) / self._fix_prop)),
        )
        shape = neighbourhood.shape(worker.root_lp, x, task.pool, worker.rng)
        subproblem = worker.subproblem(grow(worker, x, shape, size), x)
        if subproblem is None or not subproblem.n_integers:
            return Report.empty(layout.DEAD_END)
        most_sweeps = 3 * self._fix_prop + tuned.Annealing.MOST_SWEEPS * seconds * task.patience
        report, steps_per_second = anneal(worker, subproblem, x, seconds, self._heat, most_sweeps)
        task.claimed.measured = steps_per_second * min(size, len(root_data.integers))
        return report

    def account(self, claimed: Pace) -> None:
        if claimed.measured is not None:
            self._pace = math.sqrt(self._pace * max(claimed.measured, self._pace / 10))
