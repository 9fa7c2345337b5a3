"""Where single and batched PDHG dives start, and how an exact solver finishes them."""

from dataclasses import dataclass, replace

import numpy as np

from gpudive._kernels import layout
from gpudive._kernels.tables import Subproblem
from gpudive._lp.pdhg import LpPoint
from gpudive._search import parameters as tuned
from gpudive._search import styles
from gpudive._search.fixing import fix_and_propagate
from gpudive._search.lp_diving import dive
from gpudive._search.records import DEPTH, LP_SOLVES, Report, Task
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.root_data import RootData
from gpudive._search.steering import complete_or_steer
from gpudive._search.sub_models import solve_sub_mip
from gpudive._search.worker import Worker


@dataclass(frozen=True)
class Node:
    subproblem: Subproblem
    lp_point: LpPoint
    value: float  # About that of its LP.
    size: int  # Of its LP.


def root_for_dives(worker: Worker, start: LpPoint, current: Solution | None) -> Subproblem:
    fears = _fears_penalties(worker.root_lp, current)
    return _without_penalties(worker, start) if fears else worker.root_data.subproblem


def finish(worker: Worker, task: Task, node: Node, root: Subproblem, rounds: int) -> Report:
    """Completes a node of a dive from `root`. If that fails, it lets any forbidden penalties back."""
    root_data = worker.root_data
    if worker.stop.due():
        return Report.empty(layout.STOPPED)
    penalties = root_data.penalties
    forbids_penalties = bool((root.upper[penalties] < root_data.upper[penalties]).any())
    report = _finish(worker, task, node, root, rounds, forbids_penalties)
    if report.solution is None and forbids_penalties and not worker.stop.due():
        return _finish(worker, task, _with_penalties(root_data, node), root_data.subproblem, rounds, False)
    return report


def _fears_penalties(root_lp: RootLp, current: Solution | None) -> bool:
    """Forbidding them makes a dive fail more often, which does not pay once a solution avoids them."""
    if not root_lp.root_data.has_harsh_penalties(root_lp.value):
        return False
    return current is None or root_lp.penalties_paid(current.x).sum() > tuned.PdhgDives.FEARED_SHARE * abs(
        current.objective
    )


def _without_penalties(worker: Worker, start: LpPoint) -> Subproblem:
    """Forbids the penalties that the root LP hardly pays, unless propagation refutes that.

    Rounding then makes the LP infeasible where it would have made it pay, and the dive backs off.
    """
    root_data = worker.root_data
    paid = (start.x - root_data.lower)[root_data.penalties]
    unused = root_data.penalties[paid <= tuned.PdhgDives.UNUSED * root_data.penalty_scales]
    upper = root_data.upper.copy()
    upper[unused] = root_data.lower[unused]
    return worker.within(root_data.lower.copy(), upper, start.x) or root_data.subproblem


def _with_penalties(root_data: RootData, node: Node) -> Node:
    """Keeps only the node's fixings of integers."""
    subproblem, integer = node.subproblem, root_data.model.integer.copy()
    integer[root_data.penalties] = False
    lower, upper = (
        np.where(integer, subproblem.lower, root_data.lower),
        np.where(integer, subproblem.upper, root_data.upper),
    )
    y, z, on, _ = root_data.model.switches
    upper[y[(lower[z] == upper[z]) & (lower[z] != on)]] = 0
    seed = subproblem.members["seed"]
    return replace(node, subproblem=Subproblem(root_data.kernel_model, lower, upper, node.lp_point.x, seed))


def is_small(root_lp: RootLp, size: int) -> bool:
    """Whether an exact solver is to take over an LP with so many rows and columns."""
    return size <= (tuned.PdhgDives.SMALL_MIP if root_lp.tight_point else tuned.PdhgDives.SMALL_LP)


def _finish(
    worker: Worker, task: Task, node: Node, root: Subproblem, rounds: int, forbids_penalties: bool
) -> Report:
    root_data = worker.root_data
    if worker.root_lp.tight_point and node.size <= tuned.PdhgDives.SMALL_LP:
        report = _by_sub_mip(worker, task, node)
        if report.solution:
            return report
    if node.size <= tuned.PdhgDives.SMALL_LP:
        chosen = task.numbered(styles.fixed(styles.CAREFUL, 1))
        return dive(
            worker, node.subproblem.around(node.lp_point.x), chosen, budget=tuned.PdhgDives.FINISH_BUDGET
        )
    # Without the penalties, a switch that is rounded off may leave no solution however little flow it has.
    threshold = (
        tuned.PdhgDives.ANY_FLOW if forbids_penalties else worker.rng.choice(tuned.PdhgDives.THRESHOLDS)
    )
    rounding = fix_and_propagate(
        worker, node.subproblem, worker.root_lp.guide_from(node.lp_point.x), threshold=threshold
    )
    report = complete_or_steer(
        worker,
        rounding,
        node.lp_point.without_cuts(),
        2 * tuned.PdhgDives.ITERATIONS,
        tuned.PdhgDives.TRIES,
        root,
    )
    report.trials[:, [DEPTH, LP_SOLVES]] = len(root_data.integers), rounds
    return report


def _by_sub_mip(worker: Worker, task: Task, node: Node) -> Report:
    report = solve_sub_mip(worker, node.subproblem, node.lp_point.x, np.inf, task.patience)
    return replace(report, verdict=None)
