"""Decides which device steps each worker's dives."""

import threading
import time
from collections.abc import Callable

import numpy as np

from gpudive._kernels import cuda
from gpudive._kernels.device import DeviceFault
from gpudive._model.errors import DeviceError
from gpudive._search import neighbourhoods, styles
from gpudive._search.pool import Solution
from gpudive._search.records import Report
from gpudive._search.worker import Worker

_GROUPS = 2  # For each worker: the device steps one while the worker solves the other's LPs.
_HOST_BYTES = 2**30  # For the LP solvers of all dives in flight.
_BYTES_PER_LP_ENTRY = 1000  # A generous figure for a row or column.
_TRIAL_SECONDS = 3.0  # With less time left, starting CUDA cannot pay.
_TRIAL_DIVES, _TRIAL_SIZE, _TRIAL_WORK = 64, 100, 3e4


class Devices:
    def __init__(self, device: str, timed: bool, workers: int) -> None:
        # A trial depends on timing, so a run that must be reproducible has none.
        self._choice = "cpu" if device == "auto" and not (timed and cuda.has_driver()) else device
        if device == "cuda":
            cuda.require_device()
        self._workers = workers
        self._model: cuda.CudaModel | None = None
        self._faults: list[str] = []
        self._deciding = threading.Lock()
        self._uploading = threading.Lock()

    def attempt(self, worker: Worker, best: Solution | None, move: Callable[[], Report]) -> Report:
        """Runs a move on the chosen device; again on the CPU if that device fails under it."""
        try:
            self._equip(worker, best)
            return move()
        except DeviceFault as fault:
            self._choice = "cpu"
            self._faults.append(str(fault))
            worker.use([worker.host])
            return move()

    def _equip(self, worker: Worker, best: Solution | None) -> None:
        """The trial of "auto" waits for a first solution, and so never delays it."""
        if self._choice == "auto" and best and self._deciding.acquire(blocking=False):
            self._choice = "cuda" if self._wins_trial(worker, best) else "cpu"
        if self._choice == "cuda" and not worker.on_device:
            self._move_to_device(worker)
        if self._choice == "cpu" and worker.on_device:
            worker.use([worker.host])

    def messages(self) -> list[str]:
        """The warning that is due, once."""
        faults, self._faults = self._faults[:1], []
        return [f"the GPU failed ({fault}), so the run continued on the CPU" for fault in faults]

    def _move_to_device(self, worker: Worker) -> None:
        groups = _GROUPS * self._workers
        widest = max(
            1, _HOST_BYTES // (groups * _BYTES_PER_LP_ENTRY * max(worker.terrain.relaxation.size, 1))
        )
        with self._uploading:
            if self._model is None or self._model.source is not worker.terrain.kernel_model:
                self._model = cuda.CudaModel(worker.terrain.kernel_model, groups)
            worker.use([self._model.batch(min(widest, cuda.WIDEST)) for _ in range(_GROUPS)])

    def _wins_trial(self, worker: Worker, best: Solution) -> bool:
        """Runs the same wave of re-dives on each device, and compares the time per dive."""
        terrain, rng = worker.terrain, worker.rng
        if worker.stop.remaining() < _TRIAL_SECONDS or not len(terrain.integers):
            return False
        shape = neighbourhoods.Shape(rng.choice(terrain.integers, 8), 2)
        free = neighbourhoods.grow(terrain, best.x, shape, _TRIAL_SIZE, rng)
        chosen = styles.drawn(styles.FROM_CENTRE, _TRIAL_DIVES, rng)
        chosen["number"] = np.arange(_TRIAL_DIVES)

        def pace() -> float:
            began, region = time.perf_counter(), worker.region(free, best.x)
            dives = (
                len(worker.dive(region, chosen, terrain.expected, best.objective, _TRIAL_WORK).trials)
                if region
                else 0
            )
            return dives / (time.perf_counter() - began)

        try:
            cuda.require_device()
            on_cpu = pace()
            self._move_to_device(worker)
            return pace() > on_cpu
        except DeviceError:
            return False
