"""Keeps a GPU at work: on a thread of its own with a time limit, and in the workers' tasks without one."""

import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np

from gpudive._kernels.cuda.lane import Lane
from gpudive._kernels.device import DeviceFault
from gpudive._search import parameters as tuned
from gpudive._search.gpu.batch import GpuBatch
from gpudive._search.gpu.queue import CandidateQueue, Orders, RoundResults
from gpudive._search.gpu.startup import Startup
from gpudive._search.shared.state import SharedState

FIRST_TIME_SLICE = 20_000  # Entries that each search touches in a round.
_LEAST_TIME_SLICE, _MOST_TIME_SLICE = 2_000, 5_000_000


class GpuDriver:
    def __init__(self, startup: Startup, rng: np.random.Generator) -> None:
        self.startup, self.queue = startup, CandidateQueue()
        self.time_slice = FIRST_TIME_SLICE
        self._rng = rng
        self._batch: GpuBatch | None = None

    def round(self, orders: Orders) -> RoundResults:
        """Once the kernels are loaded. After a fault, the CPU goes on alone."""
        startup = self.startup
        try:
            if self._batch is None:
                self._batch = GpuBatch(orders.root_lp, Lane(startup.gpu, startup.kernels), self._rng)
            results = self._batch.round(orders, self.time_slice)
        except DeviceFault as fault:
            self._batch = None
            startup.fail(fault)
            return RoundResults()
        startup.has_run = True
        return results

    @contextmanager
    def running(self, shared: SharedState) -> Iterator[None]:
        """Leaves after the round under way, and never waits for the compiler."""
        ending = threading.Event()
        with ThreadPoolExecutor(1, "gpudive-gpu") as thread:
            rounds = thread.submit(self._keep_busy, shared, ending)
            try:
                yield
            finally:
                ending.set()
            rounds.result()

    def _keep_busy(self, shared: SharedState, ending: threading.Event) -> None:
        while self.startup.wait(ending.is_set) and not ending.is_set():
            began = time.perf_counter()
            self.queue.put(self.round(self.queue.orders(shared)))
            seconds = time.perf_counter() - began
            factor = np.clip(tuned.Gpu.ROUND_SECONDS / seconds, 0.25, 2)
            self.time_slice = int(np.clip(factor * self.time_slice, _LEAST_TIME_SLICE, _MOST_TIME_SLICE))
            ending.wait(max(0.0, tuned.Gpu.SHORTEST_ROUND - seconds))
