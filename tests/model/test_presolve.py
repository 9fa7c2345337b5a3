"""The reductions, and the way back from them."""

import numpy as np
import pytest

import gpudive
from gpudive import _native
from gpudive._model.presolve import Presolved
from tests.tiny import FORMS, random_problem

INF = np.inf


def test_presolve_removes_columns_and_restores_them():
    # x1 follows from x0, x2 is fixed by its row, and the binary x3 only ever needs to equal x4.
    rows = [[2, -1, 0, 0, 0], [0, 0, 1, 0, 0], [0, 0, 0, 1, -1], [1, 0, 0, -9, 0], [1, 0, 0, 0, 1]]
    problem = gpudive.Problem(
        [-1, -1, 1, 0, 4],
        rows,
        [1, 2, -INF, -INF, -INF],
        [1, 2, 0, 0, 7],
        upper=[INF, INF, INF, 1, 1],
        integer=[0, 0, 0, 1, 1],
    )
    assert len(Presolved(problem).model.cost) < 3
    assert gpudive.solve(problem).x.tolist() == [6, 11, 2, 1, 1]


@pytest.mark.parametrize(
    ("row_upper", "least", "removed"), [(0, -INF, True), (INF, 0, True), (INF, 9, False)]
)
def test_presolve_makes_a_defining_row_the_objective(row_upper, least, removed):
    # Minimise t >= x1 + 2 x2 + ... + 14 x14, with three binaries on. A bound of 9 on t binds.
    weights = np.arange(1, 15)
    problem = gpudive.Problem(
        [1] + [0] * 14, [[1, *-weights], [0] + [1] * 14], [0, 3], [row_upper, INF],
        lower=[least] + [0] * 14, upper=[INF] + [1] * 14, integer=[0] + [1] * 14,
    )  # fmt: skip
    assert Presolved(problem).model.integer.all() == removed
    assert gpudive.solve(problem).objective == max(6, least)


@pytest.mark.parametrize(("most", "removed", "optimum"), [(INF, True, 3), (4, False, 10)])
def test_presolve_removes_a_free_link_unless_its_bound_binds(most, removed, optimum):
    # x0 <= 2 x1 costs nothing, and x0 + x2 >= 5. x1 costs 1 and x2 costs 8.
    problem = gpudive.Problem(
        [0, 1, 8], [[1, -2, 0], [1, 0, 1]], [-INF, 5], [0, INF], upper=[most, 9, 9], integer=[0, 1, 1]
    )
    assert Presolved(problem).model.integer.all() == removed
    assert gpudive.solve(problem).objective == optimum


@pytest.mark.parametrize("form", FORMS)
def test_a_solution_lifts_to_a_solution_of_the_formulation(form):
    lifted = 0
    for seed in range(15):
        result = gpudive.solve(problem := random_problem(seed, form), 8, workers=1)
        if result.x is not None:
            presolved, lifted = Presolved(problem, reduce=False), lifted + 1
            x, model = presolved.lift(result.x), presolved.model
            assert model.excess(x).max(initial=0) <= 1e-6 and model.switched_off(x) == pytest.approx(x)
            assert presolved.user_objective(model.objective(x)) == pytest.approx(result.objective)
    assert lifted


@pytest.mark.parametrize(("integer", "factor", "kept"), [(False, 2, 2), (True, 1, 2), (True, 2, 3)])
def test_presolve_turns_a_slack_into_sides_unless_it_must_be_whole(integer, factor, kept):
    problem = gpudive.Problem(
        [-3, -4, 0], [[2, 3, factor], [1, -1, 0]], [11, -1], [11, 1], upper=[9, 9, 2], integer=[1, 1, integer]
    )
    assert len(Presolved(problem).model.cost) == kept
    assert gpudive.solve(problem, prove=True).objective == (-14 if kept == 2 else -10)


