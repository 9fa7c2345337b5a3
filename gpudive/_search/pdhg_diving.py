"""A dive that fixes in bulk by fix-and-propagate, and re-solves by PDHG."""

from dataclasses import dataclass, replace

import numpy as np

from gpudive._kernels import layout
from gpudive._kernels.tables import Subproblem
from gpudive._lp.pdhg import FINISHED, LpPoint, PdhgLp
from gpudive._model.types import Floats, Ints
from gpudive._search import fixing, styles
from gpudive._search import parameters as tuned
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
class _Node:
    subproblem: Subproblem
    lp_point: LpPoint
    value: float  # About that of its LP.
    size: int  # Of its LP.
    iterations: int  # For each of its descendants' LPs.


def dive_by_pdhg(worker: Worker, task: Task, work: float, holds_zeros: bool) -> Report:
    """From the root LP's point. The fixings are spread over the rounds that fit into `work` microseconds."""
    root_data = worker.root_data
    end = worker.clock.work + min(work, 1e6 * tuned.PdhgDives.MOST_TIME_LEFT * worker.stop.remaining())
    start = worker.root_lp.tight_point or worker.root_lp.lp_point
    size = root_data.relaxation.size + start.n_cuts
    is_careful = work >= tuned.PdhgDives.CAREFUL_WORK * size
    iterations = tuned.PdhgDives.CAREFUL_ITERATIONS if is_careful else tuned.PdhgDives.ITERATIONS
    # With its zeros held, a dive may well need the penalties.
    avoids_penalties = not holds_zeros and _fears_penalties(worker.root_lp, task.current)
    root = _without_penalties(worker, start) if avoids_penalties else root_data.subproblem
    node = _Node(root, start, root_data.model.objective(start.x), size, iterations)
    round_work, rounds, caution = float(node.size), 0, 1.0
    rises: list[float] = []
    while not _is_small(worker.root_lp, node) and not worker.stop.due():
        began, guide = worker.clock.work, worker.root_lp.guide_from(node.lp_point.x)
        rounds_left = max((end - began) / round_work, tuned.PdhgDives.LEAST_ROUNDS - rounds)
        settled, fractional, parts = _classified(root_data, node.subproblem, guide, holds_zeros)
        if rounds_left < 1 or not len(fractional):
            break
        if caution < 1 and not holds_zeros:
            settled = settled[:0]  # They may be what caused the setback.
        count = _count_to_round_up(parts, 2 * caution / rounds_left)
        child = _child(worker, node, guide, settled, fractional[:count], up=True)
        rounds, round_work = rounds + 1, worker.clock.work - began
        if child is None or _is_setback(node, child, rises):
            if count > 1 and rounds_left > tuned.PdhgDives.LEAST_ROUNDS:
                caution /= tuned.PdhgDives.SETBACK_CAUTION
                continue
            other = _child(worker, node, guide, settled, fractional[:1], up=False) if count == 1 else None
            child = min(filter(None, (child, other)), key=lambda option: option.value, default=None)
        if child is None:
            break
        rises.append(abs(child.value - node.value))
        node, caution = child, min(1, tuned.PdhgDives.RECOVERY * caution)
    if worker.stop.due():
        return Report.empty(layout.STOPPED)
    report = _finish(worker, task, node, root, rounds)
    if report.solution is None and root is not root_data.subproblem and not worker.stop.due():
        return _finish(worker, task, _with_penalties(root_data, node), root_data.subproblem, rounds)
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


def _with_penalties(root_data: RootData, node: _Node) -> _Node:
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


def _is_small(root_lp: RootLp, node: _Node) -> bool:
    return node.size <= (tuned.PdhgDives.SMALL_MIP if root_lp.tight_point else tuned.PdhgDives.SMALL_LP)


def _is_setback(node: _Node, child: _Node, rises: list[float]) -> bool:
    """Whether the value has risen far more than usual, as it does when the LP has become infeasible."""
    usual = float(np.median(rises)) if rises else tuned.PdhgDives.FIRST_RISE * abs(node.value)
    return child.value - node.value > max(
        tuned.PdhgDives.SETBACK_RISE * usual, tuned.PdhgDives.LEAST_SETBACK * abs(node.value)
    )


