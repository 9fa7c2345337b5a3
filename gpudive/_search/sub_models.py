"""Searches on a subproblem of the whole model: a tree with limited work, and an annealing on violations."""

from typing import NamedTuple

import numpy as np

from gpudive import _native
from gpudive._kernels import layout
from gpudive._kernels.tables import Subproblem
from gpudive._model.types import Bools, Floats
from gpudive._search.completion import checked, complete_point
from gpudive._search.records import Report
from gpudive._search.shared.pool import Solution
from gpudive._search.worker import Worker

_COLUMNS_PER_SECOND = 100_000  # A larger tree would not even have its first LP solved.


class SubModelBounds(NamedTuple):
    """The struct SubModelBounds of native/search/sub_model.h."""

    lower: Floats
    upper: Floats
    own_lower: Floats
    own_upper: Floats
    penalty: Floats | None


def solve_sub_mip(
    worker: Worker,
    subproblem: Subproblem,
    x: Floats,
    cutoff: float,
    seconds: float,
    penalty: Floats | None = None,
) -> Report:
    """Looks for a solution below the cutoff. `x` is a point of the subproblem, or near it.

    With a `penalty`, rows may be violated at that price.
    """
    if not subproblem.n_integers or len(subproblem.free) > _COLUMNS_PER_SECOND * seconds:
        return Report.empty(layout.STOPPED if subproblem.n_integers else layout.PRUNED)
    model, table, root_lp = worker.root_data.model, worker.root_data.kernel_model.table, worker.root_lp
    bounds = SubModelBounds(subproblem.lower, subproblem.upper, model.lower, model.upper, penalty)
    caps = _native.cap_switches(
        table, bounds, np.max([x, root_lp.x, root_lp.expected], axis=0), worker.rng.random()
    )
    with worker.clock.metered("sub_mip") as meter:
        outcome = _native.sub_mip_on_subproblem(
            table,
            bounds._replace(own_upper=caps),
            cutoff - model.offset,
            1e6 * seconds,
            worker.seed(),
            worker.stop,
            meter,
        )
        meter.show(outcome.work)
    report, found = Report.empty(layout.PRUNED), outcome.take_best()
    if len(found) and penalty is not None:
        found = _rounded(worker, found)
        report.solution = Solution(found, model.objective(found))
    elif len(found):
        is_capped = bool((np.isclose(found, caps) & (caps < model.upper)).any())
        report = Report.of_one(finished_point(worker, found, is_capped))
    return report


def anneal_violations(
    worker: Worker, free: Bools, x: Floats, penalty: Floats, seconds: float
) -> tuple[Floats | None, int]:
    """Lowers the priced violations of `x`, whatever that costs. Returns the new point, and the steps."""
    root_data, heat = worker.root_data, 0.03  # The prices already drive the point out of its valleys.
    lower, upper = np.where(free, root_data.lower, x), np.where(free, root_data.upper, x)
    bounds = SubModelBounds(lower, upper, root_data.model.lower, root_data.model.upper, penalty)
    with worker.clock.metered("lp") as meter:
        outcome = _native.anneal_violations(
            root_data.kernel_model.table, bounds, x, heat, 1e6 * seconds, worker.seed(), worker.stop, meter
        )
        meter.show(outcome.work)
    found = outcome.take_best()
    return _rounded(worker, found) if len(found) else None, outcome.steps


def _rounded(worker: Worker, x: Floats) -> Floats:
    model = worker.root_data.model
    return model.switched_off(np.clip(np.where(model.integer, np.round(x), x), model.lower, model.upper))


def finished_point(worker: Worker, found: Floats, is_capped: bool = False) -> Solution | None:
    """Completes a tree's solution. An LP lets capped flows grow, and removes what tolerances have left."""
    x = _rounded(worker, found)
    solution = None if is_capped else checked(worker, x)
    return solution or complete_point(worker, x).solution
