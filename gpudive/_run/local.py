"""One run on this machine: preparation, worker threads, and the result."""

import math
import threading
from collections import Counter, deque
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from gpudive import _native
from gpudive._clock import WallClock, WorkClock
from gpudive._cores import usable_cores
from gpudive._model.box import box_bound_of
from gpudive._model.check import tidy
from gpudive._model.deadline import OutOfTime, check_time
from gpudive._model.errors import warn
from gpudive._model.presolve import Presolved
from gpudive._model.problem import Problem
from gpudive._model.types import Floats
from gpudive._options import Options
from gpudive._result.bounds import tightest
from gpudive._result.dives import TIME_PARTS, DiveLog
from gpudive._result.result import Result, Solution, distinct, settled_bound
from gpudive._run.gate import Form, FormOutlet
from gpudive._run.memory import Lessons
from gpudive._run.supervisor import BaseRun, Watch
from gpudive._run.threads import run_on_threads
from gpudive._scip import library
from gpudive._search import gates
from gpudive._search.devices import Devices
from gpudive._search.entries import FIRST, Entry, Percent
from gpudive._search.helpers.presolve import PresolveAgain
from gpudive._search.leader import leader_of, led_by
from gpudive._search.moves.memory import AdaptMemory
from gpudive._search.search import Search
from gpudive._search.shared.root_data import RootData
from gpudive._search.shared.state import Hint, Seats, SharedState
from gpudive._search.table import adaptive_table, paper_table
from gpudive._search.turns import Turns
from gpudive._search.worker import Worker

Bounds = tuple[Floats, Floats]
_ADAPTED = 3  # Of the solutions of earlier models, the newest first.
_POOL_SECONDS = 0.15  # For checking the pool's solutions at the end of a run that must end.


