"""HiGHS on a neighbourhood, once the search's own moves have stalled."""

import math

from gpudive._apart import Assistant
from gpudive._kernels import layout
from gpudive._search import parameters as tuned
from gpudive._search.assistants import Assistants, Job
from gpudive._search.neighbourhoods.base import Neighbourhood, subproblem_of
from gpudive._search.records import Report, Task, Verdict
from gpudive._search.shared.root_data import RootData
from gpudive._search.shared.state import SharedState
from gpudive._search.sub_models import SubModel
from gpudive._search.subsolvers.base import Subsolver
from gpudive._search.worker import Worker


class Highs(Subsolver[Assistant]):
    size = tuned.Highs.FIRST_SIZE
    largest_share = 1.0
    size_step = tuned.Highs.SIZE_STEP

    def __init__(self, assistants: Assistants) -> None:
        self._assistants = assistants

    def is_ready(self, shared: SharedState, worker: Worker) -> bool:
        return self._assistants.are_of_use(shared, worker)

    def endurance(self, root_data: RootData) -> float:
        return math.inf

    def weight(self, root_data: RootData) -> float:
        return tuned.Highs.WEIGHT

    def claim(self) -> Assistant:
        return self._assistants.take()

    def run(self, worker: Worker, task: Task[Assistant], neighbourhood: Neighbourhood) -> Report:
        assert task.current
        subproblem, x = subproblem_of(worker, task, neighbourhood), task.current.x
        if subproblem is None or not subproblem.n_integers:
            return Report.empty(layout.PRUNED, Verdict.EASY)
        job = Job(worker, SubModel(worker, subproblem, x), x, tuned.Highs.PATIENCE * task.patience)
        report = self._assistants.solve(worker, task.claimed, job)
        report.last = report.solution
        return report

    def account(self, claimed: Assistant) -> None:
        self._assistants.give_back(claimed)

    def rest(self) -> None:
        self._assistants.rest()
