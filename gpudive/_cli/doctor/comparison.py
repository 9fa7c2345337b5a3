"""Runs the same work on the CPU and on a GPU. They must agree to the last bit."""

import time
from typing import NamedTuple

import numpy as np

from gpudive import _native
from gpudive._cli.doctor import samples
from gpudive._clock import WorkClock
from gpudive._kernels import layout
from gpudive._kernels.cpu import CpuBatch
from gpudive._kernels.cpu_lanes import CpuLanes
from gpudive._kernels.cuda import compiler
from gpudive._kernels.cuda.dives import CudaModel
from gpudive._kernels.cuda.lanes import CudaLanes
from gpudive._kernels.cuda.local_searches import CudaLocalSearches
from gpudive._kernels.device import Batch, LaneDevice
from gpudive._kernels.engine import LocalSearchBatch
from gpudive._kernels.lanes import Lanes
from gpudive._lp.pdhg import PdhgLp
from gpudive._model.deadline import NO_LIMIT
from gpudive._model.types import Floats
from gpudive._search import styles
from gpudive._search.gpu.local_searches import TIME_SLICE
from gpudive._search.lp_diving import dive_from_root
from gpudive._search.pdhg_dives.dive import PdhgDive, Size
from gpudive._search.pdhg_dives.lp import DiveLp
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.root_data import RootData
from gpudive._search.worker import Worker

DIVE = Size(iterations=280, width=2 * layout.SLICE)
_SEARCH_LAUNCHES = 10
PDHG_EPOCHS = 10


class Comparison(NamedTuple):
    cpu_rate: float  # Per second, on one core.
    gpu_rate: float
    agree: bool


def sample() -> RootData:
    return samples.root_data_of(samples.covering())


def trials_on(root_data: RootData, batch: Batch | None = None) -> Floats:
    worker = Worker(RootLp.solved(root_data), np.random.default_rng(0), WorkClock(NO_LIMIT))
    worker.use([batch or worker.host], on_device=batch is not None)
    chosen = styles.drawn(styles.FROM_ROOT, 8, worker.rng)
    chosen["number"] = np.arange(len(chosen))
    return dive_from_root(worker, chosen, np.inf).trials


def dives_agree(root_data: RootData, gpu: int = 0) -> bool:
    kernels = compiler.load(gpu, compiler.DIVES).result()
    on_gpu = CudaModel(root_data.kernel_model, 1, gpu, kernels).batch(4)
    return np.array_equal(
        trials_on(root_data, on_gpu), trials_on(root_data, CpuBatch(root_data.kernel_model, on_gpu.width))
    )


def engine_stream(gpu: int = 0) -> CudaLanes:
    loads = [compiler.load(gpu, entry) for entry in (compiler.LANES, compiler.SEARCHES)]
    return CudaLanes(gpu, loads[0].result() | loads[1].result())


def _timed_dive(lp: DiveLp, device: LaneDevice) -> tuple[list[Floats], float]:
    """The points at which the lanes end, and the iterations per second."""
    dive = PdhgDive(lp, device, DIVE, seed=0)
    points = [end.lp_point.x for end in dive.stages() if end]
    return points, dive.iterations / dive.seconds


def compare_lanes(root_data: RootData, stream: CudaLanes) -> Comparison:
    """In iterations of a whole dive."""
    lp = DiveLp(root_data, root_data.subproblem, RootLp.unsolved(root_data).lp_point)
    (on_cpu, cpu_rate), (on_gpu, gpu_rate) = _timed_dive(lp, CpuLanes(NO_LIMIT)), _timed_dive(lp, stream)
    return Comparison(cpu_rate, gpu_rate, np.array_equal(on_cpu, on_gpu))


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
    on_gpu, iterations = Lanes.of_solver(stream, handed), PDHG_EPOCHS * layout.CHECK_EVERY
    began = time.perf_counter()
    on_gpu.iterate(PDHG_EPOCHS)
    gpu_rate = iterations / (time.perf_counter() - began)
    on_gpu.hand_back(handed)
    began = time.perf_counter()
    on_cpu.run(iterations, -1, NO_LIMIT, _native.ThreadPool(0))
    cpu_rate = iterations / (time.perf_counter() - began)
    agree = np.array_equal(on_cpu.primal(), handed.primal()) and np.array_equal(on_cpu.dual(), handed.dual())
    return Comparison(cpu_rate, gpu_rate, agree)


COMPARISONS = {
    "PDHG dive iterations": compare_lanes,
    "local search moves": compare_local_searches,
    "PDHG iterations": compare_pdhg,
}


def devices_agree(root_data: RootData, gpu: int = 0) -> bool:
    stream = engine_stream(gpu)
    return dives_agree(root_data, gpu) and all(
        compare(root_data, stream).agree for compare in COMPARISONS.values()
    )