class Run(BaseRun):
    """It has one search at a time. An outdated one is followed by another, on a new form of the model."""

    _CARRIED_AS = "presolve"  # The move under which a new search takes up the incumbent.

    def __init__(self, problem: Problem, options: Options, stop: _native.Stop) -> None:
        super().__init__(problem, options, stop)
        self.devices = Devices(options, problem.A.nnz)
        self.form: Form | None = None
        self.search: Search | None = None
        self.infeasible = False
        self.dive_unit = 1.0  # What turns an objective in the ledger into the user's.
        self.lock_seconds = 0.0  # For which the workers have held their turns.
        self._bound = box_bound_of(problem)  # What is known apart from the present search.
        self._earlier_split: Counter[str] = Counter()  # Of the workers of earlier searches.
        self._first_root_at: float | None = None
        self._workers: list[Worker] = []
        self._rng = np.random.default_rng(options.seed)
        # PDHG gains from threads only while other workers leave cores idle, so it gets at most half.
        self._thread_pool = _native.ThreadPool(min(options.threads, usable_cores()) // 2 - 1)
        self._hints: deque[Hint] = deque()
        self._early: list[tuple[str, Floats, bool, Bounds | None]] = []  # Suggestions before presolve.
        self._adapt_memory: AdaptMemory | None = None  # That of the first search.
        self._memory_has_paid = True
        self._seats = Seats(options.threads)
        self._presolve_again: PresolveAgain | None = None  # That of the present search.
        self._is_reduced = False  # Whether presolve has made the present form.
        self._carried: Floats | None = None  # A solution of the next form, from the last search.
        self._is_paused = False
        self._lock = threading.Lock()

    def suggest(self, source: str, x: Floats, relaxed: bool = False, bounds: Bounds | None = None) -> bool:
        feasible = not relaxed and self.incumbents.offer(tidy(self.problem, x), source)
        with self._lock:
            self._early.append((source, x, relaxed, bounds))
            self._pass_on_suggestions()
        return feasible

    def _pass_on_suggestions(self) -> None:
        while self.form and self._early:
            source, x, relaxed, bounds = self._early.pop(0)
            own_bounds = self.form.project_bounds(*bounds) if bounds else None
            self._hints.append(Hint(source, self.form.project(x), relaxed, own_bounds))

    @property
    def rooted_at(self) -> float | None:
        return self._first_root_at or (self.search.shared.lp_points.first_at if self.search else None)

    @property
    def finished(self) -> bool:
        """Whether nothing is left to find."""
        return self.infeasible or (self.search is not None and self.search.shared.finished)

    @property
    def is_tightening(self) -> bool:
        return self.search is not None and self.search.shared.cuts.is_tightening

    def release_core(self) -> None:
        self._seats.count -= 1
        self._seats.are_shared = True

    def resume(self) -> None:
        self._seats.count = self.options.threads

    def close(self) -> None:
        self.devices.close()

    def pause(self) -> None:
        """Makes `search_for` return once the tasks under way have ended."""
        self._is_paused = True
        if self.search:
            self.search.pause()

    def messages(self) -> list[str]:
        """The warnings that have not been given yet."""
        return self.devices.messages()

    def advance(self, dives: float, watch: Watch) -> None:
        self.supervise(lambda: self.search_for(dives), watch)
        for message in self.messages():
            warn(message)

    def search_for(self, dives: float) -> None:
        self._is_paused, last = False, self.ledger.dives + dives
        while True:
            self._search_once(last - self.ledger.dives)
            is_outdated = self._review()
            if not is_outdated or self.ledger.dives >= last or self.stop.due() or self._is_paused:
                return

    def _review(self) -> bool:
        """After the workers have returned: whether another search is to follow."""
        return self.search is not None and self.search.shared.is_outdated

    def _search_once(self, dives: float) -> None:
        # A claim of infeasibility must also hold without presolve's arithmetic.
        for reduce in (self.options.features.presolve, False):
            if self.search is None or self.search.shared.is_outdated:
                with suppress(OutOfTime):
                    self._prepare(reduce)
            if self.search is not None and not self.infeasible:
                self._work(self.search, dives)
                self.infeasible = self.search.shared.bounds.infeasible
            if not self.infeasible:
                return
            self.search = self.form = None
            self._hints.clear()

    def _new_form(self, reduce: bool) -> Form:
        reduced = self._presolve_again.reduced if self._presolve_again and reduce else None
        self._presolve_again, self._is_reduced = None, reduce
        self._carried = reduced.start if reduced else None
        return reduced.form if reduced else Presolved(self.problem, reduce, self.stop)

    def _table(self, form: Form, shared: SharedState) -> list[Entry]:
        if self.options.strategy == "paper":
            return paper_table()
        table = self.devices.entries_for(shared) + adaptive_table(self.devices)
        if self.prior and self.search is None:
            solutions = self.prior.solutions[: _ADAPTED if self.prior.lessons.adapts_well else 1]
            self._adapt_memory = AdaptMemory([form.project(x) for x in solutions])
            table.insert(0, Entry(self.prior.LABEL, FIRST, [self._adapt_memory]))
            if shared.has_deadline and not gates.is_small(shared):
                table = led_by(self.prior.lessons.leader, table)
        if isinstance(form, Presolved) and self._is_reduced:
            self._presolve_again = PresolveAgain(form)
            needs = [gates.has_many_dives, gates.no_blocks_lead]
            table.append(Entry("presolve", Percent(10, 10, 10, 10), [self._presolve_again], needs))
        return table

    def _suffices(self, objective: float, bound: float) -> bool:
        """In the user's terms."""
        return self.options.accepts(objective, bound)

    def _prepare(self, reduce: bool) -> None:
        """Leaves a new search or a claim of infeasibility, unless time runs out."""
        options, stop, self.infeasible = self.options, self.stop, False
        check_time(stop)
        form = self._new_form(reduce)
        self.infeasible = form.infeasible
        if self.infeasible:
            return
        _release_memory_of(form)
        rngs = self._rng.spawn(options.threads)
        seed = int(rngs[0].integers(2**62))
        root_data = RootData(
            form.model, seed, probing=options.features.presolve, stop=stop, tuned=options.features.parameters
        )
        self.infeasible = root_data.infeasible
        if self.infeasible:
            return
        _release_memory_of(form)
        clock_type, own_stop, workers = WallClock if options.timed else WorkClock, stop.part(), []
        outlet = FormOutlet(form, self.incumbents, self._suffices)
        shared = SharedState(root_data, options, own_stop, outlet, self.ledger, self._hints, self._seats)
        for rng in rngs:
            check_time(stop)
            workers.append(Worker(shared.root_lp, rng, clock_type(own_stop), self._thread_pool))
        search = Search(shared, self._table(form, shared), options, self.devices)
        if self.prior:
            search.scheduler.adopt(self.prior.lessons.habits)
        self._begin(search, form, workers)

    def _begin(self, search: Search, form: Form, workers: list[Worker]) -> None:
        """Keeps what the last search has found out, and hands its incumbent on."""
        self._bound, self._first_root_at = self._known_bound(), self.rooted_at
        self._earlier_split = self.time_split()
        self._judge_memory()
        self.ledger.rescale(self.dive_unit / form.user_objective(1.0))
        self.dive_unit = form.user_objective(1.0)
        with self._lock:
            self._hints.clear()  # They are on the columns of the last form.
            if self.search and self.incumbents.best:
                self._early.insert(0, (self._CARRIED_AS, self.incumbents.best.x, False, None))
                if self._carried is not None:
                    self._hints.append(Hint(self._CARRIED_AS, self._carried))
            self.search, self.form, self._workers = search, form, workers
            self._pass_on_suggestions()

    def _work(self, search: Search, dives: float) -> None:
        search.allow(dives)
        library.print_errors_without_python()  # SoPlex reports through SCIP.
        shared, workers, timed = search.shared, self._workers, self.options.timed
        turns = Turns([worker.clock.work_so_far for worker in workers], ordered=not timed)

        def work(index: int) -> None:
            try:
                search.work(workers[index], turns, index)
                if timed and (shared.finished or shared.is_outdated):
                    workers[index].stop.request()  # The tasks of the others are of no more use.
            except BaseException:
                self.stop.request()
                raise
            finally:
                turns.leave(index)

        try:
            with self.devices.at_work(shared, workers[0].stop):
                run_on_threads(work, len(workers), turns.leave)
            search.conclude(workers[0])
        finally:
            self._thread_pool.rest()
            self.lock_seconds += turns.held_seconds

    def search_and_form(self) -> tuple[Search | None, Form | None]:
        """The two belong together, even while another thread begins a new search."""
        with self._lock:
            return self.search, self.form

    def lessons(self) -> Lessons:
        self._judge_memory()
        leader = leader_of(self.ledger) or (self.prior.lessons.leader if self.prior else None)
        return Lessons(self.search.scheduler.habits() if self.search else {}, self._memory_has_paid, leader)

    def _judge_memory(self) -> None:
        """At the end of the first search, since its objectives are in that search's units."""
        if self._adapt_memory and self.search:
            self._memory_has_paid = self._adapt_memory.has_paid(self.search.shared)
            self._adapt_memory = None

    def _known_bound(self) -> float | None:
        search, form = self.search_and_form()
        bounds = [self._bound]
        if search and form and search.shared.bounds.objective > -math.inf:
            bounds.append(form.user_objective(search.shared.bounds.objective))
        return tightest(bounds, self.problem.maximize)

    def bound(self) -> float | None:
        return self._known_bound()

    def time_split(self) -> Counter[str]:
        split = Counter(self._earlier_split)
        for worker in self._workers:
            split.update(dict(worker.clock.split))
        return split

    def add_seconds(self, split: Mapping[str, float]) -> None:
        """Counts work that was done for this run outside its own searches."""
        self._earlier_split.update(split)

    def _checked_pool(self) -> list[Solution | None]:
        """On a huge model, each check takes long enough to delay a run that must end."""
        search, form = self.search, self.form
        must_end = self.is_halted or self.options.timed
        deadline = self.stop.elapsed() + _POOL_SECONDS if must_end else math.inf
        return [
            self.incumbents.checked(form.restore(member.x), "pool")
            for member in (search.shared.pool.members if search else [])
            if form and self.stop.elapsed() < deadline
        ]

    def near_misses(self) -> list[Floats]:
        search, form = self.search_and_form()
        if search is None or form is None:
            return []
        failed, root_lp = search.shared.infeasible_points, search.shared.root_lp
        points = [
            failed.near_miss,
            *(each.x for each in failed.to_repair),
            root_lp.x if root_lp.guided else None,
        ]
        return [form.restore(x) for x in points if x is not None]

    def _status(self) -> str:
        if self.incumbents.best is None:
            return "infeasible" if self.infeasible else "no_solution"
        if self.search and self.search.shared.bounds.unbounded:
            return "unbounded"
        return "optimal" if self.search and self.search.shared.optimal else "feasible"

    def result(self) -> Result:
        best, status, split = self.incumbents.best, self._status(), self.time_split()
        return Result(
            status,
            distinct(self.problem, [best, *self._checked_pool()] if best else []),
            settled_bound(self.problem, status, best, self.bound()),
            trace=list(self.incumbents.trace),
            dives=DiveLog(self.ledger.waves, self.dive_unit),
            moves=self.ledger.moves,
            device=self.devices.name,
            seconds=self.stop.elapsed(),
            time_split={part: float(split[part]) for part in TIME_PARTS},
            interrupted=self.interrupted,
        )


def _release_memory_of(form: Form) -> None:
    """What the preparation of a large model has left free."""
    if form.model.matrix.nnz > 100_000:
        _native.release_free_memory()
