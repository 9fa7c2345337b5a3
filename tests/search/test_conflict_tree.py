"""The trees that learn from conflicts: what they learn is valid, and they close at the optimum."""

from itertools import combinations, product
from unittest.mock import Mock

import numpy as np
import pytest

import gpudive
from gpudive import _native
from gpudive._api import solve_problem
from gpudive._cli.doctor import samples
from gpudive._model.deadline import NO_LIMIT
from gpudive._model.restated import Restated
from gpudive._options import Options
from gpudive._run.call import Call
from gpudive._search.moves import conflict_tree
from gpudive._search.shared.conflicts import Clauses, ConflictPool
from tests.features import only
from tests.search.test_tree import optimum_of, random_model
from tests.soundness.cuts import clauses_of, holds
from tests.tiny import Draft

BOTH_USES = pytest.mark.parametrize("uses_lp", [False, True], ids=["LP at leaves", "LP at every node"])


def pigeons(count, holes):
    """Each pigeon takes one hole, and no two share one."""
    places = np.arange(count * holes).reshape(count, holes)
    pairs = [pair for hole in places.T for pair in combinations(hole, 2)]
    rows = [np.isin(places.ravel(), members) for members in [*places, *pairs]]
    least = [1] * count + [0] * len(pairs)
    return gpudive.Problem(np.zeros(count * holes), rows, least, 1, upper=1, integer=True)


def jobs(seed):
    """Four jobs on one machine. A choice gives each start, and general integers state the order."""
    rng, model, horizon = np.random.default_rng(seed), Draft(), 9
    lengths, starts = rng.integers(1, 4, 4), []
    for _ in lengths:
        options = [model.column(int(rng.integers(6)), upper=1, integer=True) for _ in range(horizon)]
        starts.append(model.column(int(rng.integers(-1, 3)), upper=horizon, integer=True))
        model.row(dict.fromkeys(options, 1), 1, 1)
        model.row({starts[-1]: -1} | {option: time for time, option in enumerate(options) if time}, 0, 0)
    for a, b in combinations(range(4), 2):
        is_before = model.column(0, upper=1, integer=True)
        model.row({starts[a]: 1, starts[b]: -1, is_before: 20}, upper=20 - lengths[a])
        model.row({starts[b]: 1, starts[a]: -1, is_before: -20}, upper=-lengths[b])
    return Restated(model.problem()).model


def tree_on(model, uses_lp, seed=0):
    return _native.ConflictTree(model, uses_lp, NO_LIMIT, seed)


@BOTH_USES
@pytest.mark.parametrize("make", [random_model, jobs], ids=["lots", "jobs"])
@pytest.mark.parametrize("seed", range(12))
def test_it_closes_at_the_optimum(make, seed, uses_lp):
    model = make(seed)
    tree = tree_on(model, uses_lp, seed)
    assert tree.search(1e7, False, _native.Meter())
    x = tree.take_best()
    assert model.excess(x).max() <= 1e-5 and model.objective(x) == pytest.approx(optimum_of(model), abs=2e-3)


def test_no_solution_violates_a_learnt_clause():
    points, checked = np.array(list(product(range(4), repeat=7)), float), 0
    for seed in range(80):
        rng = np.random.default_rng(seed)
        rows = rng.integers(-5, 6, (4, 7)) * (rng.random((4, 7)) < 0.7)
        sides = rows @ points[rng.integers(len(points))]
        model = Restated(gpudive.Problem(np.zeros(7), rows, sides, sides + 1, upper=3, integer=True)).model
        excess = points @ rows.T - sides
        solutions = points[((excess >= 0) & (excess <= 1)).all(axis=1) & (points <= model.upper).all(axis=1)]
        tree = tree_on(model, False, seed)
        tree.search(1e6, True, _native.Meter())
        assert tree.has_solution
        for clause in clauses_of(tree):
            assert all(holds(clause, x) for x in solutions)
            checked += 1
    assert checked > 100


@pytest.mark.parametrize("seed", range(30))
def test_rows_that_it_turns_into_clauses_allow_the_same_points(seed):
    rng, points = np.random.default_rng(seed), np.array(list(product(range(2), repeat=9)))
    rows = rng.integers(-3, 4, (10, 9)) * (rng.random((10, 9)) < 0.4)
    sides, costs = rows @ points[rng.integers(512)] + rng.integers(2, size=10), rng.integers(-9, 10, 9)
    model = Restated(gpudive.Problem(costs, rows, row_upper=sides, upper=1, integer=True)).model
    tree = tree_on(model, False, seed)
    assert tree.search(1e7, False, _native.Meter())
    x = tree.take_best()
    assert (rows @ x <= sides).all() and costs @ x == (points @ costs)[
        (points @ rows.T <= sides).all(axis=1)
    ].min()


@BOTH_USES
def test_it_goes_on_from_call_to_call_until_a_model_without_a_solution_is_closed(uses_lp):
    tree, calls = tree_on(Restated(pigeons(7, 6)).model, uses_lp), 1
    while not tree.search(tree.work + 200, False, _native.Meter()):
        calls += 1
    assert calls > 1 and not tree.has_solution


def test_clauses_of_one_tree_shorten_the_search_of_another():
    model, pool = Restated(pigeons(6, 5)).model, ConflictPool()
    first, second = tree_on(model, False), tree_on(model, False)
    assert first.search(1e7, False, _native.Meter())
    pool.add(first, Clauses(*first.take_short_clauses()))
    assert not pool.news_for(first)
    for clauses in pool.news_for(second):
        second.adopt(*clauses)
    assert second.search(1e7, False, _native.Meter()) and second.conflicts < first.conflicts / 2
    assert not pool.news_for(second)


@pytest.mark.parametrize("name", ["conflict-tree", "lp-tree"])
def test_the_move_improves_a_start_on_its_own(name):
    problem = samples.assignment(3)
    start = gpudive.solve(problem, 4, workers=1)
    options = Options(300, workers=1, features=only("root-simplex", name))
    stop = _native.Stop(np.inf)
    result = solve_problem(
        problem, options, stop, Call(lambda found: found.move == name and stop.request(), start=start)
    )
    assert result.moves[name].wins and not gpudive.check(problem, result)


@pytest.mark.parametrize(("room", "trees"), [(0.5, 0), (1.5, 1)])
def test_no_tree_is_built_that_would_take_the_trees_past_their_size(room, trees, monkeypatch):
    problem = samples.assignment(3)
    monkeypatch.setattr(conflict_tree, "_MOST_LINES", room * sum(problem.A.shape))
    monkeypatch.setattr(_native, "ConflictTree", build := Mock(wraps=_native.ConflictTree))
    options = Options(200, workers=4, features=only("conflict-tree", "fix-and-propagate"))
    solve_problem(problem, options, _native.Stop(np.inf), Call())
    assert build.call_count == trees
