"""Runs in which simplex never solves the root LP, as on a large model."""

import numpy as np
import pytest

import gpudive
from gpudive import _native
from gpudive._api import solve_problem
from gpudive._options import Features, Options
from gpudive._run.local import Run
from gpudive._search.strategies import activities_of
from tests.conftest import problem_of
from tests.soundness.judge import without_simplex


@pytest.fixture(autouse=True)
def no_simplex():
    with without_simplex():
        yield


def only(problem, dives, *names):
    others = tuple({move.name for move in activities_of("adaptive")} - {"root-pdhg", *names})
    run = Run(problem, Options(workers=1, features=Features(without_moves=others)), _native.Stop(np.inf))
    run.advance(dives, lambda found: None)
    return run.result()


@pytest.mark.parametrize("name", ["walker", "sweep", "rens", "pdhg-dive"])
def test_each_move_finds_a_solution_on_its_own(lots, name):
    result = only(lots, 1, name)
    assert result.moves[name].wins and not gpudive.check(lots, result)
    assert "root-simplex" not in result.moves
    assert result.time_split["walkers" if name == "walker" else "sweeps"] > 0


def test_the_improving_moves_need_no_root_basis(lots):
    options = Options(600, workers=1, features=Features(without_moves=("pdhg-dive", "rens")))
    result = solve_problem(lots, options, _native.Stop(np.inf))
    assert result.moves["nearby"].wins and result.objective < 0.9 * result.trace[0][1]


def test_pdhg_gives_a_valid_bound():
    problem = problem_of("transport", 0.3)
    result = gpudive.solve(problem, 200, workers=1)
    assert 0.7 * result.objective < result.bound < result.objective


@pytest.mark.parametrize("workers", [2, 3])
def test_the_same_seed_gives_the_same_run(lots, workers):
    first, second = (gpudive.solve(lots, 300, 5, workers=workers) for _ in range(2))
    assert (first.x == second.x).all() and [d[:5] for d in first.dives] == [d[:5] for d in second.dives]
