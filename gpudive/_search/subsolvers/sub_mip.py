"""Branch and cut with limited work, on a neighbourhood whose size follows how hard the last ones were."""

from gpudive._kernels import layout
from gpudive._search import parameters as tuned
from gpudive._search.neighbourhoods.base import Neighbourhood, grow
from gpudive._search.records import Report, Task
from gpudive._search.sub_models import solve_sub_mip
from gpudive._search.subsolvers.base import Subsolver
from gpudive._search.worker import Worker


class SubMip(Subsolver[None]):
    largest_share = tuned.SubModels.LARGEST_SHARE
    first_seconds = 0.03

    def __init__(self, patience: float, size: int = 30) -> None:
        """`patience` is its share of the time that a slow move may take."""
        self._patience, self.size = patience, size

    def claim(self) -> None:
        return None

    def run(self, worker: Worker, task: Task[None], neighbourhood: Neighbourhood) -> Report:
        assert task.current
        x = task.current.x
        shape = neighbourhood.shape(worker.root_lp, x, task.pool, worker.rng)
        subproblem = worker.subproblem(grow(worker, x, shape, task.size), x)
        if subproblem is None:
            return Report.empty(layout.DEAD_END)
        return solve_sub_mip(worker, subproblem, x, task.cutoff, self._patience * task.patience)
