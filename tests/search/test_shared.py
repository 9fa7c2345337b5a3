"""The pool of solutions."""

import numpy as np

from gpudive._search.shared.pool import SIZE, Pool, Solution


def pattern(first, objective, flipped=()):
    """Forty of 400 binaries are on, from the first."""
    x = np.zeros(400)
    x[first : first + 40] = 1
    x[list(flipped)] = 1 - x[list(flipped)]
    return Solution(x, objective)


def filled(*solutions):
    kept = Pool(np.arange(400))
    for solution in solutions:
        kept.offer(solution)
    return [member.objective for member in kept.members]


def test_the_pool_keeps_the_best_few_in_order():
    objectives = [5, 9, 1, 7, 3, 8, 2, 10, 4, 6]
    assert (
        filled(*(pattern(40 * k, value) for k, value in enumerate(objectives))) == sorted(objectives)[:SIZE]
    )


def test_solutions_that_are_nearly_the_same_compete_for_one_place():
    assert filled(pattern(0, 5), pattern(100, 9), pattern(0, 4, [3]), pattern(100, 10, [0])) == [4, 9]


def test_a_tie_with_the_best_is_not_kept():
    assert filled(pattern(0, 5), pattern(100, 5 + 1e-12)) == [5]
