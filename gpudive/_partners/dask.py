"""One island of dives on each Dask worker. Dask carries the model, the orders and the news."""

import math
import threading
import uuid
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gpudive import _about, _native
from gpudive._model.check import tidy
from gpudive._model.errors import import_extra, warn
from gpudive._model.problem import Problem
from gpudive._model.types import Floats
from gpudive._options import Options
from gpudive._partners.island import News, Order, Sparse, end_run, gpu_host, pack, play_round, unpack
from gpudive._result.dives import TIME_PARTS, DiveLog
from gpudive._result.result import Result, Solution, distinct, settled_bound
from gpudive._run.supervisor import BaseRun, Watch

# Longer rounds lose less time to messages; shorter ones share incumbents sooner, which matters most early on.
_SHORTEST_ROUND, _LONGEST_ROUND, _ROUND_SHARE = 0.5, 2.0, 0.2  # Seconds, and a share of the time so far.
ROUND_DIVES = 500
_POLL_SECONDS = 0.03  # Between two looks at the clock, unless a round ends first.
_CENSUS_SECONDS = 0.5  # Between two looks at which workers are alive.
_RETURN_SECONDS = 0.1  # Kept back from the time limit for the last news to arrive.
_NO_WORKER_SECONDS = 10.0
_PROOFS = ("optimal", "infeasible", "unbounded")


@dataclass
class _Island:
    number: int
    options: Options
    host: object  # Islands with the same one see the same GPUs.
    future: Any = None
    dives: float = 0  # Ordered in the round under way.
    has: Solution | None = None  # The best solution that it knows.
    news: News | None = None
    has_model: bool = False
    hints: list[tuple[str, Sparse, bool]] = field(default_factory=list)


