"""How long a run lasts that is given no limit."""

import math
from itertools import permutations

import numpy as np
import pyscipopt

import gpudive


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


def test_the_default_run_goes_on_until_a_solution_but_a_given_limit_holds():
    model = sparse_tour(cities=30, roads=30)
    limited = [gpudive.solve(model, 64, seed, workers=1) for seed in range(8)]
    assert all(len(result.dives) <= 64 for result in limited)
    unlucky = [seed for seed, result in enumerate(limited) if result.status == "no_solution"]
    assert unlucky
    for seed in unlucky:
        result = gpudive.solve(model, seed=seed, workers=1)
        assert result.status == "feasible" and not gpudive.check(model, result)
        assert 64 < len(result.dives) <= 512
