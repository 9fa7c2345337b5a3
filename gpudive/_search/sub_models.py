"""Searches over a subproblem as a model of its own: trees with limited work, and an annealing."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpudive import _native
from gpudive._kernels import layout
from gpudive._kernels.tables import Subproblem
from gpudive._model.formulation import Formulation
from gpudive._model.types import Bools, Floats
from gpudive._search import parameters as tuned
from gpudive._search.completion import checked, complete_point
from gpudive._search.records import Report, Verdict
from gpudive._search.shared.pool import Solution
from gpudive._search.worker import Worker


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
    too_large = len(subproblem.free) > tuned.SubModels.COLUMNS_PER_SECOND * seconds
    if not subproblem.n_integers or too_large:
        return Report.empty(
            layout.STOPPED if too_large else layout.PRUNED, Verdict.TOO_HARD if too_large else Verdict.EASY
        )
    root_data, bounds = worker.root_data, _bounds_of(worker, subproblem, x, penalty)
    table, own_cutoff = root_data.kernel_model.table, cutoff - root_data.model.offset
    with worker.clock.metered("sub_mip") as meter:
        outcome = _native.sub_mip_on_subproblem(
            table, bounds, own_cutoff, 1e6 * seconds, worker.seed(), worker.stop, meter
        )
        meter.show(outcome.work)
    report = _reported(worker, bounds, outcome.take_best())
    report.verdict = _verdict(outcome, seconds)
    return report


def solve_by_conflicts(
    worker: Worker, subproblem: Subproblem, x: Floats, cutoff: float, seconds: float, uses_lp: bool
) -> Report:
    """Looks for a solution below the cutoff with a tree that learns from conflicts, and follows `x`."""
    if not subproblem.n_integers:
        return Report.empty(layout.PRUNED, Verdict.EASY)
    root_data, bounds = worker.root_data, _bounds_of(worker, subproblem, x, None)
    table, own_cutoff = root_data.kernel_model.table, cutoff - root_data.model.offset
    with worker.clock.metered("sub_mip") as meter:
        outcome = _native.conflicts_on_subproblem(
            table, bounds, x, own_cutoff, uses_lp, 1e6 * seconds, worker.seed(), worker.stop, meter
        )
        meter.show(outcome.work)
    return replace(_reported(worker, bounds, outcome.take_best()), verdict=_verdict(outcome, seconds))


def _verdict(outcome: _native.SubsolverOutcome, seconds: float) -> Verdict:
    if not outcome.finished:
        return Verdict.TOO_HARD
    return Verdict.EASY if outcome.work < 1e6 * tuned.SubModels.EASY_SHARE * seconds else Verdict.CLOSED


class SubModel:
    """A subproblem as a formulation of its own, for another solver. Each of its switches has a maximum."""

    def __init__(self, worker: Worker, subproblem: Subproblem, x: Floats) -> None:
        self._worker, self._held = worker, subproblem.lower
        bounds, y = _bounds_of(worker, subproblem, x, None), worker.root_data.model.switches.variable
        # A maximum that the rows imply serves better than a cap, unless it is too large for an LP.
        has_maximum = y[subproblem.upper[y] <= tuned.SubModels.LARGEST_MAXIMUM]
        bounds.own_upper[has_maximum] = subproblem.upper[has_maximum]
        members, self.columns = _native.extract_sub_model(worker.root_data.kernel_model.table, bounds)
        self.model, self._bounds = Formulation.of_members(members), bounds

    def whole_point(self, values: Floats) -> Floats:
        x = self._held.copy()
        x[self.columns] = values
        return x

    def report_of(self, values: Floats | None) -> Report:
        return _reported(
            self._worker, self._bounds, np.zeros(0) if values is None else self.whole_point(values)
        )


def anneal(
    worker: Worker, subproblem: Subproblem, x: Floats, seconds: float, heat: float, sweeps: float
) -> tuple[Report, float]:
    """From the solution `x`; see native/search/annealing.h. Also returns the steps per second."""
    bounds = _bounds_of(worker, subproblem, x, None)
    outcome = _annealed(worker, bounds, x, seconds, heat, sweeps)
    return _reported(worker, bounds, outcome.take_best()), 1e6 * outcome.steps / outcome.work


def anneal_violations(
    worker: Worker, free: Bools, x: Floats, penalty: Floats, seconds: float
) -> tuple[Floats | None, int]:
    """Lowers the priced violations of `x`, whatever that costs. Returns the new point, and the steps."""
    root_data, heat = worker.root_data, tuned.ElasticAnnealing.HEAT
    lower, upper = np.where(free, root_data.lower, x), np.where(free, root_data.upper, x)
    bounds = SubModelBounds(lower, upper, root_data.model.lower, root_data.model.upper, penalty)
    outcome = _annealed(worker, bounds, x, seconds, heat, np.inf)
    found = outcome.take_best()
    return _rounded(worker, found) if len(found) else None, outcome.steps


def _annealed(
    worker: Worker, bounds: SubModelBounds, x: Floats, seconds: float, heat: float, sweeps: float
) -> _native.SubsolverOutcome:
    table = worker.root_data.kernel_model.table
    with worker.clock.metered("lp") as meter:
        outcome = _native.anneal_subproblem(
            table, bounds, x, heat, sweeps, 1e6 * seconds, worker.seed(), worker.stop, meter
        )
        meter.show(outcome.work)
    return outcome


def _bounds_of(worker: Worker, subproblem: Subproblem, x: Floats, penalty: Floats | None) -> SubModelBounds:
    """Each switch gets a cap, for this move only: a multiple of the largest flow."""
    model = worker.root_data.model
    y = model.switches.variable
    y = y[subproblem.lower[y] < subproblem.upper[y]]
    largest = max(flows[y].max(initial=0) for flows in (x, worker.root_lp.x, worker.root_lp.expected))
    upper = model.upper.copy()
    upper[y] = np.minimum(
        upper[y],
        np.maximum(worker.rng.uniform(*tuned.SubModels.CAP_RANGE) * largest, worker.root_lp.expected[y]),
    )
    return SubModelBounds(subproblem.lower, subproblem.upper, model.lower, upper, penalty)


def _reported(worker: Worker, bounds: SubModelBounds, found: Floats) -> Report:
    if not len(found):
        return Report.empty(layout.PRUNED)
    if bounds.penalty is not None:
        report, x = Report.empty(layout.PRUNED), _rounded(worker, found)
        report.solution = Solution(x, worker.root_data.model.objective(x))
        return report
    is_capped = np.isclose(found, bounds.own_upper) & (bounds.own_upper < worker.root_data.model.upper)
    return Report.of_one(finished_point(worker, found, bool(is_capped.any())))


def _rounded(worker: Worker, x: Floats) -> Floats:
    model = worker.root_data.model
    return model.switched_off(np.clip(np.where(model.integer, np.round(x), x), model.lower, model.upper))


def finished_point(worker: Worker, found: Floats, is_capped: bool = False) -> Solution | None:
    """Completes a tree's solution. An LP lets capped flows grow, and removes what tolerances have left."""
    x = _rounded(worker, found)
    solution = None if is_capped else checked(worker, x)
    return solution or complete_point(worker, x).solution
