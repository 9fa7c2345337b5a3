"""The time that a worker goes by: real seconds under a time limit, and counted work without one.

Work is counted in estimated microseconds, from LP sizes, pivots and entries touched. It does not depend on
the machine, so a run that goes by it is reproducible.
"""

import time
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from gpudive import _native


class Clock(ABC):
    # Whether an early solution is worth more than a better one later. Moves ask this to choose their order.
    has_deadline: bool

    def __init__(self, stop: _native.Stop) -> None:
        self.stop = stop
        self.work = 0.0  # Estimated microseconds so far.
        self.split: dict[str, float] = defaultdict(float)  # Real seconds, by the keys of `Result.time_split`.
        self._running: _native.Wave | _native.Meter | None = None

    @abstractmethod
    def counted(self, measured: float, estimated: float) -> float:
        """Of a real duration and its estimate, the one that counts."""

    def now(self) -> float:
        """In seconds. Only the difference of two readings has a meaning."""
        return self.counted(time.perf_counter(), self.work / 1e6)

    def real_limit(self, seconds: float) -> float:
        """The real seconds after which to end a call that has its own limit on counted work too."""
        return min(self.stop.remaining(), self.counted(seconds, float("inf")))

    def work_so_far(self) -> float:
        """For any thread. `work` is read first, so that no task is counted twice."""
        work, running = self.work, self._running
        return work + (running.work_so_far if running else 0.0)

    @contextmanager
    def timing(self, part: str) -> Iterator[None]:
        began = time.perf_counter()
        yield
        self.split[part] += time.perf_counter() - began

    @contextmanager
    def running(self, runner: _native.Wave) -> Iterator[None]:
        """Shows the work of native dives on this clock, while they run and after."""
        self._running = runner
        try:
            yield
        finally:
            self._running = None
            self.work += runner.work
        self.split["lp"] += runner.lp_seconds
        self.split["kernels"] += runner.kernel_seconds

    @contextmanager
    def metered(self, part: str) -> Iterator[_native.Meter]:
        """Shows on this clock what a task puts on a meter. The meter's last reading counts."""
        self._running = meter = _native.Meter()
        try:
            with self.timing(part):
                yield meter
        finally:
            self._running = None
            self.work += meter.work_so_far


class WallClock(Clock):
    has_deadline = True

    def counted(self, measured: float, estimated: float) -> float:
        return measured


class WorkClock(Clock):
    has_deadline = False

    def counted(self, measured: float, estimated: float) -> float:
        return estimated
