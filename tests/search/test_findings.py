"""How a task's solution gets into the stores, and what its move is credited with."""

from collections import deque
from types import SimpleNamespace

import numpy as np
import pytest

import gpudive
from gpudive._clock import WorkClock
from gpudive._model.deadline import NO_LIMIT
from gpudive._model.restated import Restated
from gpudive._search.findings import Findings
from gpudive._search.moves.local_search import LocalSearch
from gpudive._search.neighbourhoods.base import Shape, grow
from gpudive._search.records import Report, Task
from gpudive._search.shared.bounds import ColumnBounds
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.root_data import RootData
from gpudive._search.shared.state import Seats, SharedState
from gpudive._search.strategies import activities_of
from gpudive._search.worker import Worker


@pytest.fixture
def shared():
    model = Restated(gpudive.Problem([-1, -2, -4], [[1, 1, 1]], row_upper=3, upper=1, integer=True)).model
    return SharedState(RootData(model, 0), deque(), Seats(2), lambda objective, bound: False)


def at(*x):
    return Solution(np.array(x, float), -float(np.dot(x, [1, 2, 4])))


def take_in(shared, move, task, found, passes=True):
    admitted = []
    gate = SimpleNamespace(check=lambda solution, _: solution if passes else None, admit=admitted.append)
    findings = Findings(move, task, Report.of_one(found))
    while not findings.are_ready(shared):
        findings.prepare(shared.root_data, gate)
    findings.publish(shared, gate, 2)
    return findings.gain, [solution.objective for solution in admitted]


def task_from(current, best):
    return Task(0, 1, current, [best], 1, 0.1, 0.0, None)


def nearby():
    return next(move for move in activities_of("adaptive") if move.name == "nearby")


def test_a_step_is_joined_with_what_another_worker_has_found_meanwhile(shared):
    origin, shared.trajectory.current = at(0, 0, 0), at(1, 0, 0)
    shared.pool.add(shared.trajectory.current)
    assert take_in(shared, nearby(), task_from(origin, origin), at(0, 0, 1)) == (4, [-5])
    assert shared.trajectory.current is shared.pool.best


def test_a_solution_that_fails_the_check_earns_nothing(shared):
    shared.trajectory.current = origin = at(0, 0, 0)
    shared.pool.add(origin)
    assert take_in(shared, nearby(), task_from(origin, origin), at(0, 0, 1), passes=False) == (0, [])
    assert shared.pool.members == [origin]


def test_a_local_search_gains_from_the_incumbent_that_it_started_at(shared):
    shared.trajectory.current, best = at(0, 0, 0), at(0, 1, 0)
    shared.pool.add(best)
    assert take_in(shared, LocalSearch(), task_from(shared.trajectory.current, best), at(1, 1, 0)) == (
        1,
        [-3],
    )


def test_neighbourhoods_pass_over_the_columns_that_the_cutoff_has_fixed(shared):
    worker = Worker(shared.root_lp, np.random.default_rng(0), WorkClock(NO_LIMIT))
    worker.bounds = ColumnBounds.for_integers(shared.root_data, np.array([0.0, 0, 1]), np.ones(3))
    shape = Shape(np.array([0]), 0)
    assert grow(worker, at(0, 0, 1).x, shape, 3).tolist() == [True, True, False]
    # A current solution that is too dear for those bounds keeps its own values within reach.
    assert worker.subproblem(grow(worker, at(0, 0, 0).x, shape, 3), at(0, 0, 0).x).n_integers == 3
