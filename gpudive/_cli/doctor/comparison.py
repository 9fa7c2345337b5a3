"""Runs the same work on the CPU and on a GPU. All but PDHG must agree to the last bit."""

import time
from typing import NamedTuple

import numpy as np

from gpudive import _native
from gpudive._cli.doctor import samples
from gpudive._clock import WorkClock
from gpudive._kernels import layout
from gpudive._kernels.cpu import CpuBatch
from gpudive._kernels.cpu_lanes import CpuLanes
from gpudive._kernels.cuda import compiler, lanes
from gpudive._kernels.cuda.dives import CudaModel
from gpudive._kernels.cuda.lanes import CudaLanes
from gpudive._kernels.cuda.local_searches import CudaLocalSearches
from gpudive._kernels.cuda.pdhg import CudaPdhg
from gpudive._kernels.device import Batch, LaneDevice
from gpudive._kernels.engine import LocalSearchBatch
from gpudive._lp.pdhg import PdhgLp
from gpudive._model.deadline import NO_LIMIT
from gpudive._model.types import Floats
from gpudive._search import styles
from gpudive._search.batched import starts
from gpudive._search.batched.dives import BatchedDives
from gpudive._search.gpu.dives import fitting_tiles
from gpudive._search.gpu.walkers import TIME_SLICE
from gpudive._search.lp_diving import dive_from_root
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.root_data import RootData
from gpudive._search.worker import Worker

_ROUNDS = 3
_SEARCH_LAUNCHES = 10
_PDHG_ITERATIONS = 400
_PDHG_TOLERANCE = 1e-6  # Its sums are added in another order, and logarithms may differ in the last bit.


class Comparison(NamedTuple):
    cpu_rate: float  # Per second, on one core.
    gpu_rate: float
    agree: bool


def sample() -> RootData:
    return samples.root_data_of(samples.covering())


def trials_on(root_data: RootData, batch: Batch | None = None) -> Floats:
    worker = Worker(RootLp.solved(root_data), np.random.default_rng(0), WorkClock(NO_LIMIT))
    worker.use([batch or worker.host])
    chosen = styles.drawn(styles.FROM_ROOT, 8, worker.rng)
    chosen["number"] = np.arange(len(chosen))
    return dive_from_root(worker, chosen, np.inf).trials


def dives_agree(root_data: RootData, gpu: int = 0) -> bool:
    kernels = compiler.load(gpu, [compiler.DIVES]).result()
    on_gpu = CudaModel(root_data.kernel_model, 1, gpu, kernels).batch(4)
    return np.array_equal(
        trials_on(root_data, on_gpu), trials_on(root_data, CpuBatch(root_data.kernel_model, on_gpu.width))
    )


def engine_stream(gpu: int = 0) -> CudaLanes:
    return CudaLanes(gpu, compiler.load(gpu, compiler.ENGINE).result())


class CpuInParts(CpuLanes):
    """Divides the LP as a GPU does, and so adds up its sums in the same order."""

    def part_size(self, entries: int) -> int:
        return lanes.part_size_for(entries)


def _timed_rounds(root_lp: RootLp, device: LaneDevice, width: int, rounds: int) -> tuple[BatchedDives, float]:
    """A batch from the root after so many rounds, and its rounds per second over all lanes."""
    worker = Worker(root_lp, np.random.default_rng(0), WorkClock(NO_LIMIT))
    dives = starts.from_root(worker, device, width, None)
    began = time.perf_counter()
    while dives.rounds < rounds and dives.can_decide:
        dives.round(2 * _ROUNDS)
    return dives, dives.rounds * width / (time.perf_counter() - began)


def compare_lanes(root_data: RootData, stream: CudaLanes) -> Comparison:
    """In rounds of one dive. Each device is timed at its own width, and they are compared at the same."""
    root_lp, clock = RootLp.solved(root_data), WorkClock(NO_LIMIT)
    with stream.active():
        width = layout.TILE * fitting_tiles(stream, root_lp)
    _, cpu_rate = _timed_rounds(root_lp, CpuLanes(clock), layout.TILE, _ROUNDS)
    _, gpu_rate = _timed_rounds(root_lp, stream, width, _ROUNDS)
    on_cpu, on_gpu = (
        _timed_rounds(root_lp, device, min(width, 2 * layout.TILE), 1)[0].block.lanes.states
        for device in (CpuInParts(clock), stream)
    )
    same_choices = all(np.array_equal(on_cpu[name], on_gpu[name]) for name in ("best_column", "has_failed"))
    return Comparison(cpu_rate, gpu_rate, same_choices and _are_close(on_cpu["value"], on_gpu["value"]))


def _are_close(a: Floats, b: Floats) -> bool:
    return bool(np.linalg.norm(a - b) <= _PDHG_TOLERANCE * (1 + np.linalg.norm(a)))


def compare_local_searches(root_data: RootData, stream: CudaLanes) -> Comparison:
    """In moves."""
    start = np.clip(root_data.rest, root_data.lower, root_data.upper)
    with stream.active():
        searches = CudaLocalSearches(stream, root_data.kernel_model, root_data.subproblem)
        states = searches.states
        states["number"], states["cutoff"], states["budget"] = np.arange(searches.width), np.inf, TIME_SLICE
        for slot in range(searches.width):
            searches.place(slot, start)
        on_cpu = LocalSearchBatch(root_data.kernel_model, root_data.subproblem, searches.width, NO_LIMIT)
        on_cpu.x[:], on_cpu.state[:] = start, states
        stream.wait()
        began = time.perf_counter()
        for _ in range(_SEARCH_LAUNCHES):
            searches.launch()
            stream.wait()
        gpu_rate = states["steps"].sum() / (time.perf_counter() - began)
        points = [searches.point(slot) for slot in range(searches.width)]
    began = time.perf_counter()
    for _ in range(_SEARCH_LAUNCHES):
        on_cpu.run()
    cpu_rate = on_cpu.state["steps"].sum() / (time.perf_counter() - began)
    agree = np.array_equal(points, on_cpu.best) and np.array_equal(on_cpu.state, states)
    return Comparison(cpu_rate, gpu_rate, agree)


def compare_pdhg(root_data: RootData, stream: CudaLanes) -> Comparison:
    """In iterations on the root LP."""
    on_cpu, handed = (
        PdhgLp(root_data.relaxation, root_data.subproblem, RootLp.unsolved(root_data).lp_point).solver
        for _ in range(2)
    )
    with stream.active():
        on_gpu = CudaPdhg(stream, handed)
        stream.wait()
        began = time.perf_counter()
        on_gpu.launch(_PDHG_ITERATIONS)
        stream.wait()
        gpu_rate = on_gpu.iterations / (time.perf_counter() - began)
        on_gpu.hand_back()
        stream.wait()
    began = time.perf_counter()
    on_cpu.run(_PDHG_ITERATIONS, -1, NO_LIMIT, _native.ThreadPool(0))
    cpu_rate = on_cpu.iterations / (time.perf_counter() - began)
    pairs = (on_cpu.primal(), handed.primal()), (on_cpu.dual(), handed.dual())
    agree = all(_are_close(a, b) for a, b in pairs)
    return Comparison(cpu_rate, gpu_rate, agree)


COMPARISONS = {
    "batched dive rounds": compare_lanes,
    "walker moves": compare_local_searches,
    "PDHG iterations": compare_pdhg,
}


def devices_agree(root_data: RootData, gpu: int = 0) -> bool:
    stream = engine_stream(gpu)
    return dives_agree(root_data, gpu) and all(
        compare(root_data, stream).agree for compare in COMPARISONS.values()
    )
