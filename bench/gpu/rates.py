"""PDHG's iterations per second on the GPU, alone and in lanes, and its share of the bandwidth."""

import time
from collections.abc import Callable

import numpy as np
from scipy import sparse

from bench.gpu.record import Visit
from gpudive import Problem
from gpudive._kernels import layout
from gpudive._kernels.cuda import compiler, driver
from gpudive._kernels.cuda.lanes import CudaLanes
from gpudive._kernels.lanes import Lanes
from gpudive._lp.pdhg import PdhgLp
from gpudive._model.presolve import Presolved
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.root_data import RootData

_HEIGHT = 5  # Entries in a column.
_WINDOW = 2000  # The rows of a column lie this close together, as those of one product or period do.
_LONG_ROW = 15_000


def covering_lp(nonzeros: int) -> Problem:
    """With one long row."""
    rng, n = np.random.default_rng(0), nonzeros // _HEIGHT
    m, columns = n // 2, np.repeat(np.arange(n), _HEIGHT)
    rows = (columns // 2 + rng.integers(_WINDOW, size=len(columns))) % m
    rows[:: _HEIGHT * max(n // _LONG_ROW, 1)] = 0
    matrix = sparse.csr_array((rng.uniform(1, 2, len(rows)), (rows, columns)), shape=(m, n))
    return Problem(rng.uniform(1, 2, n), matrix, 0.3 * matrix.sum(axis=1), upper=1)


def _rate(work: Callable[[int], None], seconds: float) -> float:
    """Repeats per second, after a first call that builds whatever is kept."""
    work(1)
    repeats = 1
    while True:
        began = time.perf_counter()
        work(repeats)
        if (taken := time.perf_counter() - began) >= seconds:
            return repeats / taken
        repeats *= 2


def _copy_bandwidth(stream: CudaLanes, size: int, seconds: float) -> float:
    """Bytes read and written per second, in a copy between two arrays."""
    cupy = driver.require_device()
    with stream.active():
        origin, target = (stream.zeros(size, np.dtype(np.float32)) for _ in range(2))

        def copy(repeats: int) -> None:
            for _ in range(repeats):
                cupy.copyto(target, origin)
            stream.wait()

        return 8 * size * _rate(copy, seconds)


def _bytes_per_iteration(lanes: Lanes) -> int:
    """The least that must pass: the matrix and the bounds for each tile, and five floats for each cell."""
    lp = lanes.shared.tables.members()
    tiles = lanes.width // lanes.shared.device.tile_for(lanes.width)
    shared = 8 * len(lp["index"]) + 8 * lp["rows_end"] + 4 * lp["columns_end"]
    return tiles * shared + lanes.width * 20 * lp["n_all"]


def run(visit: Visit) -> None:
    sizes, copied, seconds = (
        ((2_000, 20_000), 2**20, 0.05) if visit.is_rehearsal else ((500_000, 5_000_000), 2**28, 0.5)
    )
    table, stream = visit.table("pdhg"), CudaLanes(0, compiler.load(0, compiler.LANES).result())
    bandwidth = _copy_bandwidth(stream, copied, seconds)
    for nonzeros in sizes:
        root_data = RootData(Presolved(covering_lp(nonzeros), reduce=False).model, seed=0)
        solver = PdhgLp(
            root_data.relaxation, root_data.subproblem, RootLp.unsolved(root_data).lp_point
        ).solver
        single = Lanes.of_solver(stream, solver)
        for width in (1, 8, 64):
            lanes = single.selected([0] * width)
            rate = layout.CHECK_EVERY * _rate(lanes.iterate, seconds)
            row = {"non-zeros": len(root_data.relaxation.index), "lanes": width, "iterations/s": rate}
            row |= {"in all lanes": width * rate, "copy GB/s": bandwidth / 1e9}
            table.add(row | {"share of that": rate * _bytes_per_iteration(lanes) / bandwidth})
