"""Decides whether a run has a GPU, and what for.

The adaptive strategy gives it batched dives, the root LP and local searches. The paper's has only LP dives,
so it steps those.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress

import numpy as np

from gpudive._kernels.cuda import compiler, dives, driver
from gpudive._kernels.device import DeviceFault
from gpudive._options import Options
from gpudive._search import parameters as tuned
from gpudive._search.gpu.driver import GpuDriver
from gpudive._search.gpu.startup import Startup
from gpudive._search.helpers.gpu import GpuRoot, GpuRound
from gpudive._search.moves.gpu import GpuDive, GpuLocalSearch
from gpudive._search.records import Report
from gpudive._search.scheduler import Activity
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker

_HOST_BYTES = 2**30  # For the LP solvers of all dives in flight.
_BYTES_PER_LP_ENTRY = 1000  # A generous figure for a row or column.


class Devices:
    def __init__(self, options: Options, nonzeros: int) -> None:
        """Starts CUDA beside the run."""
        self._options = options
        self._steps_dives = options.strategy == "paper"
        if options.needs_gpu:
            driver.require_device(options.gpu)
        # Without a time limit, "auto" must give the same result on every machine.
        suits_gpu = options.device == "auto" and options.timed and not self._steps_dives
        self._startup: Startup | None = None
        if options.needs_gpu or (suits_gpu and nonzeros >= tuned.Gpu.LARGE_ENOUGH and driver.has_driver()):
            entries = (compiler.DIVES,) if self._steps_dives else compiler.ENGINE
            self._startup = Startup(options.gpu, entries)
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

    def activities_for(self, shared: SharedState) -> list[Activity]:
        """The helpers and moves that a GPU adds to a new search."""
        has_work = not self._steps_dives and len(shared.root_data.subproblem.free) > 0
        rng = np.random.default_rng(self._options.seed)
        self._gpu_driver = GpuDriver(self._startup, rng) if self._startup and has_work else None
        if self._gpu_driver is None:
            return []
        self._driven, queue = shared, self._gpu_driver.queue
        return [GpuRound(self._gpu_driver), GpuRoot(queue), GpuLocalSearch(queue), GpuDive(queue)]

    @contextmanager
    def at_work(self, shared: SharedState) -> Iterator[None]:
        """Around the workers."""
        is_driven = self._driven is shared and self._options.timed
        try:
            with self._gpu_driver.running(shared) if self._gpu_driver and is_driven else nullcontext():
                yield
        finally:
            self._release()

    def _release(self) -> None:
        """Frees the device's memory here. On the caller's thread, that would make a context on GPU 0."""
        if self._startup is None or not self._startup.is_loaded:
            return
        with suppress(DeviceFault), driver.faults():
            driver.make_current(self._startup.gpu)
        if self._gpu_driver:
            self._gpu_driver.release()
        for worker in self._equipped:
            worker.use([worker.host])
        self._model, self._equipped = None, []

    def attempt(self, worker: Worker, move: Callable[[], Report]) -> Report:
        """Runs a move; again on the CPU if a GPU that steps its dives fails under it."""
        if not (self._startup and self._steps_dives):
            return move()
        try:
            self._equip(worker, self._startup)
            return move()
        except DeviceFault as fault:
            self._startup.fail(fault)
            worker.use([worker.host])
            return move()

    def _equip(self, worker: Worker, startup: Startup) -> None:
        """With a time limit, the CPU steps the dives until the kernels are ready."""
        is_usable = startup.wait(lambda: worker.clock.has_deadline or worker.stop.due())
        if is_usable and not worker.on_device:
            self._move_to_device(worker, startup)
        if not is_usable and worker.on_device:
            worker.use([worker.host])

    def _move_to_device(self, worker: Worker, startup: Startup) -> None:
        groups, root_data = tuned.Gpu.GROUPS * self._options.threads, worker.root_data
        widest = max(1, _HOST_BYTES // (groups * _BYTES_PER_LP_ENTRY * max(root_data.relaxation.size, 1)))
        with self._uploading:
            if self._model is None or self._model.source is not root_data.kernel_model:
                self._model = dives.CudaModel(root_data.kernel_model, groups, startup.gpu, startup.kernels)
            worker.use([self._model.batch(min(widest, dives.WIDEST)) for _ in range(tuned.Gpu.GROUPS)])
            self._equipped.append(worker)
        startup.has_run = True
