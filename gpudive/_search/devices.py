"""Decides whether a run has a GPU, and what for.

With a time limit, the adaptive strategy gives it PDHG dives, the root LP and local searches, all beside the
workers. Without one, it runs the lanes of the workers' own PDHG dives, which then give the same result as on
the CPU. The paper's strategy has only LP dives, so the GPU steps those.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import TypeVar

import numpy as np

from gpudive import _native
from gpudive._cores import usable_cores
from gpudive._kernels.cpu import CpuBatch, RuledCpuBatch
from gpudive._kernels.cpu_lanes import CpuLanes
from gpudive._kernels.cuda import compiler, dives, driver
from gpudive._kernels.cuda.lanes import CudaLanes
from gpudive._kernels.device import DeviceFault, LaneDevice
from gpudive._kernels.rule import Rule
from gpudive._options import Options
from gpudive._search import gates
from gpudive._search.entries import FIRST, Entry, Weights
from gpudive._search.gpu.driver import GpuDriver
from gpudive._search.gpu.startup import Startup
from gpudive._search.helpers.gpu import GpuRoot
from gpudive._search.moves.gpu import GpuDive, GpuLocalSearch
from gpudive._search.records import Report
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker

_LARGE_ENOUGH = 20_000  # With fewer non-zeros, a CPU has done its best before CUDA has started.
# Without a time limit the run waits for CUDA to start, which takes about as long as the CPU's lanes do on
# a model with so many non-zeros.
_WORTH_THE_WAIT = 50_000
_GROUPS = 2  # Batches for each worker: the device steps one while the worker solves the other's LPs.
_HOST_LANES = 16  # The dives that one worker has in flight on a CPU, at most.
_HOST_BYTES = 2**30  # For the LP solvers of all dives in flight.
_BYTES_PER_LP_ENTRY = 1000  # A generous figure for a row or column.

_Outcome = TypeVar("_Outcome")


class Devices:
    def __init__(self, options: Options, nonzeros: int) -> None:
        """Starts CUDA beside the run."""
        self._options = options
        self._steps_dives = options.strategy == "paper"
        self._rule = Rule(options.features.score) if options.features.score else None
        self._has_engines = options.timed and not self._steps_dives
        if options.needs_gpu:
            driver.require_device(options.gpu)
        least = _LARGE_ENOUGH if options.timed else _WORTH_THE_WAIT
        suits_gpu = options.device == "auto" and not self._steps_dives and nonzeros >= least
        self._startup: Startup | None = None
        if options.needs_gpu or (suits_gpu and driver.has_driver()):
            entries = [compiler.DIVES if self._steps_dives else compiler.LANES]
            self._startup = Startup(options.gpu, entries + [compiler.SEARCHES] * self._has_engines)
        self._gpu_driver: GpuDriver | None = None
        self._driven: SharedState | None = None  # The search that the driver belongs to.
        self._model: dives.CudaModel | None = None
        self._equipped: list[Worker] = []  # Those whose dives the GPU steps.
        self._uploading = threading.Lock()

    @property
    def name(self) -> str:
        """For the result: "cuda" if a GPU has taken part, and has not failed."""
        return "cuda" if self._startup and self._startup.has_run and not self._startup.failure else "cpu"

    def messages(self) -> list[str]:
        return self._startup.messages() if self._startup else []

    def entries_for(self, shared: SharedState) -> list[Entry]:
        """The rows that a GPU adds to the table of a new search."""
        self.close()
        if self._startup is None or not self._has_engines or not len(shared.root_data.subproblem.free):
            return []
        self._gpu_driver = GpuDriver(self._startup, np.random.default_rng(self._options.seed))
        self._driven, queue = shared, self._gpu_driver.queue
        dive = GpuDive(queue)
        return [
            Entry("gpu-pdhg", FIRST, [GpuRoot(queue)]),
            Entry("gpu-local-search", Weights(np.inf, 2, 2, 2), [GpuLocalSearch(queue)], [gates.is_bounded]),
            Entry("gpu-dive", Weights(2, 2, 2, 2), [dive], first_if=dive.is_promising),
        ]

    @contextmanager
    def at_work(self, shared: SharedState, stop: _native.Stop) -> Iterator[None]:
        """Around the workers."""
        gpu_driver = self._gpu_driver if self._driven is shared else None
        with gpu_driver.running(shared, stop) if gpu_driver else nullcontext():
            yield

    def close(self) -> None:
        """Frees the device's memory, while no worker runs. The caller's thread would make a context on its
        own GPU by doing that, so another thread does."""
        if self._startup is None or not self._startup.is_loaded or not (self._gpu_driver or self._model):
            return
        thread = threading.Thread(target=self._release, args=(self._startup.gpu,), name="gpudive-gpu")
        with suppress(RuntimeError):  # With no thread to be had, the memory goes with this object.
            thread.start()
            thread.join()

    def _release(self, gpu: int) -> None:
        with suppress(DeviceFault), driver.faults():
            driver.make_current(gpu)
        if self._gpu_driver:
            self._gpu_driver.release()
        for worker in self._equipped:
            worker.use([worker.host])
        self._model, self._equipped = None, []

    def on_lanes(self, worker: Worker, cores: int, job: Callable[[LaneDevice], _Outcome]) -> _Outcome:
        """Runs a worker's PDHG dive: on a GPU that has no engines, and else or after a fault on the CPU."""
        startup = None if self._has_engines else self._startup
        if startup and startup.wait(compiler.LANES, worker.stop.due):
            try:
                outcome = job(CudaLanes(startup.gpu, startup.kernels(compiler.LANES)))
            except DeviceFault as fault:
                startup.fail(fault)
            else:
                startup.has_run = True
                return outcome
        thread_pool = _native.ThreadPool(min(cores, usable_cores()) - 1) if cores > 1 else worker.thread_pool
        return job(CpuLanes(worker.stop, thread_pool))

    def attempt(self, worker: Worker, move: Callable[[], Report]) -> Report:
        """Runs a move; again on the CPU if a GPU that steps its dives fails under it."""
        if not self._steps_dives:
            return move()
        try:
            self._equip(worker)
            return move()
        except DeviceFault as fault:
            assert self._startup
            self._startup.fail(fault)
            self._move_to_host(worker)
            return move()

    def _equip(self, worker: Worker) -> None:
        """With a time limit, the CPU steps the dives until the kernels are ready."""
        startup = self._startup
        if startup and startup.wait(compiler.DIVES, lambda: worker.clock.has_deadline or worker.stop.due()):
            if not worker.on_device:
                self._move_to_device(worker, startup)
        elif worker.on_device or worker.groups == [worker.host]:
            self._move_to_host(worker)

    def _fitting_lanes(self, worker: Worker, groups: int) -> int:
        lp_bytes = _BYTES_PER_LP_ENTRY * max(worker.root_data.relaxation.size, 1)
        return max(1, _HOST_BYTES // (groups * lp_bytes))

    def _move_to_host(self, worker: Worker) -> None:
        """Lanes share the cost of calling a rule. Against the clock, the built-in rule gets a single lane, so
        that the limit cuts only one dive short."""
        model, width = (
            worker.root_data.kernel_model,
            min(self._fitting_lanes(worker, self._options.threads), _HOST_LANES),
        )
        if self._rule:
            worker.use([RuledCpuBatch(model, width, self._rule)])
        else:
            worker.use([CpuBatch(model, 1 if self._options.timed else width)])

    def _move_to_device(self, worker: Worker, startup: Startup) -> None:
        groups, root_data = _GROUPS * self._options.threads, worker.root_data
        widest = min(self._fitting_lanes(worker, groups), dives.WIDEST)
        with self._uploading:
            if self._model is None or self._model.source is not root_data.kernel_model:
                self._model = dives.CudaModel(
                    root_data.kernel_model, groups, startup.gpu, startup.kernels(compiler.DIVES)
                )
            worker.use([self._model.batch(widest, self._rule) for _ in range(_GROUPS)], on_device=True)
            self._equipped.append(worker)
        startup.has_run = True
