"""Generated models, on which `gpudive doctor` tests and times the devices."""

import numpy as np
from scipy import sparse

from gpudive._model.presolve import Presolved
from gpudive._model.problem import Problem
from gpudive._parameters import DEFAULTS, Parameters
from gpudive._search.shared.root_data import RootData


def covering(scale: int = 1) -> Problem:
    """Minimum lots, general integers and one long row."""
    rng, n, m = np.random.default_rng(0), 150 * scale, 20 * scale
    cover = sparse.random_array((m, n), density=0.1 / scale, rng=rng)
    return Problem(
        rng.uniform(1, 2, n),
        sparse.vstack([cover, np.ones((1, n))]),
        np.append(rng.uniform(5, 20, m), 0),
        np.append(np.full(m, np.inf), 2000 * scale),
        lower=rng.integers(3, 20, n),
        integer=rng.random(n) < 0.2,
        semicontinuous=True,
    )


def assignment(scale: int = 1) -> Problem:
    """Binaries alone: each job goes to one of eight machines, which have tight capacities."""
    rng, jobs, machines, options = np.random.default_rng(0), 24 * scale, 8 * scale, 8
    job = np.repeat(np.arange(jobs), options)
    machine = (rng.integers(machines, size=jobs)[job] + np.tile(np.arange(options), jobs)) % machines
    load, columns = rng.integers(5, 26, len(job)), np.arange(len(job))
    once = sparse.coo_array((np.ones(len(job)), (job, columns)))
    capacity = sparse.coo_array((load, (machine, columns)), shape=(machines, len(job)))
    return Problem(
        40 - load + rng.integers(10, size=len(job)),
        sparse.vstack([once, capacity]),
        np.append(np.ones(jobs), np.zeros(machines)),
        np.append(np.ones(jobs), np.full(machines, 38)),
        upper=1,
        integer=True,
    )


def root_data_of(problem: Problem, tuned: Parameters = DEFAULTS) -> RootData:
    return RootData(Presolved(problem).model, seed=0, tuned=tuned)
