"""Finds a first solution by annealing the integers, in an LP whose rows may be violated at a price."""

from dataclasses import dataclass

import numpy as np

from gpudive._model.types import Floats, Ints
from gpudive._search import fixing
from gpudive._search.activity import Move
from gpudive._search.completion import checked, complete_point
from gpudive._search.records import VIOLATED, Report, Task
from gpudive._search.shared.infeasible_points import InfeasiblePoint
from gpudive._search.shared.state import SharedState
from gpudive._search.sub_models import anneal_violations
from gpudive._search.worker import Worker

_FIRST_SIZE = 1000  # The integers in the first neighbourhood.
# A neighbourhood has this many integers for each step of the last one. Fewer confine the search.
_SIZE_PER_STEP = 3
_PENALTY_GROWTH = 2.5  # A row that stays violated grows dearer by this factor in each task.
_RESTART_AFTER = 60  # A point that resists so many tasks is probably a bad one to start from.


@dataclass
class _Attempt:
    point: InfeasiblePoint
    size: int = _FIRST_SIZE  # The integers in its next neighbourhood.


class ElasticAnnealing(Move[_Attempt]):
    """It suits choices that only an LP can judge, as those among the pieces of a non-linear curve are."""

    first_seconds = 0.3

    def __init__(self) -> None:
        self._idle: list[_Attempt] = []

    def claim(self, shared: SharedState, worker: Worker) -> _Attempt:
        return self._idle.pop() if self._idle else _Attempt(InfeasiblePoint(shared.root_data))

    def run(self, worker: Worker, task: Task[_Attempt]) -> Report:
        attempt, point = task.claimed, task.claimed.point
        if point.x is None or point.waves > _RESTART_AFTER:
            point.restart_from(_rounding(worker))
        point.waves += 1
        violated = point.violated()
        if len(violated):
            _anneal(worker, attempt, violated, task.patience)
            if len(point.violated()):
                return Report.empty(VIOLATED)
        x = point.x
        assert x is not None
        point.restart_from(None)
        return Report.of_one(complete_point(worker, x).solution or checked(worker, x))

    def account(self, shared: SharedState, task: Task[_Attempt], report: Report, seconds: float) -> None:
        self._idle.append(task.claimed)


def _rounding(worker: Worker) -> Floats:
    root_data, root_lp = worker.root_data, worker.root_lp
    guide = root_lp.guide if root_lp.guided else fixing.cheapest(root_data)
    return fixing.fix_and_propagate(worker, root_data.subproblem, guide, noise=0.1).point


def _anneal(worker: Worker, attempt: _Attempt, violated: Ints, seconds: float) -> None:
    """Moves the point, with every continuous column free and the integers near its violations."""
    model, point, x = worker.root_data.model, attempt.point, attempt.point.x
    assert x is not None
    point.raise_prices(violated, _PENALTY_GROWTH)
    seeds = point.seeds_in(violated, worker.rng)
    free = point.neighbourhood(seeds, attempt.size, np.inf, worker.root_lp, worker.seed())
    # The steps keep rows of integers true, and a row with one continuous column is only a bound on it.
    continuous_terms = np.add.reduceat(
        ~model.integer[model.matrix.indices], model.matrix.indptr[:-1], dtype=int
    )
    is_elastic = continuous_terms > 1
    is_elastic[violated] = True
    penalty = np.where(is_elastic, point.penalty, np.inf)
    found, steps = anneal_violations(worker, free, x, penalty, seconds)
    attempt.size = max(20, _SIZE_PER_STEP * steps)
    if found is not None:
        point.x = found
