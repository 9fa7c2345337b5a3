"""Trees with limited work, on a neighbourhood whose size follows how hard the last ones were."""

from gpudive._kernels import layout
from gpudive._kernels.tables import Subproblem
from gpudive._search import parameters as tuned
from gpudive._search.neighbourhoods.base import Neighbourhood, subproblem_of
from gpudive._search.records import Report, Task
from gpudive._search.shared.root_data import RootData
from gpudive._search.sub_models import solve_by_conflicts, solve_sub_mip
from gpudive._search.subsolvers.base import Subsolver
from gpudive._search.worker import Worker


class SubMip(Subsolver[None]):
    """Branch and cut."""

    largest_share = 1.0
    first_seconds = 0.03

    def __init__(self, patience: float, size: int = 30) -> None:
        """`patience` is its share of the time that a slow move may take."""
        self._patience, self.size = patience, size

    def endurance(self, root_data: RootData) -> float:
        return tuned.Scheduling.LONG_ENDURANCE

    def claim(self) -> None:
        return None

    def run(self, worker: Worker, task: Task[None], neighbourhood: Neighbourhood) -> Report:
        subproblem = subproblem_of(worker, task, neighbourhood)
        if subproblem is None:
            return Report.empty(layout.DEAD_END)
        # A solution of equal value lets the current one cross a plateau.
        crosses = worker.root_data.has_plateaus and worker.rng.random() < tuned.SubModels.PLATEAU_SHARE
        cutoff = task.cutoff + crosses * worker.root_data.objective_step
        report = self._solve(worker, task, subproblem, cutoff)
        report.last = report.solution
        return report

    def _solve(self, worker: Worker, task: Task[None], subproblem: Subproblem, cutoff: float) -> Report:
        assert task.current
        return solve_sub_mip(worker, subproblem, task.current.x, cutoff, self._patience * task.patience)


class ConflictSearch(SubMip):
    """A tree that learns from conflicts. It has an LP at every node, or else only at its leaves."""

    def __init__(self, patience: float, size: int = 30, uses_lp: bool = False) -> None:
        super().__init__(patience, size)
        self._uses_lp = uses_lp

    def weight(self, root_data: RootData) -> float:
        return tuned.ConflictTrees.SUITED_FACTOR if root_data.is_combinatorial and not self._uses_lp else 1.0

    def endurance(self, root_data: RootData) -> float:
        is_promising = self._uses_lp or root_data.is_combinatorial
        return tuned.Scheduling.LONG_ENDURANCE if is_promising else tuned.Scheduling.SHORT_ENDURANCE

    def _solve(self, worker: Worker, task: Task[None], subproblem: Subproblem, cutoff: float) -> Report:
        assert task.current
        seconds = self._patience * task.patience
        return solve_by_conflicts(worker, subproblem, task.current.x, cutoff, seconds, self._uses_lp)
