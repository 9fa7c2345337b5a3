"""One run on this machine: preparation, worker threads, and the result."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable
from queue import Empty

import numpy as np

from gpudive import _native
from gpudive._incumbents import Incumbents
from gpudive._kernels import layout
from gpudive._model.check import tidy
from gpudive._model.presolve import Presolved
from gpudive._model.problem import Problem
from gpudive._model.types import Floats
from gpudive._options import Options
from gpudive._result import DiveLog, Result, Solution, settled_bound
from gpudive._search import pool
from gpudive._search.devices import Devices
from gpudive._search.leads import Lead, follow
from gpudive._search.ledger import Ledger
from gpudive._search.records import Task
from gpudive._search.repair import Repair
from gpudive._search.search import Search
from gpudive._search.terrain import Terrain
from gpudive._search.turns import Turns
from gpudive._search.worker import Worker

_POLL_SECONDS = 0.05  # How soon the caller's thread sees Ctrl-C, and how often it may redraw.

Bounds = tuple[Floats, Floats]


class Run:
    """`advance` may be called again and again; the search then goes on where it stopped."""

    def __init__(self, problem: Problem, options: Options, stop: _native.Stop) -> None:
        self.problem, self.options, self.stop = problem, options, stop
        self.incumbents = Incumbents(problem, stop)
        self.ledger = Ledger()
        self.devices = Devices(options.device, options.timed, options.threads)
        self.presolved: Presolved | None = None
        self.search: Search | None = None
        self.infeasible = self.interrupted = False
        self.workers: list[tuple[Worker, Repair]] = []
        self._leads: deque[Lead] = deque()
        self._early: list[tuple[str, Floats, bool, Bounds | None]] = []  # Suggestions that came before presolve.
        self._lock = threading.Lock()

    def suggest(self, source: str, x: Floats, relaxed: bool = False, bounds: Bounds | None = None) -> bool:
        """Gives the search a point in the user's variables, from any thread. Returns whether it is feasible."""
        feasible = not relaxed and self.incumbents.offer(tidy(self.problem, x), source)
        with self._lock:
            self._early.append((source, x, relaxed, bounds))
            self._pass_on_suggestions()
        return feasible

    def _pass_on_suggestions(self) -> None:
        while self.presolved and self._early:
            source, x, relaxed, bounds = self._early.pop(0)
            own_bounds = self.presolved.project_bounds(*bounds) if bounds else None
            self._leads.append(Lead(source, self.presolved.project(x), relaxed, own_bounds))

    @property
    def finished(self) -> bool:
        return self.infeasible or (self.search is not None and (self.search.optimal or self.search.unbounded))

    def advance(self, dives: float, watch: Callable[[Solution | None], object]) -> None:
        """Searches on other threads. `watch` runs on this one, with each incumbent, and with None in between."""
        failures: list[BaseException] = []
        ended = threading.Event()

        def lead() -> None:
            try:
                self._guarded(failures, lambda: self._search(dives, failures))
            finally:
                ended.set()
                self.incumbents.news.put(None)

        thread = threading.Thread(target=lead, name="gpudive")
        try:
            thread.start()
            while not (ended.is_set() and self.incumbents.news.empty()):
                try:
                    found = self.incumbents.news.get(timeout=_POLL_SECONDS)
                except Empty:
                    found = None
                self.devices.warn()
                watch(found)
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            if not ended.is_set():
                self.stop.request()
            self._join(thread, ended)
        while not self.incumbents.news.empty():
            watch(self.incumbents.news.get())
        if failures:
            raise failures[0]

    def _join(self, thread: threading.Thread, ended: threading.Event) -> None:
        while thread.is_alive():
            try:
                ended.wait()
                thread.join()
            except KeyboardInterrupt:  # A second Ctrl-C must not lose what the first one kept.
                self.interrupted = True

    def _guarded(self, failures: list[BaseException], job: Callable[[], None]) -> None:
        try:
            job()
        except BaseException as error:
            failures.append(error)
            self.stop.request()

    def _search(self, dives: float, failures: list[BaseException]) -> None:
        if self.search is None and not self.infeasible:
            self._prepare(self.options.features.presolve)
            if self.infeasible:  # The claim must also hold without presolve's arithmetic.
                self._prepare(False)
        search = self.search
        if search is None:
            return
        search.allow(dives)
        turns = Turns(len(self.workers), ordered=not self.options.timed)

        def work(index: int) -> None:
            self._guarded(failures, lambda: search.work(*self.workers[index], turns, index))
            turns.leave(index)
            if self.options.timed and self.finished:
                self.stop.request()

        helpers = [threading.Thread(target=work, args=(k,), name="gpudive") for k in range(1, len(self.workers))]
        for helper in helpers:
            helper.start()
        work(0)
        for helper in helpers:
            helper.join()

    def _prepare(self, reduce: bool) -> None:
        """Leaves a search, or a claim of infeasibility, or neither if time runs out."""
        options, self.infeasible = self.options, False
        if self.stop.due():
            return
        presolved = Presolved(self.problem, reduce)
        self.infeasible = presolved.infeasible
        if self.infeasible or self.stop.due():
            return
        reach = layout.ALL_ROWS if options.features.propagation else layout.SWITCHES
        terrain = Terrain(presolved.model, int(np.random.default_rng(options.seed).integers(2**62)), reach)
        if not terrain.infeasible:
            self._solve_root(presolved, terrain)
        self.infeasible = terrain.infeasible
        if self.infeasible or (self.stop.due() and terrain.root.status != "solved"):
            return

        def accept(solution: pool.Solution, move: str) -> bool:
            return self.incumbents.offer(presolved.restore(solution.x), move)

        self.workers = [(self._worker(terrain, k), Repair(terrain)) for k in range(options.threads)]
        self.devices.equip([worker for worker, _ in self.workers])
        with self._lock:
            self.presolved = presolved
            self._pass_on_suggestions()
        self.search = Search(terrain, options.strategy, options.features, accept, self.ledger, self._leads)

    def _worker(self, terrain: Terrain, index: int) -> Worker:
        rng = np.random.default_rng([self.options.seed, index])
        return Worker(terrain, rng, self.stop, self.options.timed, self.options.features)

    def _solve_root(self, presolved: Presolved, terrain: Terrain) -> None:
        terrain.solve_root(self.stop)

    def bound(self) -> float | None:
        if self.search is None or self.presolved is None or self.search.terrain.bound == -math.inf:
            return None
        return self.presolved.user_objective(self.search.terrain.bound)

    def result(self) -> Result:
        best, search, presolved = self.incumbents.best, self.search, self.presolved
        status = "feasible" if best else "infeasible" if self.infeasible else "no_solution"
        solutions = [best] if best else []
        if best and search and presolved:
            status = "unbounded" if search.unbounded else "optimal" if search.optimal else status
            others = (self.incumbents.checked(presolved.restore(m.x), "pool") for m in search.pool.members)
            solutions += [other for other in others if other and not np.allclose(other.x, best.x, atol=1e-6)]
        seconds = {part: sum(worker.seconds[part] for worker, _ in self.workers) for part in ("lp", "kernels", "sub_mip")}
        return Result(
            status,
            solutions,
            settled_bound(self.problem, status, best, self.bound()),
            trace=list(self.incumbents.trace),
            dives=DiveLog(self.ledger.waves, presolved.user_objective(1.0) if presolved else 1.0),
            moves=self.ledger.moves,
            device=self.devices.name,
            seconds=self.stop.elapsed(),
            time_split=seconds,
            interrupted=self.interrupted,
        )
