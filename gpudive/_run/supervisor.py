"""The caller's side of a run: its thread only watches, so that Ctrl-C and callbacks are always prompt."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from queue import Empty

import numpy as np

from gpudive import _native
from gpudive._model.check import tidy
from gpudive._model.problem import Problem
from gpudive._model.types import Floats
from gpudive._options import Options
from gpudive._result.result import Result, Solution, bare_result
from gpudive._run.incumbents import Incumbents
from gpudive._run.memory import Lessons, Prior
from gpudive._search.helpers.floor import Floor
from gpudive._search.ledger import Ledger

_POLL_SECONDS = 0.02
_ROUGH_TOLERANCE = 1e-3

Watch = Callable[[Solution | None], object]  # Gets each incumbent, and None in between.


class BaseRun(ABC):
    def __init__(self, problem: Problem, options: Options, stop: _native.Stop) -> None:
        self.problem, self.options, self.stop = problem, options, stop
        self.incumbents = Incumbents(problem, stop)
        self.ledger = Ledger()
        self.prior: Prior | None = None
        self.interrupted = False
        self.is_stopped = False  # By the caller's rule.
        self.kept_back = 0.0  # The seconds at the end of the time limit that belong to the final LP.

    @property
    def is_halted(self) -> bool:
        """Whether the caller wants it to end, so that no proof may follow."""
        return self.interrupted or self.is_stopped

    @property
    @abstractmethod
    def rooted_at(self) -> float | None:
        """When the dives first had a root LP to go by."""

    @abstractmethod
    def suggest(self, source: str, x: Floats, relaxed: bool = False) -> bool:
        """Gives the search a point in the user's variables, from any thread. True if it is feasible."""

    @abstractmethod
    def advance(self, dives: float, watch: Watch) -> None:
        """Searches until the dives or the time are used up. Called again, it goes on."""

    @abstractmethod
    def bound(self) -> float | None: ...

    @abstractmethod
    def result(self) -> Result: ...

    @property
    def is_tightening(self) -> bool:
        """Whether cuts are still raising the bound."""
        return False

    def recall(self, prior: Prior) -> None:
        """Before the search: takes up what earlier runs on similar models have left."""
        self.prior = prior
        for x in map(np.nan_to_num, prior.solutions):
            if _is_plausible(self.problem, x):
                self.incumbents.offer(tidy(self.problem, x), Prior.LABEL)
        if self.incumbents.best:
            self.suggest(self.incumbents.best.move, self.incumbents.best.x)

    def lessons(self) -> Lessons:
        """After the search: what a later run can go by, apart from the solutions."""
        return Lessons()

    def near_misses(self) -> list[Floats]:
        """After the search: points in the user's variables that have come close to being solutions."""
        return []

    def release_core(self) -> None:  # noqa: B027
        """Lets one of this machine's workers leave. `advance` ends with the last one."""

    def resume(self) -> None:  # noqa: B027
        """Calls those workers back, for the next `advance`."""

    def make_way(self) -> None:
        """Called many times a second: ends the search once the final LP is due, if it has work to do."""
        best = self.incumbents.best
        if best and best.move != Floor.LABEL and self.stop.remaining() < self.kept_back:
            self.stop.request()

    def close(self) -> None:  # noqa: B027
        """After the last `advance`: gives back what the run holds on a GPU."""

    def stalled(self, ratio: float = 2) -> bool:
        """Whether the run has stalled, by the user's objective. The root LP counts as a gain, and a run
        without a solution is given a second more."""
        if self.rooted_at is None:
            return False
        now, began = (
            self.stop.elapsed(),
            self.rooted_at if self.incumbents.best else 0.75 + 2 * self.rooted_at,
        )
        return now > ratio * began and self.incumbents.gains.have_stalled(now, ratio)

    def supervise(self, job: Callable[[], None], watch: Watch) -> None:
        """Runs `job` on another thread. However this ends, that thread has ended first."""
        failures: list[BaseException] = []
        ended = threading.Event()

        def guarded() -> None:
            try:
                job()
            except BaseException as error:
                failures.append(error)
            finally:
                ended.set()
                self.incumbents.news.put(None)

        thread = threading.Thread(target=guarded, name="gpudive")
        try:
            try:
                thread.start()
            except RuntimeError:  # With no thread to be had, nothing is watched until the job has ended.
                guarded()
            while not ended.is_set():
                try:
                    found = self.incumbents.news.get(timeout=_POLL_SECONDS)
                except Empty:
                    found = None
                self.stop.request_if_due()
                watch(found)
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            while thread.is_alive():
                try:
                    if not ended.is_set():
                        self.stop.request()
                    if ended.wait(_POLL_SECONDS):
                        thread.join()
                except KeyboardInterrupt:  # A second Ctrl-C must not lose what the first one kept.
                    self.interrupted = True
        self.pass_on_news(watch)
        if failures and isinstance(failures[0], KeyboardInterrupt):
            self.interrupted = True
        elif failures:
            raise failures[0]

    def fall_back_on_zero(self) -> None:
        """For dives that end with nothing, as they do when a limit comes before a large model is prepared."""
        problem = self.problem
        if self.incumbents.best is None and _is_plausible(problem, zero := np.zeros(len(problem.c))):
            self.incumbents.offer(tidy(problem, zero), "zero")

    def salvage(self) -> Result:
        """The incumbent alone, for when the whole result cannot be put together."""
        best = self.incumbents.best
        return bare_result(
            [best] if best else [], self.incumbents.trace, self.stop.elapsed(), self.interrupted
        )

    def pass_on_news(self, watch: Watch) -> None:
        while not self.incumbents.news.empty():
            try:
                watch(self.incumbents.news.get())
            except KeyboardInterrupt:
                self.interrupted = True


def _is_plausible(problem: Problem, x: Floats) -> bool:
    """A rough test of the rows, which spares most hopeless points the time of the check."""
    activity = problem.A @ x
    room = _ROUGH_TOLERANCE * (1 + np.abs(activity))
    is_broken = (problem.row_lower > activity + room) | (problem.row_upper < activity - room)
    is_broken[problem.indicators[:, 0]] = False
    return not is_broken.any()
