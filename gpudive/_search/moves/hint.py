"""Follows a point from outside the search: a user's start, or another solver's solution."""

import numpy as np

from gpudive._kernels import layout
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Floats
from gpudive._search import styles
from gpudive._search.activity import Move
from gpudive._search.completion import checked, complete_point
from gpudive._search.lp_diving import dive
from gpudive._search.records import Report, Task
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.root_data import RootData
from gpudive._search.shared.state import Hint, SharedState
from gpudive._search.worker import Worker


class FollowHint(Move[Hint]):
    is_whole_dive = True

    def has_task(self, shared: SharedState) -> bool:
        return bool(shared.hints) and (shared.has_deadline or not shared.lp_points.is_awaited)

    def claim(self, shared: SharedState, worker: Worker) -> Hint:
        return shared.hints.popleft()

    def label(self, task: Task[Hint]) -> str:
        return task.claimed.source

    def run(self, worker: Worker, task: Task[Hint]) -> Report:
        """Completes the hint. If that fails, dives without its decisions, or hands it to the repair."""
        hint, root_data = task.claimed, worker.root_data
        x = _clear_decisions(root_data, hint.x) if hint.relaxed else hint.x
        report = _follow(worker, x, hint.bounds)
        if report.solution is None and hint.relaxed:
            return _follow(worker, np.where(root_data.model.integer, np.nan, hint.x), hint.bounds)
        if report.solution is None and task.incumbent is None:
            report.to_repair = _within_domains(worker.root_lp, x)
        return report

    def account(self, shared: SharedState, task: Task[Hint], report: Report, seconds: float) -> None:
        shared.has_dived |= report.solution is None  # Its repair takes the place of the first dives.


def _follow(worker: Worker, x: Floats, bounds: tuple[Floats, Floats] | None) -> Report:
    """Holds the integers that `x` gives, and dives on those that it leaves open, within `bounds`."""
    root_data = worker.root_data
    lower, upper = root_data.lower, root_data.upper
    if bounds:
        lower, upper = np.fmax(lower, bounds[0]), np.fmin(upper, bounds[1])
    held = root_data.model.integer & ~np.isnan(x)
    current = np.clip(np.where(np.isnan(x), worker.root_lp.x, np.where(held, np.round(x), x)), lower, upper)
    subproblem = worker.within(np.where(held, current, lower), np.where(held, current, upper), current)
    if subproblem is None or (lower > upper).any():
        return Report.empty(layout.DEAD_END)
    if subproblem.n_integers:
        return dive(worker, subproblem, styles.fixed(styles.CAREFUL, 1))
    point = np.where(subproblem.lower == subproblem.upper, subproblem.lower, current)
    completed = complete_point(worker, point).solution
    # On a large LP, PDHG's completion can be dearer than a hint that is a solution already.
    given = checked(worker, point)
    return Report.of_one(given if given and given.beats(completed) else completed, lp_solves=1)


def _clear_decisions(root_data: RootData, x: Floats) -> Floats:
    y, z, _, _ = root_data.model.switches
    decided = np.where(root_data.model.integer & (np.abs(x - np.round(x)) > FEASIBILITY), np.nan, x)
    decided[z[~(x[y] <= FEASIBILITY)]] = np.nan
    return decided


def _within_domains(root_lp: RootLp, x: Floats) -> Floats:
    """The nearest point that violates rows only."""
    root_data = root_lp.root_data
    y, z, on, minimum = root_data.model.switches
    point = np.where(np.isnan(x), root_lp.x, x)
    flows = np.isnan(x[z]) & (point[y] > FEASIBILITY)
    point[z[flows]] = on[flows]
    point = np.clip(
        np.where(root_data.model.integer, np.round(point), point), root_data.lower, root_data.upper
    )
    is_on = point[z] == on
    np.maximum.at(point, y[is_on], minimum[is_on])
    point[y[~is_on]] = 0
    return point
