"""The native kernels against the NumPy statement of their formulas."""

import numpy as np
import pytest

import gpudive
from gpudive._cli.doctor import comparison
from gpudive._kernels import layout
from gpudive._kernels.cpu import CpuBatch
from gpudive._kernels.tables import KernelModel
from gpudive._model.presolve import Presolved
from gpudive._search import styles
from gpudive._search.shared.root_data import RootData
from tests.conftest import problem_of
from tests.kernels import reference
from tests.kernels.stepping import Stepper, random_points
from tests.tiny import FORMS, random_problem

DIVES = 16


def root_data_of(problem):
    return RootData(Presolved(problem, reduce=False).model, seed=3)


def stepped(root_data, x, style=styles.PAPER):
    stepper = Stepper(root_data, CpuBatch(root_data.kernel_model, len(x)), styles.fixed(style, len(x)))
    stepper.load(layout.SOLVED, x)
    stepper.step()
    return stepper


@pytest.fixture(params=["lots", "transport", "portfolio", "supply-setup", "sample"])
def root_data(request):
    return comparison.sample() if request.param == "sample" else root_data_of(problem_of(request.param, 0.1))


def test_scores_directions_and_order_are_the_papers(root_data):
    x = random_points(root_data, DIVES, np.random.default_rng(0))
    stepper = stepped(root_data, x)
    scores, ups = reference.paper_scores(root_data.model, x, root_data.lower[None], root_data.upper[None])
    for d, count in enumerate(stepper.progress()["candidates"]):
        columns, up = np.divmod(stepper.batch.arrays["candidate"][d, :count], 2)
        score = stepper.batch.arrays["score"][d, :count]
        assert count and sorted(columns) == np.flatnonzero(scores[d] > -np.inf).tolist()
        assert (np.diff(score) <= 0).all() and (up == ups[d, columns]).all()
        tied = scores[d, columns] == -1
        assert score[~tied] == pytest.approx(scores[d, columns[~tied]])
        assert ((score[tied] <= -1) & (score[tied] > -2)).all()


def test_a_step_propagates_like_the_reference(root_data):
    x = random_points(root_data, DIVES, np.random.default_rng(1))
    arrays = stepped(root_data, x).batch.arrays
    lower, upper = np.tile(root_data.lower, (DIVES, 1)), np.tile(root_data.upper, (DIVES, 1))
    feasible = reference.step(root_data.model, x, lower, upper, arrays["candidate"][:, 0] // 2)
    assert feasible.any()
    assert arrays["lower"][feasible] == pytest.approx(lower[feasible], abs=1e-5)
    assert arrays["upper"][feasible] == pytest.approx(upper[feasible], abs=1e-5)


@pytest.mark.parametrize("form", FORMS)
def test_propagation_and_conflicts_match_under_random_fixings(form):
    rng, verdicts = np.random.default_rng(2), set()
    for seed in range(40):
        presolved = Presolved(random_problem(seed, form), reduce=False)
        if presolved.infeasible:
            continue
        model = presolved.model
        lower, upper = model.lower.copy(), model.upper.copy()
        fixed = model.integer & np.isfinite(lower) & (rng.random(len(lower)) < 0.4)
        fixed[model.switches.binary] = False  # Propagation starts from open columns only.
        upper[fixed] = lower[fixed] + 1
        expected = lower[None].copy(), upper[None].copy()
        feasible = reference.propagate(model, *expected)[0]
        assert CpuBatch(KernelModel(model), 1).tighten(lower, upper) == feasible
        verdicts.add(bool(feasible))
        if feasible:
            assert np.array([lower, upper]) == pytest.approx(np.vstack(expected), abs=1e-5)
    assert verdicts == {True, False}


def test_each_dive_breaks_ties_in_its_own_way():
    root_data = root_data_of(gpudive.Problem(np.ones(30), np.ones((1, 30)), 1, lower=2, semicontinuous=True))
    x = np.tile(np.repeat([5.0, 0.0], 30), (DIVES, 1))
    firsts = [stepped(root_data, x).batch.arrays["candidate"][:, 0].tolist() for _ in range(2)]
    assert firsts[0] == firsts[1] and len(set(firsts[0])) > DIVES / 2


def test_an_infeasible_lp_flips_the_last_fixing_once():
    root_data = root_data_of(gpudive.Problem([1, 1], [[1, 1]], 1, lower=[4, 0], semicontinuous=[True, False]))
    stepper = stepped(root_data, np.array([[1.0, 0, 0]]))
    assert stepper.changes()[0, 2:].tolist() == [0, 0]  # 1 is below half of the minimum.
    stepper.load(layout.INFEASIBLE)
    stepper.step()
    assert stepper.changes()[0, 2:].tolist() == [1, 1] and stepper.progress()["depth"] == 1
    stepper.step()
    assert stepper.progress()["outcome"] == layout.DEAD_END


def test_bulk_fixing_halves_after_an_infeasible_lp():
    root_data = root_data_of(gpudive.Problem(np.ones(40), np.ones((1, 40)), 1, lower=2, semicontinuous=True))
    stepper = stepped(root_data, np.repeat([1.5, 0.0], 40)[None], styles.PAPER | {"bulk": 0.5})
    assert stepper.progress()["fixed"] == 20
    stepper.load(layout.INFEASIBLE)
    stepper.step()
    assert stepper.progress()["fixed"] == 10


@pytest.mark.parametrize("look_ahead", [0, 1])
def test_look_ahead_knows_when_no_flip_is_left(look_ahead):
    # Turning the first switch off forces both others on, which the last row forbids.
    rows = [[1, 1, 0], [1, 0, 1], [0, 1, 1]]
    root_data = root_data_of(
        gpudive.Problem([1, 1, 1], rows, [1, 1, 0], [np.inf, np.inf, 7], lower=4, semicontinuous=True)
    )
    stepper = stepped(root_data, np.array([[3.0, 0, 0, 0, 0, 0]]), styles.PAPER | {"look_ahead": look_ahead})
    assert stepper.progress()["flipped"] == look_ahead


def test_a_chain_without_a_fixpoint_ends():
    problem = gpudive.Problem([1, 1], [[1, -1], [-1, 1]], 1, integer=True)
    assert gpudive.solve(problem).status == "infeasible"
