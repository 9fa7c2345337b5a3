"""Completes a rounding, and lets the proof of each infeasible LP steer the next fix-and-propagate dive."""

from dataclasses import replace

import numpy as np

from gpudive._lp.pdhg import LpPoint
from gpudive._model.types import Floats
from gpudive._search.completion import complete
from gpudive._search.fixing import MOST_PASSES, Rounding, fix_and_propagate, fix_resting_first
from gpudive._search.records import Report
from gpudive._search.worker import Worker

_ONE_WAY_SHARE = 0.6  # The share of the attempts that only move integers into use.
# A column moves if it helps this share of what the best does. A lower one moves more at once.
_STEERED_SHARE = 0.1
# Integers leave use until they make up so many times the proof's shortfall, and this many times more in
# each later attempt. Fewer keep more of a plan's value, and need more attempts.
_FIRST_MARGIN = 2
_MARGIN_GROWTH = 2
_BLAME_MEMORY = 0.5  # The share of the earlier blame that lasts beside the new.
_NOISE = 0.05  # How far the steered dive's order strays, so that it does not repeat a failure.
TRIES = 6  # The LPs for one rounding. Each further one succeeds less often than a new dive does.


def complete_or_steer(
    worker: Worker,
    rounding: Rounding,
    start: LpPoint,
    iterations: int,
    towards_rest: bool = False,
    tries: int = TRIES,
) -> Report:
    """Where the LP is infeasible, its proof moves some integers, and a dive makes the others follow.

    `towards_rest` moves them only out of use, which must end in a solution if there is one at rest.
    """
    fixings, subproblem = rounding.fixings, worker.root_data.subproblem
    # Steering one way cannot go round in circles, but fails where capacity is short.
    into_use = False if towards_rest else worker.rng.random() < _ONE_WAY_SHARE or None
    for attempt in range(tries):
        if rounding.broken or worker.stop.due():
            break
        completed = complete(
            worker, rounding.lower, rounding.upper, replace(start, x=rounding.point), iterations
        )
        if completed.solution:
            return Report.of_one(completed.solution, fixings)
        if completed.proof is None or attempt == tries - 1:
            break
        point = np.where(worker.root_data.model.integer, rounding.point, completed.lp_point.x)
        margin = _FIRST_MARGIN * _MARGIN_GROWTH**attempt
        blamed = _blamed_by(worker, point, completed.proof, into_use, margin if towards_rest else np.inf)
        guide = _steered(worker, point, blamed)
        rounding = fix_and_propagate(worker, subproblem, guide, steered=True, noise=_NOISE)
        if rounding.broken and towards_rest:
            rounding = fix_resting_first(worker, subproblem, guide, MOST_PASSES)
    return replace(Report.of_one(None, fixings), near_miss=rounding.point)


def _blamed_by(worker: Worker, point: Floats, proof: Floats, into_use: bool | None, margin: float) -> Floats:
    """How much, from -1 to 1, a rise would do against the proof, for the integers that do most.

    Only moves into use count, or only those out of it, or with None all of them. No more are blamed than
    make up `margin` times the shortfall: a slight lack of goods blames every truck alike, and few need go.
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
    blame = slope * worker.rng.uniform(0.5, 1, len(point)) / np.abs(slope).max(initial=1e-300)
    blame[np.abs(blame) <= _STEERED_SHARE] = 0
    if margin < np.inf:
        blamed = np.flatnonzero(blame)
        blamed = blamed[np.argsort(-np.abs(blame[blamed]), kind="stable")]
        enough = np.searchsorted(np.cumsum(np.abs(slope[blamed])), margin * _shortfall(worker, point, proof))
        blame[blamed[enough + 1 :]] = 0
    return blame


def _shortfall(worker: Worker, point: Floats, proof: Floats) -> float:
    """By how much the point misses the row that the proof adds up. It is infinite if that shows nothing."""
    model, rows = worker.root_data.model, np.flatnonzero(proof)
    sides = np.where(proof > 0, model.row_lower, model.row_upper)
    rows = rows[np.isfinite(sides[rows])]
    shortfall = float(proof[rows] @ (sides - model.matrix @ point)[rows])
    return shortfall if shortfall > 0 else np.inf


def _steered(worker: Worker, point: Floats, blamed: Floats) -> Floats:
    """Moves the blamed integers, and has the next fix-and-propagate dive fix them first."""
    blame = worker.fix_prop.blame[0]
    blame *= _BLAME_MEMORY
    blame += (blamed != 0) + np.abs(blamed)
    return point + np.sign(blamed)