def _finish(worker: Worker, task: Task, node: _Node, root: Subproblem, rounds: int) -> Report:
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
        worker.rng.choice(tuned.PdhgDives.THRESHOLDS)
        if root is root_data.subproblem
        else tuned.PdhgDives.ANY_FLOW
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


def _by_sub_mip(worker: Worker, task: Task, node: _Node) -> Report:
    report = solve_sub_mip(worker, node.subproblem, node.lp_point.x, np.inf, task.patience)
    return replace(report, verdict=None)


def _classified(
    root_data: RootData, subproblem: Subproblem, guide: Floats, holds_zeros: bool
) -> tuple[Ints, Ints, Floats]:
    """The integers to hold where they are, the fractional ones by falling fraction, and those fractions."""
    integers = subproblem.free[: subproblem.n_integers]
    use = np.abs(guide[integers] - root_data.rest[integers])
    parts = use - np.floor(use + layout.SETTLED)
    settled = (parts < layout.SETTLED) & ((use > 0.5) | holds_zeros)
    fractional = np.flatnonzero(parts >= tuned.PdhgDives.LEAST_FRACTION)
    fractional = fractional[np.argsort(-parts[fractional], kind="stable")]
    return integers[settled], integers[fractional], parts[fractional]


def _count_to_round_up(parts: Floats, share: float) -> int:
    """As many as add that share of the fractions' sum. The LP then takes about as much from the others."""
    added = np.cumsum(1 - parts)
    return max(1, int(np.searchsorted(added, min(share, 1) * 0.5 * np.minimum(parts, 1 - parts).sum())))


def _child(
    worker: Worker, node: _Node, guide: Floats, settled: Ints, rounded: Ints, up: bool
) -> _Node | None:
    root_data = worker.root_data
    target = np.full(len(guide), np.nan)
    target[settled] = np.round(guide[settled])
    rises = (guide[rounded] > root_data.rest[rounded]) == up
    target[rounded] = np.where(rises, np.ceil(guide[rounded]), np.floor(guide[rounded]))
    rounding = fixing.fix_in_order(
        worker,
        node.subproblem,
        np.append(rounded, settled) if not up else np.append(settled, rounded),
        target,
    )
    if rounding.broken or worker.stop.due():
        return None
    seed = worker.seed()
    return _solved(
        worker, node, Subproblem(root_data.kernel_model, rounding.lower, rounding.upper, guide, seed)
    )


def _solved(worker: Worker, parent: _Node, subproblem: Subproblem) -> _Node:
    root_data = worker.root_data
    pdhg_lp = worker.pdhg_lp(subproblem, parent.lp_point)
    _spread_setup_costs(worker.root_lp, subproblem, pdhg_lp, parent.lp_point.x)
    worker.iterate(pdhg_lp, parent.iterations, FINISHED)
    lp_point = pdhg_lp.lp_point()
    value = root_data.model.objective(lp_point.x) + pdhg_lp.solver.lagrangian - pdhg_lp.solver.objective
    return _Node(subproblem, lp_point, value, pdhg_lp.lp.size, parent.iterations)


def _spread_setup_costs(root_lp: RootLp, subproblem: Subproblem, pdhg_lp: PdhgLp, x: Floats) -> None:
    """Slope scaling, for the open switches whose set-up costs the LP hardly sees."""
    root_data = root_lp.root_data
    y, z, _, minimum = root_data.model.switches
    unseen = (subproblem.lower[z] < subproblem.upper[z]) & ~root_lp.linked[z] & (root_data.setup > 0)
    if not unseen.any():
        return
    flow = np.where(x[y] > 1e-3 * root_lp.expected[y], np.maximum(x[y], minimum), root_lp.expected[y])
    slopes = root_data.setup * np.maximum(
        0, 1 / np.maximum(flow, 1e-3) - 1 / np.maximum(subproblem.upper[y], 1e-3)
    )
    pdhg_lp.solver.set_costs(
        pdhg_lp.lp.cost + np.bincount(y[unseen], slopes[unseen], len(x))[pdhg_lp.columns]
    )
