"""Proves a model unbounded. An unbounded relaxation alone proves nothing."""

import numpy as np

from gpudive._lp.root import SimplexRoot
from gpudive._search.shared.pool import Solution
from gpudive._search.worker import Worker


def is_unbounded_at(worker: Worker, solution: Solution) -> bool:
    """With its switches held, the model is a plain MIP. A feasible MIP is unbounded if its LP is."""
    root_data = worker.root_data
    if worker.root_lp.simplex_root.status != "unbounded":
        return False
    free = np.ones(len(solution.x), bool)
    free[root_data.model.switches.binary] = False
    subproblem = worker.subproblem(free, solution.x)
    if subproblem is None or not len(subproblem.free):
        return False
    root = SimplexRoot(root_data.relax(subproblem), worker.clock).advance(np.inf)
    return root.status == "unbounded"
