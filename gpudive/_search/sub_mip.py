"""A small, bounded sub-MIP over a region, by the native branch-and-cut search."""

from typing import NamedTuple

import numpy as np

from gpudive import _native
from gpudive._kernels import layout
from gpudive._kernels.tables import Region
from gpudive._model.types import Floats
from gpudive._search.completion import checked
from gpudive._search.pool import Solution
from gpudive._search.records import Report
from gpudive._search.terrain import Terrain
from gpudive._search.worker import Worker

LARGEST_SHARE = 0.75  # Of the integers: handing the whole model to a solver is not a move.
_COLUMNS_PER_SECOND = 100_000  # A larger region would not even have its first LP solved.
import os
NOM=os.environ.get("NOM")

class Order(NamedTuple):
    """What native/search/sub_mip.cpp is told."""

    lower: Floats
    upper: Floats
    own_lower: Floats
    own_upper: Floats
    penalty: Floats | None
    cutoff: float
    budget: float
    seed: int


def _capped(terrain: Terrain, region: Region, x: Floats, rng: np.random.Generator) -> Floats:
    """The model's upper bounds with a cap on each switch, for this move only: a multiple of the largest flow."""
    y = terrain.model.switches.variable
    y = y[region.lower[y] < region.upper[y]]
    largest = max(flows[y].max(initial=0) for flows in (x, terrain.x, terrain.expected))
    upper = terrain.model.upper.copy()
    if not NOM:
        upper[y] = np.minimum(upper[y], np.maximum(rng.uniform(1.2, 3) * largest, terrain.expected[y]))
    return upper


def solve_sub_mip(worker: Worker, region: Region, x: Floats, cutoff: float, seconds: float, penalty: Floats | None = None) -> Report:
    """Looks for a solution below the cutoff. `x` is a point of the region, or near it.

    With a `penalty`, rows may be violated at that price.
    """
    terrain, model = worker.terrain, worker.terrain.model
    too_large = len(region.free) > _COLUMNS_PER_SECOND * seconds
    if not region.n_integers or too_large:
        return Report.empty(layout.STOPPED if too_large else layout.PRUNED, too_large)
    upper = _capped(terrain, region, x, worker.rng)
    seed = int(worker.rng.integers(2**62))
    order = Order(region.lower, region.upper, model.lower, upper, penalty, cutoff - model.offset, 1e6 * seconds, seed)
    with worker.timing("sub_mip"):
        solved = _native.SubMip(terrain.kernel_model.table, order, worker.stop)
    worker.work += solved.work
    report = Report.empty(layout.PRUNED)
    if len(found := solved.best):
        found[terrain.integers] = np.round(found[terrain.integers])
        found = model.switched_off(np.clip(found, model.lower, model.upper))
        if penalty is None:
            report = _exact(worker, region, found, (np.isclose(found, upper) & (upper < model.upper)).any())
        else:
            report.solution = Solution(found, model.objective(found))
    report.too_hard = not solved.finished
    return report


def _exact(worker: Worker, region: Region, found: Floats, is_capped: bool) -> Report:
    """An LP without the caps lets flows grow past them, and removes what the tree's tolerances have left."""
    solution = None if is_capped else checked(worker, found)
    return Report.of_one(solution) if solution else worker.complete(found, (region.lower, region.upper))
