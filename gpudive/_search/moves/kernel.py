"""A sub-MIP around the LP with cuts, wherever the incumbent is."""

import numpy as np

from gpudive._kernels import layout
from gpudive._search import parameters as tuned
from gpudive._search.moves.base import PlainMove, Urgency
from gpudive._search.records import Report, Task
from gpudive._search.shared.state import SharedState
from gpudive._search.sub_models import solve_sub_mip
from gpudive._search.worker import Worker


class Kernel(PlainMove):
    """Holds the integers that the LP leaves unused, and some of those that it uses fully."""

    name = "lp-kernel"
    weight = 0.4
    first_seconds = 0.1
    endurance = tuned.Scheduling.DIVE_ENDURANCE

    def urgency(self, shared: SharedState, worker: Worker) -> Urgency:
        return Urgency.BY_MERIT if shared.root_lp.tight_point else Urgency.NEVER

    def run(self, worker: Worker, task: Task[None]) -> Report:
        root_data, guide = worker.root_data, worker.root_lp.guide
        integer = root_data.model.integer
        lower = np.where(integer, np.floor(guide + layout.SETTLED), root_data.lower)
        upper = np.where(integer, np.ceil(guide - layout.SETTLED), root_data.upper)
        subproblem = worker.within(
            np.maximum(lower, root_data.lower), np.minimum(upper, root_data.upper), worker.root_lp.x
        )
        if subproblem is None:
            return Report.empty(layout.DEAD_END)
        report = solve_sub_mip(worker, subproblem, worker.root_lp.x, np.inf, 2 * task.patience)
        report.verdict = None
        return report
