"""Which columns a move may change. Each function returns a mask of shape (n,)."""

from collections.abc import Callable

import numpy as np

from gpudive import _native
from gpudive._model.types import Bools, Floats, Ints
from gpudive._search.records import Task
from gpudive._search.terrain import Terrain

# Takes the centre, and the spread: how many more columns to add, per column, once there are enough integers.
Neighbourhood = Callable[[Terrain, Floats, Task, float, np.random.Generator], Bools]

_SEEDS = 64  # A neighbourhood that runs out of neighbours starts again elsewhere, at most this often.


def grow(
    terrain: Terrain,
    x: Floats,
    seeds: Ints,
    size: int,
    spread: float,
    rng: np.random.Generator,
    at_once: int = 1,
    allowed: Bools | None = None,
) -> Bools:
    """`size` integers near the seeds in the matrix graph, taken from the allowed ones."""
    used, barred = terrain.used(x), np.zeros(len(x), bool)
    if allowed is not None:
        y, z, _, _ = terrain.model.switches
        barred = terrain.model.integer & ~allowed
        barred[y] = barred[z] & ~used[z]
    members = _native.grow(
        terrain.kernel_model.table,
        used,
        barred,
        terrain.reluctance,
        seeds.astype(np.int32),
        at_once,
        size,
        spread if spread < np.inf else 0,
        int(rng.integers(2**62)),
    )
    free = np.zeros(len(x), bool) if spread < np.inf else ~terrain.model.integer
    free[members] = True
    return free


def _seeds(terrain: Terrain, preferred: Bools, rng: np.random.Generator) -> Ints:
    columns = terrain.integers[preferred[terrain.integers]]
    columns = columns if len(columns) else terrain.integers
    return columns[rng.integers(len(columns), size=_SEEDS)]


def nearby(terrain: Terrain, x: Floats, task: Task, spread: float, rng: np.random.Generator) -> Bools:
    """Around a switch that is on."""
    return grow(terrain, x, _seeds(terrain, x != terrain.rest, rng), task.size, spread, rng)


def disagreement(terrain: Terrain, x: Floats, task: Task, spread: float, rng: np.random.Generator) -> Bools:
    """Where another good solution differs."""
    others = [member for member in task.pool if member.x is not x] or task.pool
    differs = others[rng.integers(len(others))].x != x
    return grow(terrain, x, _seeds(terrain, differs, rng), task.size, spread, rng, allowed=differs)


def union(terrain: Terrain, x: Floats, task: Task, spread: float, rng: np.random.Generator) -> Bools:
    """Among the switches that are on in any solution of the pool."""
    on = np.any([other != terrain.rest for other in (x, *(member.x for member in task.pool))], axis=0)
    return grow(terrain, x, _seeds(terrain, on, rng), task.size, spread, rng, allowed=on)


def reduced_cost(terrain: Terrain, x: Floats, task: Task, spread: float, rng: np.random.Generator) -> Bools:
    """Among the switches that are on, and as many others, drawn for their low reduced costs."""
    on = x != terrain.rest
    keys = terrain.reluctance[terrain.integers] * rng.exponential(size=len(terrain.integers))
    allowed = on.copy()
    allowed[terrain.integers[np.argsort(keys)[: max(task.size, np.count_nonzero(on[terrain.integers]))]]] = (
        True
    )
    return grow(terrain, x, _seeds(terrain, on, rng), task.size, spread, rng, allowed=allowed)
