"""What only a longer run gets to: a second presolve, and a refutation."""

import numpy as np
import pytest

import gpudive
from gpudive import _native
from gpudive._options import Features, Options
from gpudive._parameters import Parameters
from gpudive._run.local import Run
from tests.features import solve_with
from tests.tiny import Draft


def soon(name):
    return Features(parameters=Parameters({name: 100}))


def knapsacks_of_cycles(groups=40):
    """Each item is three binaries that only probing shows to be equal."""
    rng, model = np.random.default_rng(0), Draft()
    items = [
        [model.column(-rng.uniform(5, 9), upper=1, integer=True) for _ in range(3)] for _ in range(groups)
    ]
    for item in items:
        for a, b in zip(item, np.roll(item, 1), strict=True):
            model.row({a: 1, int(b): -1}, upper=0)
    for _ in range(6):
        model.row({j: int(rng.integers(1, 30)) for item in items for j in item}, upper=20 * groups)
    return model.problem()


@pytest.mark.parametrize("workers", [1, 3])
def test_the_search_moves_to_a_smaller_model_with_its_incumbent(workers):
    problem = knapsacks_of_cycles()
    run = Run(problem, Options(300, workers=workers, features=soon("presolve")), _native.Stop(np.inf))
    run.advance(300, lambda found: None)
    result = run.result()
    assert len(run.form.model.cost) <= 40 and len(result.dives) == 300
    assert result.moves["presolve"].tries and not gpudive.check(problem, result)
    assert run.form.user_objective(run.search.shared.cutoff) == pytest.approx(result.objective)
    assert result.bound <= gpudive.solve(problem, 1, prove=True).objective + 1e-6


def test_the_search_keeps_its_model_while_a_prover_works_on_it():
    run = Run(knapsacks_of_cycles(), Options(300, workers=2, features=soon("presolve")), _native.Stop(np.inf))
    run.release_core()
    run.advance(300, lambda found: None)
    assert len(run.form.model.cost) == 120


def plan_with_set_ups(hours):
    """Five goods each need 10 units within three days. A unit takes an hour, and a set-up takes two."""
    model, loads = Draft(), [{} for _ in range(3)]
    for _ in range(5):
        made = [model.column(1) for _ in loads]
        for flow, load in zip(made, loads, strict=True):
            on = model.column(3, upper=1, integer=True)
            model.row({flow: 1, on: -1000}, upper=0)
            load |= {flow: 1, on: 2}
        model.row(dict.fromkeys(made, 1), lower=10)
    for load in loads:
        model.row(load, upper=hours)
    return model.problem()


@pytest.mark.parametrize(("hours", "is_feasible"), [(18, False), (19.5, False), (22, True)])
def test_a_plan_that_lacks_hours_only_for_its_set_ups_is_refuted(hours, is_feasible):
    result = solve_with(soon("refutation"), plan_with_set_ups(hours), workers=1)
    assert (result.status != "infeasible") == (result.x is not None) == is_feasible
