"""Cuts on models that have the structure for them: they hold for every solution, and they close the gap."""

import numpy as np
import pytest
from scipy import optimize, sparse

import gpudive
from gpudive import _native
from gpudive._lp import tight
from gpudive._model.links import with_links
from gpudive._model.presolve import Presolved
from tests.conftest import problem_of
from tests.soundness.cuts import cuts_of, rounds_of
from tests.tiny import Draft

_CAP = 2000  # Only for the reference, which needs an M. It is far above all demand.


def switch(draft, rng):
    """An unbounded flow with a set-up cost, and sometimes a minimum."""
    flow, is_on = (
        draft.column(rng.integers(3)),
        draft.column(rng.integers(20, 90), upper=1, integer=True),
    )
    draft.row({flow: 1}, upper=0, when=(is_on, 0))
    draft.row({flow: 1, is_on: -rng.choice((0, 0, 12))}, 0)
    return flow


def levels(rng):
    """Three periods of two products that use one part. Some may have a backlog."""
    draft, periods = Draft(), 3
    made = [[switch(draft, rng) for _ in range(periods)] for _ in range(3)]
    for item, flows in enumerate(made):
        stock = [draft.column(rng.integers(1, 4)) for _ in range(periods)]
        late = [draft.column(6) for _ in range(periods - 1)] if item and rng.random() < 0.5 else []
        for t in range(periods):
            terms = {flows[t]: 1, stock[t]: -1} | ({stock[t - 1]: 1} if t else {})
            terms |= {column: 1 if k == t else -1 for k, column in enumerate(late) if k in (t, t - 1)}
            terms |= {} if item else {made[1][t]: -2, made[2][t]: -1}
            demand = rng.integers(0, 20) * (item > 0 or rng.random() < 0.3)
            draft.row(terms, demand, demand)
    draft.row({flows[1]: 1 for flows in made}, upper=rng.integers(30, 90))
    return draft.problem()


def network(rng):
    """Node 0 supplies four others, through arcs that may form cycles."""
    draft = Draft()
    arcs = {(int(rng.integers(head)), head) for head in range(1, 5)}
    arcs |= {(int(a), int(b)) for a, b in rng.integers((0, 1), 5, (7, 2)) if a != b}
    flows = {arc: switch(draft, rng) for arc in sorted(arcs)}
    for node in range(1, 5):
        terms = {
            flow: 1 if head == node else -1 for (tail, head), flow in flows.items() if node in (tail, head)
        }
        draft.row(terms | {draft.column(1): -1}, *[rng.integers(0, 25)] * 2)
    return draft.problem()


def least(model, terms):
    """Over all solutions whose flows are within the cap."""
    capped = type(model)(**vars(model) | {"upper": np.minimum(model.upper, _CAP)})
    rows = optimize.LinearConstraint(*with_links(capped))
    bounds = optimize.Bounds(capped.lower, capped.upper)
    return optimize.milp(terms, integrality=model.integer, bounds=bounds, constraints=rows).fun


@pytest.mark.parametrize("kind", [levels, network])
@pytest.mark.parametrize("seed", range(5))
def test_no_solution_violates_a_cut_and_the_cuts_close_most_of_the_gap(kind, seed):
    model = Presolved(kind(np.random.default_rng(seed)), reduce=seed % 2 == 0).model
    seen, values = {}, []
    for lp in rounds_of(model, seed, np.inf, pdhg_lp=seed % 3 == 0):
        matrix, sides = cuts_of(lp)
        seen |= {
            (*row, side): None for row, side in zip(sparse.csr_array(matrix).toarray(), sides, strict=True)
        }
        values.append(lp.objective)
    for *terms, side in seen:
        assert least(model, terms) >= side - 1e-5 * (1 + abs(side))
    optimum = least(model, model.cost)
    assert optimum - values[-1] <= 0.5 * (optimum - values[0])


def test_cuts_raise_the_bound_of_a_run_and_the_trace_shows_it():
    problem = problem_of("lots", 0.15)
    plain, cut = gpudive.solve(problem, 1, strategy="paper"), gpudive.solve(problem, 3000, workers=1)
    assert cut.objective - cut.bound < 0.5 * (cut.objective - plain.bound)
    assert cut.time_split["cuts"] > 0 and cut.bound_trace[-1][1] == cut.bound
    assert len(cut.bound_trace) > 1 and (np.diff(cut.bound_trace, axis=0) > 0).all()


def test_after_the_last_round_longer_solves_prove_what_the_lp_is_worth(monkeypatch):
    monkeypatch.setattr(tight, "_LAST_ITERATIONS", 50)
    problem = problem_of("lots", 0.15)
    model, incumbent = Presolved(problem, reduce=False).model, gpudive.solve(problem, 100).objective
    loop, bounds = tight.CutLoop(model, _native.Stop(np.inf), 0), []
    while not loop.has_ended(incumbent):
        state = loop.advance(np.inf, incumbent, _native.Meter())
        bounds.append(state.bound)
    assert len(bounds) > 1 and bounds[0] < bounds[-1] < incumbent
    assert model.objective(state.lp_point.x) - bounds[-1] < 0.03 * (incumbent - bounds[-1])
