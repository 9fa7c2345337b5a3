"""What each move finds."""

import numpy as np
import pytest

import gpudive
from gpudive import _native
from gpudive._api import solve_problem
from gpudive._options import Features, Options
from gpudive._run.local import Run
from gpudive._search.strategies import activities_of
from tests.conftest import problem_of

# These need blocks or penalties, and are tested in test_blocks.py and test_penalties.py.
SPECIALISTS = {"blocks", "penalty", "anneal-penalty", "polish-penalty"}
# These leave a small budget of dives to the others, and are tested in test_lns.py and test_highs.py.
FOR_LONG_RUNS = {move.name for move in activities_of("adaptive") if getattr(move, "is_for_long_runs", False)}
IMPROVERS = (
    {move.name for move in activities_of("adaptive") if getattr(move, "size", 0)}
    - SPECIALISTS
    - FOR_LONG_RUNS
)


def test_seeds_matter_and_the_search_beats_plain_dives(lots):
    objectives = {gpudive.solve(lots, 200, seed, workers=1).objective for seed in range(3)}
    assert len(objectives) > 1 and max(objectives) < gpudive.solve(lots, 8, strategy="paper").objective


@pytest.mark.parametrize("name", sorted(IMPROVERS))
def test_each_move_improves_on_its_own(lots, name):
    """Every move gets the same pool: the results of a few single dives."""
    others = tuple({move.name for move in activities_of("adaptive")} - {name} | {"presolve"})
    options = Options(workers=1, features=Features(without_moves=others))
    run = Run(lots, options, _native.Stop(np.inf))
    for seed in range(3):
        run.suggest("start", gpudive.solve(lots, 1, seed, workers=1, strategy="paper").x)
    run.advance(16 if name.startswith(("polish", "descend", "anneal")) else 600, lambda found: None)
    tried = run.result().moves
    assert (
        tried[name].wins
        and tried.keys() == {"start", "root-simplex", "root", name}
        and tried["root"].tries <= 3
    )


def test_repair_finds_what_plain_dives_cannot():
    problem = problem_of("transport", 0.5)
    assert gpudive.solve(problem, 2, strategy="paper").status == "no_solution"
    rivals = (
        "walker",
        "walker-swaps",
        "walker-chains",
        "sweep",
        "root",
        "conflict-tree",
        "lp-tree",
        "elastic",
        "pdhg-dive",
        "rens",
    )
    options = Options(300, workers=1, features=Features(without_moves=rivals))
    assert solve_problem(problem, options, _native.Stop(np.inf)).moves["repair"].wins == 1
