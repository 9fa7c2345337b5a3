"""Orders the workers' access to shared state.

With a time limit, whoever comes first goes first. Without one, each worker has a clock that counts work
(in estimated microseconds, from LP sizes and pivots), and workers take turns in the order of those clocks.
What a worker sees then does not depend on the machine's timing, and only a worker that is ahead waits.
"""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class Turns:
    def __init__(self, workers: int, ordered: bool) -> None:
        self.ordered = ordered
        self._clocks = [0.0] * workers
        self._changed = threading.Condition()
        self._waiting = 0

    def advance(self, worker: int, work: float) -> None:
        if not self.ordered:
            return
        with self._changed:
            self._clocks[worker] += work
            if self._waiting:
                self._changed.notify_all()

    def leave(self, worker: int) -> None:
        self.advance(worker, math.inf)

    @contextmanager
    def turn(self, worker: int) -> Iterator[None]:
        with self._changed:
            self._waiting += 1
            while self.ordered and self._clocks.index(min(self._clocks)) != worker:
                self._changed.wait()
            self._waiting -= 1
            yield
