"""The reductions, and the way back from them."""

import numpy as np
import pytest

import gpudive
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
