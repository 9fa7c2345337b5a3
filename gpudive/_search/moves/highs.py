"""HiGHS on the whole model, once the search's own moves have stalled."""

from gpudive._apart import Assistant
from gpudive._mip.solver import Reply
from gpudive._model.tolerances import margin
from gpudive._model.types import Floats
from gpudive._search import parameters as tuned
from gpudive._search.assistants import Assistants, Job
from gpudive._search.moves.base import Move, Urgency
from gpudive._search.records import Report, Task, Verdict
from gpudive._search.shared.state import Hint, SharedState
from gpudive._search.sub_models import SubModel
from gpudive._search.worker import Worker


class _Exchange(Job):
    """It hands each solution to the search at once, and tells HiGHS of the search's incumbents."""

    def __init__(self, worker: Worker, shared: SharedState, seconds: float) -> None:
        self._shared, self._told = shared, shared.pool.best
        x = self._told.x if self._told else None
        subproblem = worker.root_data.subproblem
        super().__init__(
            worker, SubModel(worker, subproblem, worker.root_lp.x if x is None else x), x, seconds
        )

    def take_solution(self, x: Floats) -> None:
        point = self.sub_model.whole_point(x)
        if self._shared.root_data.model.objective(point) < self._shared.cutoff - margin(self._shared.cutoff):
            self.found = x
            self._shared.hints.append(Hint(WholeHighs.name, point))

    def take_bound(self, bound: float) -> Reply:
        best, told = self._shared.pool.best, self._told
        self._told = best
        news = best.x[self.sub_model.columns] if best and best is not told else None
        return Reply(self.seconds_left() <= 0, news)


class WholeHighs(Move[tuple[Assistant, SharedState, float]]):
    name = "highs-whole"
    weight = tuned.Highs.WHOLE_WEIGHT

    def __init__(self, assistants: Assistants) -> None:
        self._assistants = assistants
        self._running = False
        self._has_closed = False

    def urgency(self, shared: SharedState, worker: Worker) -> Urgency:
        if self._running or self._has_closed or not len(shared.root_data.integers):
            return Urgency.NEVER
        if sum(shared.root_data.model.matrix.shape) > tuned.Highs.LARGEST_WHOLE:
            return Urgency.NEVER
        has_time = (
            shared.elapsed > tuned.Highs.WHOLE_DELAY and worker.stop.remaining() > tuned.Highs.LEAST_WHOLE
        )
        return Urgency.BY_MERIT if has_time and self._assistants.are_of_use(shared, worker) else Urgency.NEVER

    def claim(self, shared: SharedState) -> tuple[Assistant, SharedState, float]:
        self._running = True
        return (
            self._assistants.take(),
            shared,
            max(tuned.Highs.WHOLE_SHARE * shared.elapsed, tuned.Highs.LEAST_WHOLE),
        )

    def run(self, worker: Worker, task: Task[tuple[Assistant, SharedState, float]]) -> Report:
        assistant, shared, seconds = task.claimed
        return self._assistants.solve(worker, assistant, _Exchange(worker, shared, seconds))

    def account(
        self,
        shared: SharedState,
        task: Task[tuple[Assistant, SharedState, float]],
        report: Report,
        seconds: float,
    ) -> None:
        self._running = False
        self._has_closed = report.verdict is Verdict.CLOSED
        self._assistants.give_back(task.claimed[0])

    def rest(self) -> None:
        self._assistants.rest()
