"""Runs the same wave on the CPU and on a GPU. The two must agree to the last bit."""

import numpy as np
from scipy import sparse

from gpudive import _native
from gpudive._kernels import cuda
from gpudive._kernels.cpu import CpuBatch
from gpudive._kernels.device import Batch
from gpudive._model.presolve import Presolved
from gpudive._model.problem import Problem
from gpudive._model.types import Floats
from gpudive._options import Features
from gpudive._search import styles
from gpudive._search.terrain import Terrain
from gpudive._search.worker import Worker


def sample() -> Terrain:
    """A covering model with minimum lots, general integers and one long row."""
    rng, n, m = np.random.default_rng(0), 150, 20
    cover = sparse.random_array((m, n), density=0.1, rng=rng)
    problem = Problem(
        rng.uniform(1, 2, n),
        sparse.vstack([cover, np.ones((1, n))]),
        np.append(rng.uniform(5, 20, m), 0),
        np.append(np.full(m, np.inf), 2000),
        lower=rng.integers(3, 20, n),
        integer=rng.random(n) < 0.2,
        semicontinuous=True,
    )
    return Terrain(Presolved(problem).model, seed=0).rooted()


def trials_on(terrain: Terrain, batch: Batch | None = None) -> Floats:
    worker = Worker(terrain, np.random.default_rng(0), _native.Stop(np.inf), False, Features())
    worker.use([batch or worker.host])
    chosen = styles.drawn(styles.FROM_ROOT, 8, worker.rng)
    chosen["number"] = np.arange(len(chosen))
    return worker.dive_from_root(chosen, np.inf).trials


def devices_agree(terrain: Terrain) -> bool:
    on_gpu = cuda.CudaModel(terrain.kernel_model, 1).batch(4)
    return np.array_equal(
        trials_on(terrain, on_gpu), trials_on(terrain, CpuBatch(terrain.kernel_model, on_gpu.width))
    )