class Archipelago(BaseRun):
    """With a time limit each island goes at its own pace; without, rounds are in step, to be reproducible."""

    def __init__(self, problem: Problem, options: Options, stop: _native.Stop, client: Any) -> None:
        super().__init__(problem, options, stop)
        self._distributed = import_extra("distributed", "dask")
        if not isinstance(client, self._distributed.Client):
            raise TypeError(f"client must be a distributed.Client, not {type(client).__name__}")
        if client.asynchronous:
            raise TypeError("client must be a blocking distributed.Client, not one with asynchronous=True")
        self._client = client
        self._alive: dict[str, _Island] = {}
        self._all: list[_Island] = []
        self._suggested: list[tuple[str, Sparse, bool]] = []
        self._messages: list[str] = []
        self._proof: str | None = None
        self._round_ended = threading.Event()
        self._first_news: float | None = None

    @property
    def rooted_at(self) -> float | None:
        return self._first_news

    def suggest(self, source: str, x: Floats, relaxed: bool = False) -> bool:
        feasible = not relaxed and self.incumbents.offer(tidy(self.problem, x), source)
        if not feasible:  # A feasible point travels as the incumbent.
            self._suggested.append((source, pack(x), relaxed))
        return feasible

    def advance(self, dives: float, watch: Watch) -> None:
        self.supervise(lambda: self._coordinate(dives), watch)
        for message in dict.fromkeys(self._messages):
            warn(message)
        self._messages = []

    def make_way(self) -> None:
        """The islands are ordered to end in time, so that their last news is not lost."""

    def _coordinate(self, dives: float) -> None:
        self._name, self._left, self._model, self._alive = uuid.uuid4().hex, dives, None, {}
        counted, seen = -math.inf, self.stop.elapsed()
        try:
            while not self.stop.due() and not self._proof:
                if self.stop.elapsed() > counted + _CENSUS_SECONDS:
                    self._take_census()
                    counted = self.stop.elapsed()
                seen = counted if self._alive else seen
                if counted > seen + _NO_WORKER_SECONDS:
                    raise TimeoutError(f"it has had no worker for {_NO_WORKER_SECONDS:.0f} s")
                if self.options.timed or all(island.future.done() for island in self._busy()):
                    self._collect()
                    self._dispatch()
                    if self._alive and not self._busy():
                        break
                self._round_ended.wait(_POLL_SECONDS)
                self._round_ended.clear()
        except Exception as error:  # Older versions of Dask have no error class for a closed client.
            if not isinstance(error, OSError) and self._client.status not in ("closing", "closed"):
                raise
            self._messages.append(f"the Dask cluster was lost, and the run ends with what it has: {error}")
        finally:
            self._end()

    def _busy(self) -> list[_Island]:
        return [island for island in self._alive.values() if island.future is not None]

    def _take_census(self) -> None:
        threads = self._client.nthreads()
        for address in self._alive.keys() - threads.keys():
            self._lose(self._alive.pop(address))
            self._messages.append("a Dask worker was lost; the run went on without its island")
        newcomers = sorted(threads.keys() - self._alive.keys())
        if newcomers:
            self._require_same_version(newcomers)
        hosts = self._gpu_hosts(newcomers)
        for address in newcomers:
            number = len(self._all)
            seed = int(np.random.SeedSequence([self.options.seed, number]).generate_state(1)[0])
            self._all.append(
                _Island(
                    number,
                    replace(
                        self.options,
                        seed=seed,
                        workers=self.options.workers or threads[address],
                        callers_gpu=self._next_place_on(hosts.get(address)),
                    ),
                    hosts.get(address),
                )
            )
            self._alive[address] = self._all[-1]
        if threads and (self._model is None or self._model.status != "finished"):
            # Not broadcast: Dask's memory manager would drop the copies. Each island fetches it once.
            self._model = self._client.scatter(self.problem, hash=False)

    def _gpu_hosts(self, addresses: list[str]) -> dict[str, Any]:
        if not addresses or self.options.device == "cpu":
            return {}
        return self._client.run(gpu_host, workers=addresses, on_error="ignore")

    def _next_place_on(self, host: object) -> int:
        """The first that no living island has. An island takes the GPU of that number, counting round."""
        taken = {island.options.callers_gpu for island in self._alive.values() if island.host == host}
        return min(set(range(len(taken) + 1)) - taken)

    def _require_same_version(self, addresses: list[str]) -> None:
        """A worker that is lost meanwhile is left to the next census."""

        def version() -> str:  # A local function travels whole, so a worker without gpudive can run it.
            from gpudive._about import VERSION

            return VERSION

        for address, found in self._client.run(version, workers=addresses, on_error="return").items():
            if isinstance(found, ImportError) or (isinstance(found, str) and found != _about.VERSION):
                has = f"gpudive {found}" if isinstance(found, str) else "no gpudive"
                raise ImportError(
                    f"the Dask worker {address} has {has}; install version {_about.VERSION} there"
                )

    def _lose(self, island: _Island) -> None:
        if island.future is not None:
            island.future.cancel()
            self._left, island.future = self._left + island.dives, None

    def _dispatch(self) -> None:
        idle = [(address, island) for address, island in self._alive.items() if island.future is None]
        best, seconds = self.incumbents.best, self.stop.remaining() - _RETURN_SECONDS - self.kept_back
        length = min(max(_ROUND_SHARE * self.stop.elapsed(), _SHORTEST_ROUND), _LONGEST_ROUND)
        for waiting, (address, island) in zip(range(len(idle), 0, -1), idle, strict=True):
            if self._left <= 0 or seconds <= 0 or self._proof:
                return
            hints = [self._suggested.pop(0) for _ in range(len(self._suggested))]
            if best and best is not island.has:
                hints.append(("islands", pack(best.x), False))
            island.has = best
            island.dives = (
                self._left if self._left == math.inf else min(ROUND_DIVES, math.ceil(self._left / waiting))
            )
            self._left -= island.dives if self._left < math.inf else 0
            order = Order(
                self._name,
                island.number,
                island.dives,
                seconds,
                length if self.options.timed else math.inf,
                hints,
            )
            model = None if island.has_model else self._model
            island.future = self._client.submit(
                play_round, model, island.options, order, workers=[address], pure=False
            )
            island.future.add_done_callback(lambda _, ended=self._round_ended: ended.set())

    def _collect(self) -> None:
        for island in self._busy():
            if not island.future.done():
                continue
            try:
                news = island.future.result(timeout=_CENSUS_SECONDS * 4)
            except (self._distributed.KilledWorker, self._distributed.CancelledError, TimeoutError):
                news = None
            island.has_model = news is not None
            if news is None:
                self._lose(island)
            else:
                island.future = None
                self._absorb(island, news)

    def _absorb(self, island: _Island, news: News) -> None:
        island.news, now, before = news, self.stop.elapsed(), self.ledger.dives
        self._first_news = self._first_news or now
        self.ledger.extend(
            [(move, now + seconds, trials) for move, seconds, trials in news.waves], news.moves
        )
        self._left += island.dives - (self.ledger.dives - before)
        self._messages += news.warnings
        if news.best is not None:
            x, known = unpack(news.best, len(self.problem.c)), self.incumbents.best
            self.incumbents.offer(x, f"island {island.number}")
            island.has = (
                self.incumbents.best
                if self.incumbents.best is not known
                else self.incumbents.checked(x, "pool")
            )
        if news.status in _PROOFS:
            self._proof = news.status

    def _end(self) -> None:
        with suppress(Exception):  # The cluster may be gone; what has been reported is kept regardless.
            self._client.run(end_run, self._name, workers=list(self._alive), on_error="ignore")
        with suppress(Exception):
            self._distributed.wait([island.future for island in self._busy()], timeout=_RETURN_SECONDS)
        with suppress(Exception):
            self._collect()
        for island in self._busy():
            with suppress(Exception):
                self._lose(island)
        self._model = None

    def bound(self) -> float | None:
        bounds = [island.news.bound for island in self._all if island.news and island.news.bound is not None]
        return (min if self.problem.maximize else max)(bounds, default=None)

    def result(self) -> Result:
        best, news = self.incumbents.best, [island.news for island in self._all if island.news]
        status = "feasible" if best else "no_solution"
        if self._proof and (self._proof == "infeasible") == (best is None):
            status = self._proof
        return Result(
            status,
            distinct(self.problem, [best, *(island.has for island in self._all)]),
            settled_bound(self.problem, status, best, self.bound()),
            trace=list(self.incumbents.trace),
            dives=DiveLog(self.ledger.waves, 1.0),
            moves=self.ledger.moves,
            device="cuda" if any(item.device == "cuda" for item in news) else "cpu",
            seconds=self.stop.elapsed(),
            time_split={part: sum(item.time_split[part] for item in news) for part in TIME_PARTS},
            interrupted=self.interrupted,
        )
