"""Turns the end of a lane into a solution."""

import numpy as np

from gpudive._lp.pdhg import has_run_off
from gpudive._search.completion import best_quantities
from gpudive._search.fixing import MOST_PASSES, fix_and_propagate, fix_resting_first
from gpudive._search.pdhg_dives.dive import LaneEnd
from gpudive._search.records import Report
from gpudive._search.steering import complete_or_steer
from gpudive._search.worker import Worker

# The last rounding leans to "on": a unit too many costs little, and one too few may be fatal.
_THRESHOLD = 0.1
_COMPLETING_ITERATIONS = 280  # PDHG's iterations on the cost once every integer is held.
_SMALL_LOSS = 0.02  # A solution within this share of its lane's cost is left as it is.
_EXACT_SHARE = 0.25  # Any other gets an exact LP, for this share of the work of its dive.
# After a dive of fewer rounds, that share would not even pay for setting the LP up.
_LEAST_ROUNDS_FOR_EXACT = 60


def finish(worker: Worker, end: LaneEnd, has_floor: bool) -> Report:
    """Makes the lane's fixings again with propagation, which repairs a conflict among them, and completes.

    `has_floor` says that the model is feasible with every switch off.
    """
    root, x = worker.root_data.subproblem, end.lp_point.x
    if has_run_off(x, worker.root_data.model):
        return Report.of_one(None)
    worker.fix_prop.blame[:] = 0
    rounding = fix_and_propagate(worker, root, x, threshold=_THRESHOLD)
    if rounding.broken:
        rounding = fix_resting_first(worker, root, x, MOST_PASSES if end.is_last else 1)
    start = end.lp_point.without_cuts()
    report = complete_or_steer(worker, rounding, start, _COMPLETING_ITERATIONS, has_floor)
    found = report.solution
    if found and not keeps_value(report, end) and end.rounds >= _LEAST_ROUNDS_FOR_EXACT:
        # PDHG makes a point feasible whatever that costs, and it may have cost a harsh penalty.
        exact, _ = best_quantities(worker, found.x, start, _EXACT_SHARE * end.work)
        found = exact if exact and exact.beats(found) else found
    finished = Report.of_one(found, root.n_integers, end.rounds)
    finished.near_miss = report.near_miss
    return finished


def keeps_value(report: Report, end: LaneEnd) -> bool:
    """Whether the solution costs about what the lane has promised."""
    objective = report.solution.objective if report.solution else np.inf
    return objective <= end.cost + _SMALL_LOSS * abs(end.cost)
