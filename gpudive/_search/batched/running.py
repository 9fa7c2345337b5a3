"""Runs a batch within a worker's task, and has an exact solver finish its best lanes."""

from dataclasses import replace

import numpy as np

from gpudive._kernels import layout
from gpudive._kernels.tables import Subproblem
from gpudive._search import parameters as tuned
from gpudive._search.batched.block import LaneEnd
from gpudive._search.batched.dives import BatchedDives
from gpudive._search.fixing import fix_in_order
from gpudive._search.pdhg_nodes import Node, finish
from gpudive._search.records import Report, Task
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


def suits_lanes(shared: SharedState) -> bool:
    """Whether the root LP is known, and too slow for dives by simplex.

    A run of few dives is over before a batch would be. Others wait until the shortest one is a small part of
    their time.
    """
    root_data, root_lp = shared.root_data, shared.root_lp
    if shared.has_few_dives:
        return False
    if not root_lp.guided or not len(root_data.integers) or shared.prefers_blocks:
        return False
    shortest = tuned.Batches.LEAST_ROUNDS * expected_round_seconds(root_data.relaxation.size)
    if max(shortest, tuned.Batches.FIRST_SECONDS) > tuned.Batches.TRIAL_SHARE * shared.spent:
        return False
    return root_data.relaxation.size > tuned.PdhgDives.SMALL_LP and not root_lp.simplex_is_quick


def expected_round_seconds(size: int) -> float:
    """For a tile of lanes, on an LP with so many rows and columns."""
    return 1e-6 * tuned.Batches.ROUND_WORK * size


def run_rounds(worker: Worker, dives: BatchedDives, seconds: float, cutoff: float = np.inf) -> None:
    """Spreads the fixings over the rounds that fit into the time. It gives up once no lane beats the
    cutoff."""
    clock = worker.clock
    end = clock.now() + min(seconds, tuned.PdhgDives.MOST_TIME_LEFT * worker.stop.remaining())
    round_seconds = expected_round_seconds(dives.block.size)
    while not dives.has_ended and not worker.stop.due() and dives.best_value < cutoff:
        began = clock.now()
        rounds_left = max((end - began) / round_seconds, tuned.Batches.LEAST_ROUNDS - dives.rounds)
        if rounds_left < 1:
            return
        dives.round(rounds_left)
        round_seconds = max(clock.now() - began, 1e-6)


def finish_best(worker: Worker, task: Task, dives: BatchedDives, cutoff: float = np.inf) -> Report:
    """Only a lane that cannot be completed is followed by the next best."""
    report = Report.empty(layout.STOPPED if worker.stop.due() else layout.PRUNED)
    for end in [] if worker.stop.due() else dives.ends(tuned.Batches.MOST_COMPLETIONS):
        if end.value >= cutoff or report.solution:
            break
        report = finish_lane(worker, task, end, dives.root, dives.rounds)
    return report


def finish_lane(worker: Worker, task: Task, end: LaneEnd, root: Subproblem, rounds: int) -> Report:
    """The lane's fixings are made again in `double`, which also repairs a conflict among them."""
    root_data, x = worker.root_data, end.lp_point.x
    fixed = end.fixed[root.lower[end.fixed] < root.upper[end.fixed]]
    in_use_first = fixed[np.argsort(~root_data.used(x)[fixed], kind="stable")]
    rounding = fix_in_order(worker, root, in_use_first, x)
    if rounding.broken:
        return replace(Report.of_one(None), near_miss=rounding.point)
    subproblem = Subproblem(
        root_data.kernel_model, rounding.lower, rounding.upper, rounding.point, worker.seed()
    )
    size = root_data.relax(subproblem, end.lp_point.cuts).size
    node = Node(subproblem, replace(end.lp_point, x=rounding.point), end.value, size)
    return finish(worker, task, node, root, rounds)
