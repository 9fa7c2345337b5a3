"""Turns the end of a lane into a solution."""

import numpy as np

from gpudive._lp.pdhg import has_run_off
from gpudive._search import parameters as tuned
from gpudive._search.completion import best_quantities
from gpudive._search.fixing import fix_and_propagate, fix_resting_first
from gpudive._search.pdhg_dives.dive import LaneEnd
from gpudive._search.records import Report
from gpudive._search.steering import complete_or_steer
from gpudive._search.worker import Worker


def finish(worker: Worker, end: LaneEnd, has_floor: bool) -> Report:
    """Makes the lane's fixings again with propagation, which repairs a conflict among them, and completes.

    `has_floor` says that the model is feasible with every switch off.
    """
    own, root, x = tuned.PdhgDives, worker.root_data.subproblem, end.lp_point.x
    if has_run_off(x, worker.root_data.model):
        return Report.of_one(None)
    worker.fix_prop.blame[:] = 0
    rounding = fix_and_propagate(worker, root, x, threshold=own.THRESHOLD)
    if rounding.broken:
        rounding = fix_resting_first(worker, root, x, tuned.Fixing.MOST_PASSES if end.is_last else 1)
    start = end.lp_point.without_cuts()
    report = complete_or_steer(worker, rounding, start, own.COMPLETING_ITERATIONS, own.TRIES, has_floor)
    found = report.solution
    if found and not keeps_value(report, end) and end.rounds >= own.LEAST_ROUNDS_FOR_EXACT:
        # PDHG makes a point feasible whatever that costs, and it may have cost a harsh penalty.
        exact, _ = best_quantities(worker, found.x, start, own.EXACT_SHARE * end.work)
        found = exact if exact and exact.beats(found) else found
    finished = Report.of_one(found, root.n_integers, end.rounds)
    finished.near_miss = report.near_miss
    return finished


def keeps_value(report: Report, end: LaneEnd) -> bool:
    """Whether the solution costs about what the lane has promised."""
    objective = report.solution.objective if report.solution else np.inf
    return objective <= end.cost + tuned.PdhgDives.SMALL_LOSS * abs(end.cost)
