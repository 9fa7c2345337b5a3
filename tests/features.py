"""Runs with some of the search left out, or with other parameters."""

import gpudive
from gpudive._options import Features
from gpudive._parameters import Parameters

# A small model takes a large one's path: simplex never gets to the root, and PDHG dives to the end.
WITHOUT_SIMPLEX = Features(without_moves=("root-simplex",), parameters=Parameters(small_lp=0))


def only(*names, **parameters):
    return Features(only_moves=names, parameters=Parameters(**parameters))


def solve_with(features, model, *arguments, **options):
    return gpudive.Solver(features=features).solve(model, *arguments, **options)
