"""The branch and cut of sub-MIPs, called directly."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize

import gpudive
from gpudive import _native
from gpudive._model.deadline import NO_LIMIT
from gpudive._model.links import with_links
from gpudive._model.restated import Restated


def random_model(seed):
    """Knapsack and covering rows over integers and minimum lots."""
    rng = np.random.default_rng(seed)
    rows, is_lot = rng.integers(0, 9, (5, 14)), rng.random(14) < 0.4
    problem = gpudive.Problem(
        rng.integers(-9, 9, 14),
        rows,
        rng.integers(10, 40, 5),
        rng.integers(45, 70, 5),
        lower=2.5 * is_lot,
        upper=4,
        integer=~is_lot,
        semicontinuous=is_lot,
    )
    return Restated(problem).model


def optimum_of(model):
    rows, bounds = optimize.LinearConstraint(*with_links(model)), optimize.Bounds(model.lower, model.upper)
    options = {"mip_rel_gap": 0}
    return optimize.milp(
        model.cost, integrality=model.integer, bounds=bounds, constraints=rows, options=options
    ).fun


def search(model, cutoff=np.inf, budget=1e7, first_only=False):
    return _native.sub_mip_on_model(model, cutoff, first_only, budget, 0, NO_LIMIT, _native.Meter())


@pytest.mark.parametrize("seed", range(15))
def test_it_closes_at_the_optimum_and_finds_nothing_below_it(seed):
    model = random_model(seed)
    outcome, optimum = search(model), optimum_of(model)
    x = outcome.take_best()
    assert outcome.finished and model.objective(x) == pytest.approx(optimum, abs=1e-4)
    assert model.excess(x).max() <= 1e-6
    below = search(model, cutoff=optimum - 1e-3)
    assert below.finished and not len(below.take_best())


def test_it_closes_a_model_without_a_solution():
    model = random_model(0)
    outcome = search(
        replace(
            model,
            row_lower=model.row_upper - 0.2,
            row_upper=model.row_upper - 0.1,
            integer=np.ones(len(model.cost), bool),
        )
    )
    assert outcome.finished and not len(outcome.take_best())


def test_it_ends_with_its_budget_or_its_first_solution_and_then_claims_nothing(lots):
    model = Restated(lots).model
    short, first = search(model, budget=2e4), search(model, first_only=True)
    assert not short.finished and short.work < 1e5
    assert not first.finished and model.excess(first.take_best()).max() <= 1e-5


def test_a_free_column_does_not_make_the_cutoff_end_its_first_lp():
    # At the first basis the cost is 0, and the free column then lowers it to -4.
    problem = gpudive.Problem(
        [1, 0, 0], [[1, 1, 1], [0, 1, 2]], [-2, 1], lower=[-np.inf, 0, 0], upper=[np.inf, 1, 1]
    )
    tree = _native.ConflictTree(Restated(problem).model, False, NO_LIMIT, 0)
    tree.beat(-0.5)
    assert tree.search(1e5, False, _native.Meter()) and tree.take_best()[0] == pytest.approx(-4)
