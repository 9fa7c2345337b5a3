"""Orders the workers' access to shared state.

With a time limit, whoever comes first goes first. Without one, each worker has a clock that counts work
(in estimated microseconds, from LP sizes and pivots), and workers take turns in the order of those clocks.
What a worker sees then does not depend on the machine's timing. Clocks run during a task, so a worker waits
only until the others have done as much work as it has, and not until their tasks end.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

_POLL_SECONDS = 2e-4  # Native code does not announce that its clock has moved.


class Turns:
    def __init__(self, clocks: Sequence[Callable[[], float]], ordered: bool) -> None:
        """A clock may read too low while its worker is in a task, but never too high."""
        self._clocks = dict(enumerate(clocks))
        self._ordered = ordered
        self._changed = threading.Condition()
        self._waiting: set[tuple[float, int]] = set()

    def leave(self, worker: int) -> None:
        with self._changed:
            del self._clocks[worker]
            self._changed.notify_all()

    @contextmanager
    def turn(self, worker: int) -> Iterator[None]:
        with self._changed:
            if self._ordered:
                self._wait((self._clocks[worker](), worker))
            yield

    def _wait(self, place: tuple[float, int]) -> None:
        self._waiting.add(place)
        while any((clock(), other) < place for other, clock in self._clocks.items()):
            self._changed.wait(_POLL_SECONDS if place == min(self._waiting) else None)
        self._waiting.remove(place)
        self._changed.notify_all()
