"""How `n_dives` is spent."""

import numpy as np

from gpudive._search.budget import Budget


def trials(*objectives):
    return np.array([[1, objective, 0, 0] for objective in objectives], float)


def run(budget, spender, found, seconds):
    _, held = budget.reserve(len(found), spender)
    return budget.settle(held, spender, found, seconds)


def test_cheap_trials_share_a_dive_which_records_the_best_of_them():
    budget = Budget(1.0, workers=1, integers=5000)
    budget.allow(2)
    recorded = run(budget, "cheap", trials(9, 7, 8), 0.4)
    assert recorded[:, 1].tolist() == [7]
    assert not len(run(budget, "cheap", trials(5, 6), 0.4)) and recorded[:, 1].tolist() == [5]
    assert not budget.is_spent
    assert len(run(budget, "cheap", trials(4, 3), 0.4)) == 1 and budget.is_spent


def test_each_whole_dive_counts_however_quick_it_is():
    budget = Budget(1.0, workers=1, integers=5000)
    budget.allow(3)
    assert budget.reserve(5, None) == (3, 3)
    assert len(budget.settle(3, None, trials(2, 1), 1e-6)) == 2 and budget.allows_another


def test_a_budget_that_others_have_reserved_is_not_spent():
    budget = Budget(1.0, workers=2, integers=5000)
    budget.allow(1)
    _, held = budget.reserve(1, "cheap")
    assert budget.is_reserved and not budget.is_spent
    budget.settle(held, "cheap", trials()[:0].reshape(0, 4), 0.1)
    assert budget.allows_another


def test_few_dives_do_not_all_run_at_once():
    budget = Budget(1.0, workers=64, integers=5000)
    budget.allow(64)
    running = 0
    while budget.allows_another:
        running += budget.reserve(1, None)[0]
    assert running == 4


def test_in_a_large_budget_each_trial_becomes_a_dive():
    budget = Budget(0.01, workers=1, integers=5000)
    budget.allow(10**6)
    recorded = [len(run(budget, "cheap", trials(*range(100)), 0.01)) for _ in range(200)]
    assert recorded[0] == 1 and recorded[-1] == 100
