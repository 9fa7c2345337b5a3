"""Orders the workers' access to shared state.

With a time limit, whoever comes first goes first. Without one, each worker has a clock that counts work
(in estimated microseconds, from LP sizes and pivots), and workers take turns in the order of those clocks.
What a worker sees then does not depend on the machine's timing. Clocks run during a task, so a worker waits
only until the others have done as much work as it has, and not until their tasks end.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

_POLL_SECONDS = 2e-4  # Native code does not announce that its clock has moved.


class Turns:
    def __init__(self, clocks: Sequence[Callable[[], float]], ordered: bool) -> None:
        """A clock may read too low while its worker is in a task, but never too high."""
        self._clocks = dict(enumerate(clocks))
        self._ordered = ordered
        self.held_seconds = 0.0  # Of all turns so far, without the sleeps within them.
        self._lock = threading.Lock()
        self._changed = threading.Condition(self._lock)
        self._waiting: set[tuple[float, int]] = set()
        self._alarms = [threading.Condition(self._lock) for _ in clocks]
        self._sleeping: set[int] = set()
        self._woken_at = [0.0] * len(clocks)  # The clock of the worker that last woke each.

    def leave(self, worker: int) -> None:
        with self._changed:
            self.wake_one(worker)
            del self._clocks[worker]
            self._changed.notify_all()

    @contextmanager
    def turn(self, worker: int) -> Iterator[None]:
        with self._changed:
            if self._ordered:
                self._wait((self._clock(worker), worker))
            self.held_seconds -= time.perf_counter()
            try:
                yield
            finally:
                self.held_seconds += time.perf_counter()

    def sleep(self, worker: int, seconds: float) -> float:
        """Gives up a turn until another worker wakes this one, or the seconds have passed.

        The others do not wait for a sleeper. Returns the time to which its clock has been put forward.
        """
        self._sleeping.add(worker)
        self._changed.notify_all()
        self.held_seconds += time.perf_counter()
        self._alarms[worker].wait_for(
            lambda: worker not in self._sleeping, seconds if seconds < math.inf else None
        )
        self.held_seconds -= time.perf_counter()
        self._sleeping.discard(worker)
        return self._woken_at[worker]

    def wake_one(self, waker: int) -> None:
        """In the waker's turn. If the sleeper finds a task, it wakes the next."""
        if self._sleeping:
            sleeper = min(self._sleeping)
            self._sleeping.remove(sleeper)
            self._woken_at[sleeper] = self._clock(waker)
            self._alarms[sleeper].notify()

    def _clock(self, worker: int) -> float:
        return max(self._clocks[worker](), self._woken_at[worker])

    def _wait(self, place: tuple[float, int]) -> None:
        self._waiting.add(place)
        while any((self._clock(other), other) < place for other in self._clocks.keys() - self._sleeping):
            self._changed.wait(_POLL_SECONDS if place == min(self._waiting) else None)
        self._waiting.remove(place)
        self._changed.notify_all()
