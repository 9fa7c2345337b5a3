"""What a neighbourhood is, and how one grows from its seeds into a mask of shape (n,)."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from gpudive import _native
from gpudive._kernels.tables import Subproblem
from gpudive._model.types import Bools, Floats, Ints
from gpudive._search import parameters as tuned
from gpudive._search.records import Task
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.root_data import RootData
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


class Shape(NamedTuple):
    """Where neighbourhoods start, and how they grow."""

    seeds: Ints
    spread: float  # See `grow`. If it is infinite, every continuous column is free.
    allowed: Bools | None = None  # The integers that may be freed; all of them by default.
    coupling_delay: float = 1.0  # See native/search/growth.h. Re-dives heed nothing from here on.
    is_scattered: bool = False  # It takes the seeds themselves, and grows only if those are too few.
    also_free: Bools | None = None  # These columns are free whatever the size.


class Neighbourhood(ABC):
    """It keeps no state, and its subsolver decides on the size."""

    def exists(self, shared: SharedState) -> bool:
        """Whether the search knows what this neighbourhood is defined by."""
        return True

    @abstractmethod
    def shape(self, root_lp: RootLp, x: Floats, pool: list[Solution], rng: np.random.Generator) -> Shape:
        """Around the solution `x`."""


def barred_by(worker: Worker, x: Floats, allowed: Bools | None) -> Bools:
    """The integers that are not allowed or that the cutoff has fixed, and the variables they hold off."""
    root_data, (lower, _, fixed, _) = worker.root_data, worker.bounds
    barred = np.zeros(len(x), bool) if allowed is None else root_data.model.integer & ~allowed
    if fixed is not None:
        barred |= fixed & (x == lower)
    if allowed is not None or fixed is not None:
        y, z, _, _ = root_data.model.switches
        barred[y] = barred[z] & (x[z] == root_data.rest[z])
    return barred


def grow(worker: Worker, x: Floats, shape: Shape, size: int, at_once: int = 1) -> Bools:
    """`size` integers near the seeds in the matrix graph, taken from the allowed ones.

    The shape's `spread` is how many more columns to add, per column, once there are enough integers.
    """
    root_data, (seeds, spread, allowed, coupling_delay, is_scattered, also_free) = worker.root_data, shape
    members = _native.grow(
        root_data.kernel_model.table,
        root_data.used(x),
        barred_by(worker, x, allowed),
        worker.root_lp.reluctance,
        seeds.astype(np.int32),
        size if is_scattered else at_once,
        size,
        spread if spread < np.inf else 0,
        coupling_delay,
        worker.seed(),
    )
    free = np.zeros(len(x), bool) if spread < np.inf else ~root_data.model.integer
    free[members] = True
    return free if also_free is None else free | also_free


def subproblem_of(worker: Worker, task: Task, neighbourhood: Neighbourhood) -> Subproblem | None:
    """Around the task's solution, in the task's size. None if propagation refutes it."""
    assert task.current
    x = task.current.x
    shape = neighbourhood.shape(worker.root_lp, x, task.pool, worker.rng)
    return worker.subproblem(grow(worker, x, shape, task.size), x)


def seeds_among(root_data: RootData, preferred: Bools, rng: np.random.Generator) -> Ints:
    columns = root_data.integers[preferred[root_data.integers]]
    columns = columns if len(columns) else root_data.integers
    return columns[rng.integers(len(columns), size=tuned.Seeding.SEEDS)]
