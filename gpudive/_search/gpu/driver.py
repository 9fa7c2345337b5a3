"""Keeps a GPU at work during a run with a time limit, with a thread for each engine."""

import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np

from gpudive import _native
from gpudive._kernels.cuda.lanes import CudaLanes
from gpudive._kernels.device import DeviceFault
from gpudive._search.gpu.dives import DiveEngine
from gpudive._search.gpu.engine import ROUND_SECONDS, Engine
from gpudive._search.gpu.local_searches import LocalSearchEngine
from gpudive._search.gpu.queue import CandidateQueue, Orders, RoundResults
from gpudive._search.gpu.root import RootEngine
from gpudive._search.gpu.startup import Startup
from gpudive._search.shared.state import SharedState

# An engine with nothing to do looks again after this time. Each look takes the GIL from the workers.
_IDLE_SECONDS = 0.02
_KINDS = (RootEngine, DiveEngine, LocalSearchEngine)
_LEAST_EFFORT, _MOST_EFFORT = 0.1, 250.0


class GpuDriver:
    """The engines keep their state and their memory from one `running` to the next, until `release`."""

    def __init__(self, startup: Startup, rng: np.random.Generator) -> None:
        self.startup, self.queue = startup, CandidateQueue()
        self._rngs = dict(zip(_KINDS, rng.spawn(len(_KINDS)), strict=True))
        self._engines: dict[type[Engine], Engine] = {}

    def release(self) -> None:
        self._engines.clear()

    @contextmanager
    def running(self, shared: SharedState, stop: _native.Stop) -> Iterator[None]:
        """Leaves after the rounds under way, and never waits for the compiler."""
        ending = threading.Event()
        with ThreadPoolExecutor(len(_KINDS), "gpudive-gpu") as threads:
            busy = [threads.submit(self._keep_busy, kind, shared, stop, ending) for kind in _KINDS]
            try:
                yield
            finally:
                ending.set()
            for engine in busy:
                engine.result()

    def _keep_busy(
        self, kind: type[Engine], shared: SharedState, stop: _native.Stop, ending: threading.Event
    ) -> None:
        effort = 1.0
        while self.startup.wait(kind.entry, ending.is_set) and not ending.is_set():
            began = time.perf_counter()
            results = self._round(kind, self.queue.orders(shared, stop.remaining()), effort)
            seconds = time.perf_counter() - began
            if results is None:
                ending.wait(_IDLE_SECONDS)
                continue
            self.queue.put(results)
            factor = np.clip(ROUND_SECONDS / seconds, 0.25, 2)
            effort = float(np.clip(factor * effort, _LEAST_EFFORT, _MOST_EFFORT))
            ending.wait(seconds / self._engines[kind].time_share - seconds)

    def _round(self, kind: type[Engine], orders: Orders, effort: float) -> RoundResults | None:
        """After a fault, the CPU goes on alone."""
        startup = self.startup
        try:
            if kind not in self._engines:
                stream = CudaLanes(startup.gpu, startup.kernels(kind.entry))
                self._engines[kind] = kind(stream, self._rngs[kind])
            results = self._engines[kind].round(orders, effort)
        except DeviceFault as fault:
            startup.fail(fault)
            return None
        startup.has_run |= results is not None
        return results
