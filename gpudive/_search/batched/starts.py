"""The starts of batches: at the root, in neighbourhoods of a solution, or at candidates to be ranked."""

from dataclasses import replace

import numpy as np

from gpudive._kernels import layout
from gpudive._kernels.device import LaneDevice
from gpudive._lp.pdhg import LpPoint
from gpudive._model.types import Floats
from gpudive._search.batched.dives import BatchedDives
from gpudive._search.neighbourhoods.base import Neighbourhood, grow
from gpudive._search.pdhg_nodes import root_for_dives
from gpudive._search.shared.pool import Solution
from gpudive._search.worker import Worker


def _root_point(worker: Worker) -> LpPoint:
    return worker.root_lp.tight_point or worker.root_lp.lp_point


def from_root(
    worker: Worker, device: LaneDevice, width: int, current: Solution | None, survivors: int = 0
) -> BatchedDives:
    start = _root_point(worker)
    return BatchedDives(worker, device, root_for_dives(worker, start, current), start, width, None, survivors)


def around(
    worker: Worker,
    device: LaneDevice,
    width: int,
    pool: list[Solution],
    x: Floats,
    neighbourhood: Neighbourhood,
    size: int,
) -> BatchedDives | None:
    """Each lane of a tile frees another neighbourhood of `x`. None if they leave nothing to decide."""
    shapes = (neighbourhood.shape(worker.root_lp, x, pool, worker.rng) for _ in range(layout.TILE))
    free = np.array([grow(worker, x, shape, size) for shape in shapes])
    union = worker.subproblem(np.logical_or.reduce(free), x)
    if union is None or not union.n_integers:
        return None
    integers = union.free[: union.n_integers]
    held = np.where(free[:, integers], np.nan, x[integers])
    return BatchedDives(worker, device, union, replace(_root_point(worker), x=x), width, held)
