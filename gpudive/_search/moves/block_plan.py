"""Turns the plan that a pass over the blocks has ended with into a solution."""

from gpudive._model.types import Floats
from gpudive._search.activity import Move
from gpudive._search.completion import checked
from gpudive._search.helpers.negotiate import Rounds
from gpudive._search.records import Report, Task
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


class FinishPlan(Move[Floats]):
    is_whole_dive = True

    def __init__(self, rounds: Rounds) -> None:
        self._rounds = rounds

    def has_task(self, shared: SharedState) -> bool:
        return bool(self._rounds.finished)

    def claim(self, shared: SharedState, worker: Worker) -> Floats:
        return self._rounds.finished.pop()

    def run(self, worker: Worker, task: Task[Floats]) -> Report:
        return Report.of_one(checked(worker, task.claimed), len(worker.root_data.integers))

    def account(self, shared: SharedState, task: Task[Floats], report: Report, seconds: float) -> None:
        if report.solution is not None and report.solution is shared.pool.best:
            self._rounds.has_won = True
            shared.note_progress()
            if shared.root_data.has_harsh_penalties(report.solution.objective - shared.penalty_paid):
                shared.decomposition.planned_at = shared.decomposition.planned_at or shared.spent
                shared.has_dived = True
            if not shared.is_far_above_bound:
                shared.decomposition.is_building = False
