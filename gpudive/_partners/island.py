"""The part of a Dask run that lives on a worker: an island, which keeps its search from round to round."""

import os
import platform
import threading
import time
from dataclasses import dataclass, replace

import numpy as np

from gpudive import _native
from gpudive._kernels.cuda import driver
from gpudive._model.problem import Problem
from gpudive._model.types import Floats, Ints
from gpudive._options import Options
from gpudive._quadratic.run import local_run
from gpudive._result.dives import MoveStats
from gpudive._result.result import Solution
from gpudive._search.ledger import Ledger

Sparse = tuple[Ints, Floats]

_islands: dict[tuple[str, int], "_Island"] = {}  # By run and number.
_ABANDONED_SECONDS = 600  # An island whose caller has vanished is dropped when another run comes.


@dataclass(frozen=True)
class Order:
    run: str
    number: int
    dives: float
    seconds: float  # Until the end of the whole run.
    round_seconds: float
    hints: list[tuple[str, Sparse, bool]]  # The arguments of `suggest`.


@dataclass(frozen=True)
class News:
    best: Sparse | None  # If the island found it in this round.
    status: str
    bound: float | None
    device: str
    waves: list[tuple[str, float, Floats]]  # With the user's objectives, and times counted back from now.
    moves: dict[str, MoveStats]
    time_split: dict[str, float]  # Since the island began.
    warnings: list[str]


def pack(x: Floats) -> Sparse:
    return np.flatnonzero(x).astype(np.int32), x[x != 0]


def unpack(sparse: Sparse, n: int) -> Floats:
    x = np.zeros(n)
    x[sparse[0]] = sparse[1]
    return x


class _Island:
    def __init__(self, problem: Problem, options: Options) -> None:
        if options.device != "cpu" and options.callers_gpu:
            options = replace(options, callers_gpu=options.callers_gpu % max(driver.visible_gpus(), 1))
        self.run = local_run(problem, options, _native.Stop(0))
        self.used = time.monotonic()
        self._playing = threading.Lock()
        self._has_ended = False

    def end(self) -> None:
        """From any thread. A round under way frees the GPU's memory when it returns."""
        self._has_ended = True
        self.run.stop.request()
        self._close_if_idle()

    def _close_if_idle(self) -> None:
        if self._has_ended and self._playing.acquire(blocking=False):
            try:
                self.run.close()
            finally:
                self._playing.release()

    def play(self, order: Order) -> News:
        try:
            with self._playing:
                return self._play(order)
        finally:
            self._close_if_idle()

    def _play(self, order: Order) -> News:
        run, stop = self.run, self.run.stop
        for source, x, relaxed in order.hints:
            run.suggest(source, unpack(x, len(run.problem.c)), relaxed)
        known, ends = run.incumbents.best, stop.elapsed() + order.round_seconds

        def watch(found: Solution | None) -> None:
            self.used = time.monotonic()
            first = found and not known and run.options.timed
            if first or stop.elapsed() > ends:
                run.pause()

        stop.extend(order.seconds)
        run.supervise(lambda: run.search_for(order.dives), watch)
        result, taken = run.result(), Ledger()
        taken.take_over(run.ledger, run.dive_unit, -stop.elapsed())
        best = run.incumbents.best
        found = pack(best.x) if best and best is not known else None
        return News(
            found,
            result.status,
            result.bound,
            result.device,
            taken.waves,
            taken.moves,
            result.time_split,
            run.messages(),
        )


def play_round(problem: Problem | None, options: Options, order: Order) -> News | None:
    """Only an island's first round needs the problem. None if this worker turns out to need it again."""
    key = (order.run, order.number)
    if key not in _islands:
        if problem is None:
            return None
        for old, island in list(_islands.items()):
            if time.monotonic() > island.used + _ABANDONED_SECONDS:
                _islands.pop(old, None)
                island.end()
        _islands[key] = _Island(problem, options)
    return _islands[key].play(order)


def gpu_host() -> tuple[str, str | None]:
    """What decides on the GPUs that this worker sees, and on their order."""
    return platform.node(), os.environ.get("CUDA_VISIBLE_DEVICES")


def end_run(run: str) -> None:
    """Stops the run's rounds on this worker, and forgets its islands."""
    for key in [key for key in list(_islands) if key[0] == run]:
        if island := _islands.pop(key, None):
            island.end()
