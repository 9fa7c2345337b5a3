"""Finds a first solution where plain dives fail: rows get penalised slack, and re-dives drive it out."""

import numpy as np

from gpudive._kernels import layout
from gpudive._model.types import Floats
from gpudive._search import gates, styles
from gpudive._search.activity import Move
from gpudive._search.completion import checked, complete_point
from gpudive._search.lp_diving import dive
from gpudive._search.records import OUTCOME, VIOLATED, Report, Task
from gpudive._search.shared.infeasible_points import InfeasiblePoint
from gpudive._search.shared.state import SharedState
from gpudive._search.sub_models import solve_sub_mip
from gpudive._search.worker import Worker

_RESTART_AFTER = 60  # A point that resists so many waves is probably a bad one to repair.
# Integers to free for each violated row. Small sizes come first, to keep more of a start.
_SIZES = (8, 20, 50, 100)
# An LP with more rows and columns takes too long to solve again for the sake of its cost.
_LARGEST_COMPLETED = 10_000
_ROOT_BUDGET = 4e4  # Microseconds for the dive that gives the first point.
# It grows by this factor for each second of patience, in case the dive only needs longer.
_BUDGET_GROWTH = 20
_PENALTY_GROWTH = 1.5  # A row that stays violated grows dearer by this factor in each wave.
_TREE_EVERY = 20  # Every so many waves, a sub-MIP tries instead, which is slower and more thorough.


class Repair(Move[InfeasiblePoint]):
    def __init__(self) -> None:
        self._tasks = 0

    def has_task(self, shared: SharedState) -> bool:
        return bool(shared.infeasible_points.to_repair) or gates.has_quick_basis(shared)

    def most_dives(self, shared: SharedState, worker: Worker) -> int:
        return 12

    def has_a_start(self, shared: SharedState) -> bool:
        """Whether a user's start or the first failed dive is waiting for its first tasks."""
        return (
            shared.pool.best is None
            and self._tasks < 3
            and (shared.has_dived or bool(shared.infeasible_points.to_repair))
        )

    def claim(self, shared: SharedState, worker: Worker) -> InfeasiblePoint:
        points = shared.infeasible_points
        points.in_repair += 1
        self._tasks += 1
        return points.to_repair.pop() if points.to_repair else InfeasiblePoint(shared.root_data)

    def run(self, worker: Worker, task: Task[InfeasiblePoint]) -> Report:
        infeasible_point = task.claimed
        infeasible_point.waves += 1
        if infeasible_point.waves > _RESTART_AFTER or not len(worker.root_data.integers):
            infeasible_point.restart_from(None)
        if infeasible_point.x is None and not _can_start(worker):
            return Report.without_dives()
        report = (
            _from_root(worker, task)
            if infeasible_point.x is None
            else _near_violation(worker, task, infeasible_point.x)
        )
        # What solves a subproblem is no solution while rows outside it are violated.
        report.trials[report.trials[:, OUTCOME] == layout.FEASIBLE, OUTCOME] = VIOLATED
        if report.solution:
            infeasible_point.x = report.solution.x
        if infeasible_point.x is None or len(infeasible_point.violated()):
            return Report(report.trials)
        x = infeasible_point.x
        infeasible_point.restart_from(None)
        is_large = worker.root_data.relaxation.size > _LARGEST_COMPLETED
        exact = Report.of_one(checked(worker, x) if is_large else complete_point(worker, x).solution)
        return Report(np.vstack([report.trials[:-1], exact.trials]), exact.solution)

    def account(
        self, shared: SharedState, task: Task[InfeasiblePoint], report: Report, seconds: float
    ) -> None:
        shared.infeasible_points.in_repair -= 1
        if task.claimed.x is not None:
            shared.infeasible_points.to_repair.append(task.claimed)


def _can_start(worker: Worker) -> bool:
    return worker.root_lp.simplex_is_quick if worker.clock.has_deadline else worker.root_lp.simplex_ended


def _from_root(worker: Worker, task: Task[InfeasiblePoint]) -> Report:
    subproblem = worker.subproblem(
        np.ones(len(worker.root_lp.x), bool), worker.root_lp.x, task.claimed.penalty
    )
    if subproblem is None:
        return Report.empty(layout.DEAD_END)
    chosen = task.numbered(styles.drawn(styles.SOFT_FROM_ROOT, 1, worker.rng))
    return dive(
        worker,
        subproblem,
        chosen,
        budget=_ROOT_BUDGET * (1 + _BUDGET_GROWTH * task.patience),
    )


def _near_violation(worker: Worker, task: Task[InfeasiblePoint], x: Floats) -> Report:
    root_data, infeasible_point, rng = worker.root_data, task.claimed, worker.rng
    violated = infeasible_point.violated()
    if not len(violated):
        return Report.empty(layout.DEAD_END)
    infeasible_point.raise_prices(violated, _PENALTY_GROWTH)
    seeds = infeasible_point.seeds_in(violated, rng)
    size = int(len(seeds) * rng.choice(_SIZES[: infeasible_point.waves]))
    free = infeasible_point.neighbourhood(seeds, size, rng.choice((4, np.inf)), worker.root_lp, worker.seed())
    subproblem = worker.subproblem(free, x, infeasible_point.penalty)
    if subproblem is None:
        return Report.empty(layout.DEAD_END)
    if infeasible_point.waves % _TREE_EVERY == 0 and subproblem.n_integers < 0.75 * len(root_data.integers):
        return solve_sub_mip(worker, subproblem, x, np.inf, task.patience, infeasible_point.penalty)
    inside = np.intersect1d(violated, subproblem.members["rows"])
    current = root_data.model.objective(x) + float(
        (infeasible_point.penalty * root_data.model.excess(x))[inside].sum()
    )
    chosen = task.numbered(styles.drawn(styles.SOFT_FROM_CURRENT, task.count, rng))
    return dive(worker, subproblem, chosen, current, 2e6 * worker.tuned.wave_seconds)
