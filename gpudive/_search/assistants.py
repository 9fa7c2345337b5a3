"""HiGHS at work for the search. It cannot be interrupted, so it runs in processes that can be ended."""

import math

from gpudive._apart import Assistant, Host
from gpudive._mip.highs import HighsSolver
from gpudive._mip.solver import Assignment, Reply
from gpudive._model.types import Floats
from gpudive._options import usable_cores
from gpudive._search import parameters as tuned
from gpudive._search.records import Report, Verdict
from gpudive._search.shared.state import SharedState
from gpudive._search.sub_models import SubModel
from gpudive._search.worker import Worker


class Assistants:
    """The processes of one search. A task takes one in its worker's turn, and gives it back in another."""

    def __init__(self) -> None:
        self._idle: list[Assistant] = []
        self._taken: list[Assistant] = []
        self._most = max(1, usable_cores() // 2)
        self.have_failed = False  # No process starts, or HiGHS has crashed on this model.

    def are_of_use(self, shared: SharedState, worker: Worker) -> bool:
        """Their time cannot be counted, so only a run with a time limit uses them."""
        has_time = tuned.Highs.LEAST_SECONDS_LEFT < worker.stop.remaining() < math.inf
        has_room = len(self._taken) < min(self._most, max(1, shared.workers // 2))
        is_due = shared.has_stalled and shared.dives_allowed == math.inf
        return has_time and has_room and is_due and not self.have_failed

    def take(self) -> Assistant:
        self._taken.append(self._idle.pop() if self._idle else Assistant())
        return self._taken[-1]

    def give_back(self, assistant: Assistant) -> None:
        self._taken.remove(assistant)
        self._idle.append(assistant)

    def rest(self) -> None:
        for assistant in self._idle + self._taken:
            assistant.end()

    def solve(self, worker: Worker, assistant: Assistant, job: "Job") -> Report:
        is_closed = False
        with worker.clock.timing("sub_mip"):
            try:
                if assistant.start(worker.stop):
                    job.begin()
                    outcome = assistant.call(HighsSolver.carry_out, job.assignment, Host(job))
                    is_closed = outcome.status == "optimal"
                else:
                    self.have_failed = True
            except Exception:  # The process has been killed or has died, or HiGHS has raised.
                self.have_failed |= not worker.stop.due()
                assistant.end()
        report = job.sub_model.report_of(job.found)
        report.verdict = Verdict.CLOSED if is_closed else Verdict.TOO_HARD
        return report


class Job:
    """One search of a sub-model, and the solver's listener during it."""

    def __init__(self, worker: Worker, sub_model: SubModel, start: Floats | None, seconds: float) -> None:
        self.sub_model, self._stop, self._seconds = sub_model, worker.stop, seconds
        self.found: Floats | None = None
        self._ends_at = math.inf
        own_start = None if start is None else start[sub_model.columns]
        self.assignment = Assignment(sub_model.model, own_start, worker.seed() % 2**31, gap=0.0)

    def begin(self) -> None:
        self._ends_at = self._stop.elapsed() + self._seconds

    def seconds_left(self) -> float:
        return min(self._ends_at - self._stop.elapsed(), self._stop.remaining())

    def take_solution(self, x: Floats) -> None:
        self.found = x

    def take_bound(self, bound: float) -> Reply:
        return Reply(self.seconds_left() <= 0, None)
