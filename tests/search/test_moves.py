"""What each move finds."""

import numpy as np
import pytest

import gpudive
from gpudive import _native
from gpudive._options import Options
from gpudive._run.local import Run
from tests.conftest import problem_of
from tests.features import only, solve_with


def test_seeds_matter_and_the_search_beats_plain_dives(lots):
    objectives = {gpudive.solve(lots, 200, seed, workers=1).objective for seed in range(3)}
    assert len(objectives) > 1 and max(objectives) < gpudive.solve(lots, 8, strategy="paper").objective


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "name", ["redive", "annealing", "fix-and-optimise", "rins", "crossover", "conflict-lns"]
)
def test_each_move_improves_on_its_own(lots, name, seed):
    """Every move gets the same pool: the results of a few single dives."""
    features = only("root-simplex", name, few_dives=0)
    run = Run(lots, Options(seed=seed, workers=1, features=features), _native.Stop(np.inf))
    for dives in (1, 2, 3):
        run.suggest("start", solve_with(only("root-simplex", "lp-dive"), lots, dives, seed, workers=1).x)
    run.advance(60, lambda found: None)
    tried = run.result().moves
    assert tried[name].wins and tried.keys() == {"start", "root-simplex", name}


@pytest.mark.parametrize("name", ["repair", "elastic"])
@pytest.mark.parametrize("seed", range(2))
def test_a_search_on_violations_finds_what_plain_dives_cannot(name, seed):
    problem = problem_of("transport", 0.5)
    assert gpudive.solve(problem, 2, strategy="paper").status == "no_solution"
    result = solve_with(
        only("root-simplex", name), problem, 300, seed, workers=1, stop=lambda now: now.objective
    )
    assert result.moves[name].wins == 1 and not gpudive.check(problem, result)
