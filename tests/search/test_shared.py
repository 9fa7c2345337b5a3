"""The pool of solutions, and the merging of improvements that workers have made side by side."""

import numpy as np
import pytest

import gpudive
from gpudive._model.restated import Restated
from gpudive._search import parameters as tuned
from gpudive._search.shared import trajectory
from gpudive._search.shared.pool import Pool, Solution
from gpudive._search.shared.root_data import RootData


def pattern(first, objective, flipped=()):
    """Forty of 400 binaries are on, from the first."""
    x = np.zeros(400)
    x[first : first + 40] = 1
    x[list(flipped)] = 1 - x[list(flipped)]
    return Solution(x, objective)


def filled(*solutions):
    kept = Pool(np.arange(400))
    for solution in solutions:
        if kept.wants(solution):
            kept.add(solution)
    return [member.objective for member in kept.members]


def test_the_pool_keeps_the_best_few_in_order():
    objectives = [5, 9, 1, 7, 3, 8, 2, 10, 4, 6]
    assert (
        filled(*(pattern(40 * k, value) for k, value in enumerate(objectives)))
        == sorted(objectives)[: tuned.Pool.SIZE]
    )


def test_solutions_that_are_nearly_the_same_compete_for_one_place():
    assert filled(pattern(0, 5), pattern(100, 9), pattern(0, 4, [3]), pattern(100, 10, [0])) == [4, 9]


def test_a_tie_with_the_best_is_not_kept():
    assert filled(pattern(0, 5), pattern(100, 5 + 1e-12)) == [5]


@pytest.fixture
def model():
    """Three items, of which the last two share a capacity."""
    return Restated(gpudive.Problem([-1, -2, -3], [[0, 1, 1]], row_upper=1, upper=1, integer=True)).model


def merged(model, current, end):
    origin, current, end = (
        Solution(np.array(x, float), model.objective(np.array(x))) for x in ([0, 0, 0], current, end)
    )
    return trajectory.merged(RootData(model, 0), origin, end, current)


def test_improvements_that_do_not_overlap_add_up(model):
    solution = merged(model, [1, 0, 0], [0, 0, 1])
    assert (solution.x.tolist(), solution.objective) == ([1, 0, 1], -4)


@pytest.mark.parametrize("current", [[0, 1, 0], [1, 0, 1]])
def test_improvements_that_clash_over_a_row_or_a_column_are_not_merged(model, current):
    assert merged(model, current, [0, 0, 1]).x.tolist() == [0, 0, 1]


@pytest.mark.parametrize(("workers", "tasks"), [(1, 40), (2, 40), (16, 320)])
def test_a_stall_takes_as_many_tasks_for_each_worker_however_many_there_are(workers, tasks):
    path, best = trajectory.Trajectory(), pattern(0, 100)
    for _ in range(tasks - 1):
        path.count_task(0, best, 1.0, workers)
    assert not path.temperature(1.0)
    path.count_task(0, best, 1.0, workers)
    assert path.temperature(1.0) > 0
