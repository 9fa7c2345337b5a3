"""The search by blocks."""

import numpy as np
import pytest
from scipy import sparse

import gpudive
from bench.generators import plan
from gpudive import _native
from gpudive._model.blocks import decompose
from gpudive._model.presolve import Presolved
from gpudive._scip.view import view
from gpudive._search.blocks.plan import Plan
from gpudive._search.blocks.structure import Blocks
from tests.conftest import problem_of
from tests.features import only, solve_with

PLANS = ("find-blocks", "block-dive")


def shifts(people=24, days=21):
    """Each person works 12 to 14 days, at most four in a row. A missing person costs 100 a day, and each
    weekend day of whoever has the most of them costs 10."""
    rng = np.random.default_rng(0)
    runs = sparse.diags_array([1.0] * 5, offsets=range(5), shape=(days - 4, days))
    own = sparse.kron(sparse.eye_array(people), sparse.vstack([runs, np.ones((1, days))]))
    weekends = sparse.kron(sparse.eye_array(people), (np.arange(days) % 7 > 4)[None] * 1.0)
    cover = sparse.kron(np.ones((1, people)), sparse.eye_array(days))
    matrix = sparse.block_array(
        [[own, None, None], [weekends, -np.ones((people, 1)), None], [cover, None, sparse.eye_array(days)]]
    )
    return gpudive.Problem(
        np.r_[rng.choice([0, 0, 1, 3], people * days), 10, np.full(days, 100)],
        matrix,
        np.r_[np.tile([0] * (days - 4) + [12], people), np.full(people, -np.inf), np.full(days, 15)],
        np.r_[np.tile([4] * (days - 4) + [14], people), np.zeros(people), np.full(days, np.inf)],
        upper=np.r_[np.ones(people * days), np.full(1 + days, np.inf)],
        integer=np.r_[np.ones(people * days + 1), np.zeros(days)],
    )


@pytest.mark.parametrize("problem", [problem_of("plan", 0.2), shifts()], ids=["stated rows", "binaries"])
def test_a_blocks_model_prices_a_change_as_the_whole_model_does(problem):
    presolved = Presolved(problem, reduce=False)
    model = presolved.model
    blocks = Blocks(model, decompose(model))
    x = presolved.lift(gpudive.solve(problem, 1, workers=1, strategy="paper").x)
    whole = Plan(blocks, x)
    for number in range(blocks.count):
        block, before = blocks[number], model.objective(whole.point())
        own = block.model(whole.shared(block), whole.others(block))
        best = _native.sub_mip_on_model(
            own, np.inf, False, 1e5, 0, _native.Stop(np.inf), _native.Meter()
        ).take_best()
        gain = whole.cost_with(block, whole.values(block)) - own.objective(best)
        whole.put(block, best[: len(block.columns)])
        assert before - model.objective(whole.point()) == pytest.approx(gain, abs=1e-6 * before)
        assert model.excess(whole.point()).max() < 1e-6


def test_one_pass_gives_a_plan_that_pays_no_penalty():
    result = gpudive.solve(problem_of("plan", 1), 1, workers=1)
    root = gpudive.solve(problem_of("plan", 1), 1, workers=1, strategy="paper").bound
    assert result.solutions[0].move == "block-dive" and result.objective < 1.1 * root


def test_blocks_agree_on_hours_that_they_would_each_overuse():
    problem = view(plan(np.random.default_rng(0), 0.4, capacity=0.45)).problem
    result = solve_with(only("root-simplex", *PLANS), problem, 6, workers=1)
    dived = solve_with(only("root-simplex", "lp-dive"), problem, 6, workers=1)
    assert result.solutions[0].move == "block-dive" and result.objective < 0.5 * dived.objective


def test_people_cover_every_day_between_them():
    result = solve_with(only(*PLANS, "root-pdhg", "blocks"), shifts(), 16, workers=1)
    assert not result.x[-21:].any() and result.moves["block-dive"].wins
    assert result.objective <= 1.1 * gpudive.solve(shifts(), 1, prove=True).objective


def test_solving_blocks_again_improves_on_its_own():
    result = solve_with(
        only("root-simplex", "lp-dive", "find-blocks", "blocks"), problem_of("plan", 0.2), 16, workers=2
    )
    assert result.moves["blocks"].wins and result.objective < result.trace[0][1]


def test_independent_blocks_reach_the_sum_of_their_optima():
    rng = np.random.default_rng(0)
    weights, values = rng.integers(20, 90, (2, 30, 14))
    arguments = {"row_upper": 300, "upper": 1, "integer": True, "maximize": True}
    optima = [
        gpudive.solve(gpudive.Problem(v, [w], **arguments), 1, prove=True)
        for w, v in zip(weights, values, strict=True)
    ]
    whole = gpudive.Problem(values.ravel(), sparse.block_diag(weights[:, None]), **arguments)
    result = solve_with(only(*PLANS, "blocks"), whole, 64, workers=1)
    assert result.objective == sum(optimum.objective for optimum in optima)


def test_the_blocks_bound_a_model_whose_root_is_not_solved():
    problem = problem_of("plan", 0.2)
    root = gpudive.solve(problem, 1, strategy="paper").bound
    result = solve_with(only(*PLANS, "blocks", "block-bound"), problem, 8, workers=1)
    assert 0.95 * root < result.bound <= result.objective and "root-simplex" not in result.moves


@pytest.mark.parametrize("workers", [2, 8])
def test_a_search_by_blocks_is_reproducible(workers):
    first, second = (gpudive.solve(problem_of("plan", 0.2), 24, workers=workers) for _ in range(2))
    assert (first.x == second.x).all() and [d[:5] for d in first.dives] == [d[:5] for d in second.dives]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("capacity", [0.38, 0.34, 0.32])
def test_blocks_bargain_over_tight_hours_until_no_sale_is_lost(seed, capacity):
    problem = view(plan(np.random.default_rng(seed), 0.4, penalty=1e6, capacity=capacity)).problem
    result = solve_with(only("root-simplex", "lp-dive", *PLANS), problem, 5, workers=1)
    assert result.x[problem.c == 1e6].sum() < 1e-6
