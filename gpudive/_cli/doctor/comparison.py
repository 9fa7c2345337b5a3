"""Runs the same work on the CPU and on a GPU. All but PDHG must agree to the last bit."""

import time
from typing import NamedTuple

import numpy as np

from gpudive import _native
from gpudive._cli.doctor import samples
from gpudive._clock import WorkClock
from gpudive._kernels import layout
from gpudive._kernels.cpu import CpuBatch
from gpudive._kernels.cuda import compiler
from gpudive._kernels.cuda.dives import CudaModel
from gpudive._kernels.cuda.lane import Lane
from gpudive._kernels.cuda.pdhg import CudaPdhg
from gpudive._kernels.cuda.searches import CudaSearches
from gpudive._kernels.device import Batch
from gpudive._kernels.engine import FixPropBatch, LocalSearchBatch
from gpudive._lp.pdhg import PdhgLp
from gpudive._model.deadline import NO_LIMIT
from gpudive._model.types import Floats
from gpudive._search import fixing, styles
from gpudive._search.gpu import guides
from gpudive._search.gpu.driver import FIRST_TIME_SLICE
from gpudive._search.lp_diving import dive_from_root
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.root_data import RootData
from gpudive._search.worker import Worker

_ON_CPU = 8  # The first searches of a batch are repeated on the CPU.
_REPAIR_PASSES = 30  # Over the matrix: the budget of a fix-and-propagate dive.
_SEARCH_LAUNCHES = 10
_PDHG_ITERATIONS = 400
_PDHG_TOLERANCE = 1e-6  # Its sums are added in another order.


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


def engine_lane(gpu: int = 0) -> Lane:
    return Lane(gpu, compiler.load(gpu, [compiler.SEARCHES, compiler.PDHG]).result())


def compare_fix_prop(root_data: RootData, lane: Lane) -> Comparison:
    """In fixings. The GPU's fix-and-propagate dives pause between launches, and the CPU's do not."""
    subproblem = root_data.subproblem.around(fixing.all_on(RootLp.unsolved(root_data)))
    with lane.active():
        searches = CudaSearches(lane, root_data.kernel_model, subproblem, len(guides.Guide))
        chosen = guides.drawn(root_data, list(guides.Guide), searches.width, np.random.default_rng(0))
        chosen["guide"], chosen["budget"] = 0, _REPAIR_PASSES * root_data.model.matrix.nnz
        searches.styles[:] = chosen
        lane.wait()
        began = time.perf_counter()
        while not searches.ended.all():
            searches.launch_fix_prop(FIRST_TIME_SLICE)
            lane.wait()
        gpu_rate = searches.results["fixings"].sum() / (time.perf_counter() - began)
        bounds = [searches.rounded_bounds(slot) for slot in range(min(_ON_CPU, searches.width))]
        lane.wait()
    on_cpu = FixPropBatch(root_data.kernel_model, len(bounds))
    began = time.perf_counter()
    results = on_cpu.run(subproblem, chosen[: len(bounds)])
    cpu_rate = results["fixings"].sum() / (time.perf_counter() - began)
    same_bounds = np.array_equal(bounds, np.stack([on_cpu.lower, on_cpu.upper], axis=1))
    return Comparison(
        cpu_rate, gpu_rate, same_bounds and np.array_equal(results, searches.results[: len(bounds)])
    )


def compare_local_searches(root_data: RootData, lane: Lane) -> Comparison:
    """In moves."""
    start = np.clip(root_data.rest, root_data.lower, root_data.upper)
    with lane.active():
        searches = CudaSearches(lane, root_data.kernel_model, root_data.subproblem, 1)
        searches.set_start("incumbent", start)
        states = searches.states
        states["number"], states["fresh"] = np.arange(searches.width), layout.AT_INCUMBENT
        states["cutoff"], states["budget"] = np.inf, FIRST_TIME_SLICE
        on_cpu = LocalSearchBatch(
            root_data.kernel_model, root_data.subproblem, min(_ON_CPU, searches.width), NO_LIMIT
        )
        on_cpu.x[:], on_cpu.state[:] = start, states[: len(on_cpu.state)]
        searches.place_local_searches()
        lane.wait()
        began = time.perf_counter()
        for _ in range(_SEARCH_LAUNCHES):
            searches.launch_local_searches()
            lane.wait()
        gpu_rate = states["steps"].sum() / (time.perf_counter() - began)
        points = [searches.point(slot) for slot in range(len(on_cpu.state))]
        lane.wait()
    began = time.perf_counter()
    for _ in range(_SEARCH_LAUNCHES):
        on_cpu.run()
    cpu_rate = on_cpu.state["steps"].sum() / (time.perf_counter() - began)
    agree = np.array_equal(points, on_cpu.best) and np.array_equal(on_cpu.state, states[: len(points)])
    return Comparison(cpu_rate, gpu_rate, agree)


def compare_pdhg(root_data: RootData, lane: Lane) -> Comparison:
    """In iterations on the root LP."""
    on_cpu, handed = (
        PdhgLp(root_data.relaxation, root_data.subproblem, RootLp.unsolved(root_data).lp_point).solver
        for _ in range(2)
    )
    with lane.active():
        on_gpu = CudaPdhg(lane, handed)
        lane.wait()
        began = time.perf_counter()
        on_gpu.launch(_PDHG_ITERATIONS)
        lane.wait()
        gpu_rate = on_gpu.iterations / (time.perf_counter() - began)
        on_gpu.hand_back()
        lane.wait()
    began = time.perf_counter()
    on_cpu.run(_PDHG_ITERATIONS, -1, NO_LIMIT, _native.ThreadPool(0))
    cpu_rate = on_cpu.iterations / (time.perf_counter() - began)
    pairs = (on_cpu.primal(), handed.primal()), (on_cpu.dual(), handed.dual())
    agree = all(np.linalg.norm(a - b) <= _PDHG_TOLERANCE * (1 + np.linalg.norm(a)) for a, b in pairs)
    return Comparison(cpu_rate, gpu_rate, agree)


COMPARISONS = {
    "sweep fixings": compare_fix_prop,
    "walker moves": compare_local_searches,
    "PDHG iterations": compare_pdhg,
}


def devices_agree(root_data: RootData, gpu: int = 0) -> bool:
    lane = engine_lane(gpu)
    return dives_agree(root_data, gpu) and all(
        compare(root_data, lane).agree for compare in COMPARISONS.values()
    )