@pytest.mark.parametrize("is_integer", [False, True])
def test_a_column_that_can_mend_its_rows_for_free_takes_them_with_it(is_integer):
    rows = [[1, 1, 0], [3, 0, -2], [0, 4, -1]]
    problem = gpudive.Problem(
        [-2, -1, 0], rows, row_upper=[7, 0, 3], upper=[5, 5, np.inf], integer=[True, True, is_integer]
    )
    form = Presolved(problem)
    assert form.model.matrix.shape == (1, 2)
    assert form.restore(np.array([5.0, 2.0])).tolist() == [5, 2, 8 if is_integer else 7.5]
    assert form.restore(np.array([1.0, 5.0])).tolist() == [1, 5, 17]


def test_each_row_knows_the_users_row_that_it_states():
    # Row 0 is only a bound, row 2 is an indicator's, and the cardinality set gets a row of its own.
    rows = [[1, 0, 0, 0], [1, 2, 3, 0], [1, -1, 0, 0]]
    problem = gpudive.Problem(
        [-1, -1, -1, 1],
        rows,
        row_upper=[4, 9, 1],
        upper=[9, 9, 9, 1],
        integer=[False, False, False, True],
        indicators=[(2, 3, 0)],
        cardinality=[([0, 1, 2], 2)],
    )
    assert sorted(Presolved(problem).row_origins) == [-1, 1, 2]


def test_a_big_m_shrinks_to_what_the_bounds_need():
    # With the binary at 0, x - y is at most 2. It can never be more than 10.
    problem = gpudive.Problem(
        [-1, 1, 3], [[1, -1, -1000]], row_upper=2, upper=[10, 10, 1], integer=[False, False, True]
    )
    model = Presolved(problem).model
    assert (model.matrix.toarray().tolist(), model.row_upper.tolist()) == ([[1, -1, -8]], [2])


def test_parallel_rows_become_one_with_the_sides_of_both():
    problem = gpudive.Problem([1, -1, 1], [[1, 2, 3], [-2, -4, -6]], [1, -14], [9, np.inf], upper=5)
    form = Presolved(problem)
    model = form.model
    assert (model.row_lower.tolist(), model.row_upper.tolist(), form.row_origins.tolist()) == (
        [-14],
        [-2],
        [1],
    )


def probed(problem):
    form = Presolved(problem)
    return form.followed_by(_native.presolve(form.model, True, _native.Stop(INF), 10**6))


def test_columns_that_an_equation_ties_to_a_binary_are_replaced_by_it():
    # x0 + x1 - x2 = 5 z - 1, with x in [0, 2] x [0, 2] x [0, 1], is met only at (0, 0, 1) and (2, 2, 0).
    rows = [[1, 1, -1, -5, 0], [1, 0, 3, 0, 1], [0, 1, 0, 0, -1]]
    problem = gpudive.Problem(
        [1, -3, 1, 1, 1], rows, [-1, 4, -INF], [-1, INF, 0.5], upper=[2, 2, 1, 1, 9], integer=[0, 0, 0, 1, 0]
    )
    assert len(Presolved(problem).model.cost) <= 2
    assert gpudive.solve(problem).x.tolist() == [2, 2, 0, 1, 2]


def test_probing_replaces_binaries_that_a_cycle_of_implications_makes_equal():
    # x0 <= x1 <= x2 <= x0, and a knapsack keeps the costs from deciding anything.
    rows = [[1, -1, 0, 0, 0], [0, 1, -1, 0, 0], [-1, 0, 1, 0, 0], [1, 2, 1, 3, 2]]
    problem = gpudive.Problem([-2, -2, -1, -4, -3], rows, row_upper=[0, 0, 0, 6], upper=1, integer=True)
    assert len(Presolved(problem).model.cost) == 5
    form = probed(problem)
    assert form.is_probed and len(form.model.cost) == 3
    assert form.restore(form.project(np.array([1.0, 1, 1, 0, 1]))).tolist() == [1, 1, 1, 0, 1]


def test_a_reward_on_a_covered_item_moves_to_the_sets_that_cover_it():
    sets = np.random.default_rng(0).random((6, 40)) < 0.4
    rows = np.block([[sets, -np.eye(6)], [np.ones(40), np.zeros(6)]])
    problem = gpudive.Problem([0] * 40 + [-1] * 6, rows, 0, [0] * 6 + [2], upper=1, integer=True)
    model = Presolved(problem).model
    assert len(model.cost) <= 40 and model.cost.min() == -sets.sum(axis=0).max()
