"""Runs in which simplex never solves the root LP, as on a large model."""

from dataclasses import replace

import pytest

import gpudive
from tests.conftest import problem_of
from tests.features import WITHOUT_SIMPLEX, only, solve_with


@pytest.mark.parametrize("name", ["local-search", "fix-and-propagate", "rens", "pdhg-dive"])
def test_each_move_finds_a_solution_on_its_own(lots, name):
    result = solve_with(only("root-pdhg", name, small_lp=0), lots, 1, workers=1)
    assert result.moves[name].wins and not gpudive.check(lots, result)
    assert "root-simplex" not in result.moves
    assert result.time_split["local_search" if name == "local-search" else "fix_and_propagate"] > 0


@pytest.mark.parametrize("name", ["redive", "annealing", "fix-and-optimise"])
def test_each_improving_move_needs_no_root_basis(lots, name):
    features = replace(WITHOUT_SIMPLEX, only_moves=("root-pdhg", "fix-and-propagate", name))
    result = solve_with(features, lots, 200, workers=1)
    assert result.moves[name].wins and result.objective < 0.9 * result.trace[0][1]


def test_pdhg_gives_a_valid_bound():
    problem = problem_of("transport", 0.3)
    result = solve_with(WITHOUT_SIMPLEX, problem, 200, workers=1)
    assert 0.7 * result.objective < result.bound < result.objective


@pytest.mark.parametrize("workers", [2, 3])
def test_the_same_seed_gives_the_same_run(lots, workers):
    first, second = (solve_with(WITHOUT_SIMPLEX, lots, 300, 5, workers=workers) for _ in range(2))
    assert (first.x == second.x).all() and [d[:5] for d in first.dives] == [d[:5] for d in second.dives]
