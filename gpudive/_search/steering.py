"""Completes a rounding, and lets the proof of each infeasible LP steer the next fix-and-propagate dive."""

from dataclasses import replace

import numpy as np

from gpudive._lp.pdhg import LpPoint
from gpudive._model.types import Floats
from gpudive._search import parameters as tuned
from gpudive._search.completion import complete
from gpudive._search.fixing import Rounding, fix_and_propagate, fix_resting_first
from gpudive._search.records import Report
from gpudive._search.worker import Worker


def complete_or_steer(
    worker: Worker,
    rounding: Rounding,
    start: LpPoint,
    iterations: int,
    tries: int,
    towards_rest: bool = False,
) -> Report:
    """Where the LP is infeasible, its proof moves some integers, and a dive makes the others follow.

    `towards_rest` moves them only out of use, which must end in a solution if there is one at rest.
    """
    fixings, subproblem = rounding.fixings, worker.root_data.subproblem
    # Steering one way cannot go round in circles, but fails where capacity is short.
    into_use = False if towards_rest else worker.rng.random() < tuned.Steering.ONE_WAY_SHARE or None
    for left in reversed(range(tries)):
        if rounding.broken or worker.stop.due():
            break
        completed = complete(
            worker, rounding.lower, rounding.upper, replace(start, x=rounding.point), iterations
        )
        if completed.solution:
            return Report.of_one(completed.solution, fixings)
        if completed.proof is None or not left:
            break
        point = np.where(worker.root_data.model.integer, rounding.point, completed.lp_point.x)
        guide = _steered(worker, point, completed.proof, into_use)
        rounding = fix_and_propagate(worker, subproblem, guide, steered=True, noise=tuned.Steering.NOISE)
        if rounding.broken and towards_rest:
            rounding = fix_resting_first(worker, subproblem, guide, tuned.Fixing.MOST_PASSES)
    return replace(Report.of_one(None, fixings), near_miss=rounding.point)


def _blamed_by(worker: Worker, point: Floats, proof: Floats, into_use: bool | None) -> Floats:
    """How much, from -1 to 1, a rise would do against the proof, for the integers that do most.

    Only moves into use count, or only those out of it, or with None all of them.
    """
    root_data = worker.root_data
    y, z, on, minimum = root_data.model.switches
    slope = proof @ root_data.model.matrix  # How much a unit more of each column would help.
    from_opening = np.maximum(slope[y], 0) * worker.root_lp.expected[y]
    through_flow = np.where(point[z] == on, np.maximum(-slope[y], 0) * minimum, from_opening)
    np.add.at(slope, z, np.where(point[z] == 0, through_flow, -through_flow))
    slope *= root_data.model.integer & np.where(slope > 0, point < root_data.upper, point > root_data.lower)
    if into_use is not None:
        slope *= ((slope > 0) == (root_data.rest <= root_data.lower)) == into_use
    slope *= worker.rng.uniform(0.5, 1, len(point)) / np.abs(slope).max(initial=1e-300)
    return np.where(np.abs(slope) > tuned.Steering.STEERED_SHARE, slope, 0)


def _steered(worker: Worker, point: Floats, proof: Floats, into_use: bool | None) -> Floats:
    """Moves the blamed integers, and has the next fix-and-propagate dive fix them first."""
    blamed, blame = _blamed_by(worker, point, proof, into_use), worker.fix_prop.blame[0]
    blame *= tuned.Steering.BLAME_MEMORY
    blame += (blamed != 0) + np.abs(blamed)
    return point + np.sign(blamed)
