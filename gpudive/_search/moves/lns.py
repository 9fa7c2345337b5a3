"""Large neighbourhood search: any neighbourhood of the current solution, searched by any subsolver."""

from gpudive._search.moves.base import Move, Urgency
from gpudive._search.neighbourhoods.base import Neighbourhood
from gpudive._search.records import Claim, Report, Task
from gpudive._search.shared.state import SharedState
from gpudive._search.subsolvers.base import Subsolver
from gpudive._search.worker import Worker


class Lns(Move[Claim]):
    def __init__(
        self,
        name: str,
        neighbourhood: Neighbourhood,
        subsolver: Subsolver[Claim],
        for_long_runs: bool = False,
    ) -> None:
        """A move `for_long_runs` waits for the first descent."""
        self.is_for_long_runs = for_long_runs
        self.name, self._neighbourhood, self._subsolver = name, neighbourhood, subsolver
        self.size, self.largest_share, self.dives = subsolver.size, subsolver.largest_share, subsolver.dives
        self.size_step = subsolver.size_step
        self.first_seconds = subsolver.first_seconds

    def urgency(self, shared: SharedState, worker: Worker) -> Urgency:
        self.weight = self._subsolver.weight(shared.root_data)
        self.endurance = self._subsolver.endurance(shared.root_data)
        if self.is_for_long_runs and shared.is_early:
            return Urgency.NEVER
        can_run = shared.improvable and self._subsolver.is_ready(shared, worker)
        return Urgency.BY_MERIT if can_run and self._neighbourhood.exists(shared) else Urgency.NEVER

    def claim(self, shared: SharedState) -> Claim:
        return self._subsolver.claim()

    def run(self, worker: Worker, task: Task[Claim]) -> Report:
        return self._subsolver.run(worker, task, self._neighbourhood)

    def account(self, shared: SharedState, task: Task[Claim], report: Report, seconds: float) -> None:
        self._subsolver.account(task.claimed)

    def rest(self) -> None:
        self._subsolver.rest()
