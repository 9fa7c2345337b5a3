"""Fix-and-propagate dives, local searches and probing."""

from itertools import pairwise

import numpy as np
import pytest

import gpudive
from bench.overruns import lot_sizing
from gpudive import _native
from gpudive._kernels import layout
from gpudive._kernels.engine import FIX_PROP_STYLE, FixPropBatch, LocalSearchBatch
from gpudive._model.presolve import Presolved
from gpudive._search.shared.root_data import RootData
from tests.conftest import problem_of

NEVER = _native.Stop(np.inf)


def root_data_of(problem, probing=False):
    return RootData(Presolved(problem, reduce=False).model, 3, probing=probing)


def queens(size):
    shared = np.arange(size * size).reshape(size, size)
    lines = [*shared, *shared.T]
    diagonals = [np.diagonal(b, k) for b in (shared, shared[::-1]) for k in range(2 - size, size - 1)]
    matrix = [np.isin(shared.ravel(), line) for line in lines + diagonals]
    least = [1] * len(lines) + [0] * len(diagonals)
    return gpudive.Problem(np.zeros(size * size), matrix, least, 1, upper=1, integer=True)


def fix_prop_styles(count, budget=10**6):
    styles = np.zeros(count, FIX_PROP_STYLE)
    styles["number"], styles["order"] = np.arange(count), layout.AT_RANDOM
    styles["threshold"], styles["budget"] = 0.5, budget
    return styles


def test_repairs_take_a_batch_of_dives_through_their_conflicts():
    root_data = root_data_of(problem := queens(8))
    fix_prop = FixPropBatch(root_data.kernel_model, 12, NEVER)
    results = fix_prop.run(root_data.subproblem.around(root_data.upper), fix_prop_styles(12))
    assert not results["broken"].any() and results["repairs"].any()
    assert (fix_prop.lower == fix_prop.upper).all() and not any(
        gpudive.check(problem, x) for x in fix_prop.lower
    )
    assert len({x.tobytes() for x in fix_prop.lower}) > 6


def test_fix_and_propagate_that_cannot_succeed_ends_and_says_so():
    root_data = root_data_of(
        gpudive.Problem([0] * 3, [[1, 1, 0], [0, 1, 1], [1, 0, 1]], 1, 1, upper=1, integer=True)
    )
    result = FixPropBatch(root_data.kernel_model, 1, NEVER).run(
        root_data.subproblem, fix_prop_styles(1, 5000)
    )[0]
    assert result["broken"]


def test_fix_and_propagate_knows_switches_without_a_big_m():
    # The guide closes both, but the demand needs one, which then has its minimum.
    root_data = root_data_of(gpudive.Problem([1, 1], [[1, 1]], 3, lower=[5, 8], semicontinuous=True))
    fix_prop = FixPropBatch(root_data.kernel_model, 1, NEVER)
    assert not fix_prop.run(root_data.subproblem, fix_prop_styles(1))["broken"][0]
    assert fix_prop.lower[0].tolist() in ([5, 0, 1, 0], [0, 8, 0, 1]) and fix_prop.upper[0].max() == np.inf


def test_long_rows_do_not_use_up_a_dive_that_meets_no_conflict():
    # Each fixing has a period's row of 2,000 terms read again, which would take 40 budgets in all.
    root_data = root_data_of(problem := lot_sizing(5000, periods=5))
    fix_prop = FixPropBatch(root_data.kernel_model, 1, NEVER)
    result = fix_prop.run(root_data.subproblem.around(root_data.upper), fix_prop_styles(1, 250_000))[0]
    assert result["work"] > 4 * 250_000 and not result["broken"]
    assert (fix_prop.lower[0, : len(problem.c)][problem.integer] == 1).all()


def local_searches_on(root_data, width, budget):
    batch = LocalSearchBatch(root_data.kernel_model, root_data.subproblem, width, NEVER)
    batch.x[:] = root_data.rest
    state = batch.state
    state["number"], state["fresh"], state["cutoff"], state["budget"] = np.arange(width), 1, np.inf, budget
    return batch


@pytest.mark.parametrize("problem", [queens(12), problem_of("transport", 0.3)], ids=["binaries", "switches"])
def test_local_searches_find_solutions(problem):
    root_data = root_data_of(problem)
    batch = local_searches_on(root_data, 3, 5e6)
    batch.run()
    assert batch.state["solutions"].all()
    assert not any(gpudive.check(problem, x[: len(problem.c)]) for x in batch.best)


def test_local_search_goes_on_to_better_solutions():
    batch = local_searches_on(root_data_of(problem_of("transport", 0.3)), 1, 2e5)
    cutoffs = []
    for _ in range(30):
        batch.run()
        cutoffs.append(batch.state["cutoff"][0])
    assert all(a >= b for a, b in pairwise(cutoffs)) and len(set(cutoffs) - {np.inf}) > 1


def test_compound_moves_improve_an_assignment_sooner_than_single_ones():
    size, costs = 40, np.random.default_rng(0).integers(1, 1000, 1600)
    rows = np.vstack([np.kron(np.eye(size), np.ones(size)), np.kron(np.ones(size), np.eye(size))])
    root_data, values = root_data_of(gpudive.Problem(costs, rows, 1, 1, upper=1, integer=True)), []
    for longest_chain in (0, 8):
        batch = local_searches_on(root_data, 4, 3e6)
        batch.state["longest_chain"] = longest_chain
        batch.run()
        assert all(root_data.model.excess(x).max() == 0 for x in batch.best)
        values.append(batch.state["cutoff"].mean())
    assert values[1] < values[0]


@pytest.mark.parametrize("longest_chain", [0, 8])
def test_the_flip_gains_equal_those_computed_afresh(longest_chain):
    root_data = root_data_of(queens(3))  # It has no solution, so the weights keep growing.
    batch, model = local_searches_on(root_data, 1, 1e5), root_data.model
    batch.state["longest_chain"] = longest_chain
    batch.run()
    batch.state["fresh"], batch.state["budget"] = layout.WITH_WEIGHTS, 100
    batch.run()
    x, weights = batch.x[0], batch.members["tensions"][0]["weight"]
    before = model.excess(x).clip(0)
    assert weights.max() > 10
    for j in root_data.integers:
        after = model.excess(np.where(np.arange(len(x)) == j, 1 - x, x)).clip(0)
        relief = np.sign(before - after) * np.where((before > 0) & (after > 0), 0.5, 1)
        assert batch.members["flip_gain"][0, j] == weights @ relief


def test_probing_fixes_what_either_value_implies():
    # x0 = 1 needs x1 and x2, which exclude each other. x3 is needed with x4 at 0 and with x4 at 1.
    rows = [[1, -1, 0, 0, 0], [1, 0, -1, 0, 0], [0, 1, 1, 0, 0], [0, 0, 0, -1, 1], [0, 0, 0, -1, -1]]
    problem = gpudive.Problem([0] * 5, rows, row_upper=[0, 0, 1, 0, -1], upper=1, integer=True)
    assert len(root_data_of(problem).integers) == 5
    probed = root_data_of(problem, probing=True)
    assert (probed.lower.tolist(), probed.upper.tolist()) == ([0, 0, 0, 1, 0], [0, 1, 1, 1, 1])
