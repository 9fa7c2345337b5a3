"""A dive that fixes in bulk by fix-and-propagate, and re-solves by PDHG."""

import numpy as np

from gpudive._kernels import layout
from gpudive._kernels.tables import Subproblem
from gpudive._lp.pdhg import FINISHED, PdhgLp
from gpudive._model.types import Floats, Ints
from gpudive._search import fixing
from gpudive._search import parameters as tuned
from gpudive._search.pdhg_nodes import Node, finish, is_small, root_for_dives
from gpudive._search.records import Report, Task
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.root_data import RootData
from gpudive._search.worker import Worker


def dive_by_pdhg(worker: Worker, task: Task, work: float, holds_zeros: bool) -> Report:
    return finish(worker, task, *descend(worker, task.current, work, holds_zeros))


def descend(
    worker: Worker, current: Solution | None, work: float, holds_zeros: bool
) -> tuple[Node, Subproblem, int]:
    """From the root LP's point. The fixings are spread over the rounds that fit into `work` microseconds.

    Returns the last node, the subproblem that it has started from, and the number of rounds.
    """
    root_data = worker.root_data
    end = worker.clock.work + min(work, 1e6 * tuned.PdhgDives.MOST_TIME_LEFT * worker.stop.remaining())
    start = worker.root_lp.tight_point or worker.root_lp.lp_point
    size = root_data.relaxation.size + start.n_cuts
    is_careful = work >= tuned.PdhgDives.CAREFUL_WORK * size
    iterations = tuned.PdhgDives.CAREFUL_ITERATIONS if is_careful else tuned.PdhgDives.ITERATIONS
    # With its zeros held, a dive may well need the penalties.
    root = root_data.subproblem if holds_zeros else root_for_dives(worker, start, current)
    node = Node(root, start, root_data.model.objective(start.x), size)
    round_work, rounds, caution = float(node.size), 0, 1.0
    rises: list[float] = []
    while not is_small(worker.root_lp, node.size) and not worker.stop.due():
        began, guide = worker.clock.work, worker.root_lp.guide_from(node.lp_point.x)
        rounds_left = max((end - began) / round_work, tuned.PdhgDives.LEAST_ROUNDS - rounds)
        settled, fractional, parts = _classified(root_data, node.subproblem, guide, holds_zeros)
        if rounds_left < 1 or not len(fractional):
            break
        if caution < 1 and not holds_zeros:
            settled = settled[:0]  # They may be what caused the setback.
        count = _count_to_round_up(parts, 2 * caution / rounds_left)
        child = _child(worker, node, guide, settled, fractional[:count], True, iterations)
        rounds, round_work = rounds + 1, worker.clock.work - began
        if child is None or _is_setback(node, child, rises):
            if count > 1 and rounds_left > tuned.PdhgDives.LEAST_ROUNDS:
                caution /= tuned.PdhgDives.SETBACK_CAUTION
                continue
            other = (
                _child(worker, node, guide, settled, fractional[:1], False, iterations)
                if count == 1
                else None
            )
            child = min(filter(None, (child, other)), key=lambda option: option.value, default=None)
        if child is None:
            break
        rises.append(abs(child.value - node.value))
        node, caution = child, min(1, tuned.PdhgDives.RECOVERY * caution)
    return node, root, rounds


def _is_setback(node: Node, child: Node, rises: list[float]) -> bool:
    """Whether the value has risen far more than usual, as it does when the LP has become infeasible."""
    usual = float(np.median(rises)) if rises else tuned.PdhgDives.FIRST_RISE * abs(node.value)
    return child.value - node.value > max(
        tuned.PdhgDives.SETBACK_RISE * usual, tuned.PdhgDives.LEAST_SETBACK * abs(node.value)
    )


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
    worker: Worker, node: Node, guide: Floats, settled: Ints, rounded: Ints, up: bool, iterations: int
) -> Node | None:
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
        worker,
        node,
        Subproblem(root_data.kernel_model, rounding.lower, rounding.upper, guide, seed),
        iterations,
    )


def _solved(worker: Worker, parent: Node, subproblem: Subproblem, iterations: int) -> Node:
    root_data = worker.root_data
    pdhg_lp = worker.pdhg_lp(subproblem, parent.lp_point)
    _spread_setup_costs(worker.root_lp, subproblem, pdhg_lp, parent.lp_point.x)
    worker.iterate(pdhg_lp, iterations, FINISHED)
    lp_point = pdhg_lp.lp_point()
    value = root_data.model.objective(lp_point.x) + pdhg_lp.solver.lagrangian - pdhg_lp.solver.objective
    return Node(subproblem, lp_point, value, pdhg_lp.lp.size)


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
