"""What the default call of 64 dives buys. Such runs are reproducible, so their quality can be pinned."""

import math
import statistics
from itertools import permutations

import numpy as np
import pyscipopt
import pytest

import gpudive
from tests.conftest import problem_of


def sparse_tour(cities, roads):
    """A tour on a random map that has one, with Miller-Tucker-Zemlin rows. Dives often fail on it."""
    rng = np.random.default_rng(1)
    ring = rng.permutation(cities).tolist()
    pairs = list(permutations(range(cities), 2))
    arcs = set(zip(ring, ring[1:] + ring[:1], strict=True))
    arcs |= {pairs[k] for k in rng.choice(len(pairs), roads, replace=False)}
    arcs |= {(end, start) for start, end in arcs}
    sites = rng.uniform(0, 100, (cities, 2))
    model = pyscipopt.Model()
    used = {arc: model.addVar(vtype="B", obj=round(math.dist(*sites[list(arc)]))) for arc in sorted(arcs)}
    place = [model.addVar(ub=cities - 1) for _ in range(cities)]
    for city in range(cities):
        for end in (0, 1):
            model.addCons(pyscipopt.quicksum(x for arc, x in used.items() if arc[end] == city) == 1)
    for (start, end), x in used.items():
        if end != 0:
            model.addCons(place[start] - place[end] + cities * x <= cities - 1)
    return model


@pytest.mark.parametrize("seed", range(8))
def test_repair_cannot_use_the_dives_up(seed):
    model = sparse_tour(cities=30, roads=30)
    result = gpudive.solve(model, 64, seed, workers=1)
    assert result.status == "feasible" and len(result.dives) == 64 and not gpudive.check(model, result)


# The family, its scale, the best value that long runs have found, and the gap that the call must reach.
PINNED = [
    ("supply-setup", 0.15, 193579.16, 0.02),
    ("supply-minlot", 0.15, 170230.04, 0.02),
    ("transport", 0.3, 39468.91, 0.02),
    ("plan", 0.4, 784039.42, 0.01),
]


@pytest.mark.parametrize("workers", [1, 2, 8])
@pytest.mark.parametrize(("family", "scale", "best", "gap"), PINNED)
def test_the_default_call_is_good_on_any_number_of_workers(family, scale, best, gap, workers):
    """By the median of several seeds, since a single one is partly luck."""
    problem = problem_of(family, scale)
    results = [gpudive.solve(problem, n_dives=64, seed=seed, workers=workers) for seed in range(5)]
    assert statistics.median(result.objective for result in results) <= (1 + gap) * best
    assert {len(result.dives) for result in results} == {64}


@pytest.mark.parametrize("workers", [1, 2, 8])
def test_the_first_dives_are_from_the_root(workers):
    result = gpudive.solve(problem_of("supply-setup", 0.1), n_dives=64, workers=workers)
    assert result.dives[0].move == "lp-dive" and result.moves["lp-dive"].tries >= 3
    assert min(dive.objective for dive in result.dives if dive.objective) == pytest.approx(result.objective)
