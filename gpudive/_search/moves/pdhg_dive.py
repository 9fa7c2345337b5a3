"""Dives by PDHG: from the root LP, and from what is left of it once its whole integers are held."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gpudive._kernels import layout
from gpudive._kernels.device import LaneDevice
from gpudive._kernels.tables import Subproblem
from gpudive._lp.pdhg import LpPoint
from gpudive._search import parameters as tuned
from gpudive._search.completion import complete_point
from gpudive._search.devices import Devices
from gpudive._search.moves.base import Move, Urgency
from gpudive._search.pdhg_dives.dive import PdhgDive, Size
from gpudive._search.pdhg_dives.finishing import finish, keeps_value
from gpudive._search.pdhg_dives.lp import DiveLp
from gpudive._search.pdhg_dives.sizes import Ladder, fitting_width
from gpudive._search.records import Report, Task
from gpudive._search.shared.root_data import RootData
from gpudive._search.shared.state import SharedState
from gpudive._search.sub_models import solve_sub_mip
from gpudive._search.worker import Worker


@dataclass
class _Attempt:
    """`run` fills in the last two."""

    has_floor: bool
    batch: Size | None = None  # Without one, the ladder gives the size.
    cores: int = 1  # A batch has those of all workers, which wait for it.
    dive: PdhgDive | None = None
    promise: float = math.inf  # The cost of its best lane's own point.


class _PdhgMove(Move[_Attempt]):
    is_whole_dive = True
    first_seconds = 0.3

    def __init__(self, devices: Devices) -> None:
        self._devices, self._ladder = devices, Ladder()
        self._begun = 0
        self._running = self._has_won = self._has_lost_much = False

    def _can_start(self, shared: SharedState, worker: Worker) -> bool:
        root_data = shared.root_data
        has_lp = shared.root_lp.guided and len(root_data.integers) > 0 and not root_data.relaxation.infeasible
        return has_lp and not self._running and self._ladder.fits(worker.stop.remaining())

    def _by_merit(self, shared: SharedState) -> Urgency:
        """Where an LP decides what is feasible, these dives are the best hope for a first solution."""
        is_needed = shared.pool.best is None and not shared.root_data.is_combinatorial
        self.weight = tuned.PdhgDives.WEIGHT_WHEN_NEEDED if is_needed else 1.0
        self.endurance = math.inf if is_needed else tuned.Scheduling.DIVE_ENDURANCE
        return Urgency.BY_MERIT

    def claim(self, shared: SharedState) -> _Attempt:
        self._begun, self._running = self._begun + 1, True
        return _Attempt(shared.has_floor)

    def _dive(self, worker: Worker, attempt: _Attempt, subproblem: Subproblem, start: LpPoint) -> Report:
        lp, seed = DiveLp(worker.root_data, subproblem, start), worker.seed()
        size = attempt.batch or self._ladder.next_size(lp, worker.stop.remaining())
        size = size._replace(width=fitting_width(lp, size.width))

        def on(device: LaneDevice) -> Report:
            attempt.dive = dive = PdhgDive(lp, device, size, seed)
            best, counted = Report.empty(layout.STOPPED), 0.0
            for end in dive.stages():
                worker.clock.work += (dive.work - counted) / attempt.cores
                counted = dive.work
                if worker.stop.due():
                    break
                if end:
                    report, attempt.promise = (
                        finish(worker, end, attempt.has_floor),
                        min(attempt.promise, end.cost),
                    )
                    if not best.solution or (report.solution and report.solution.beats(best.solution)):
                        best = report
                    if keeps_value(report, end):
                        break
            worker.clock.split["pdhg"] += dive.seconds
            del dive.lanes  # On this thread, which the device belongs to.
            return best

        return self._devices.on_lanes(worker, attempt.cores, on)

    def account(self, shared: SharedState, task: Task[_Attempt], report: Report, seconds: float) -> None:
        self._running = False
        self._has_won = report.solution is not None and report.solution is shared.pool.best
        # A finish can lose most of what a lane has gained. A longer dive leaves it less to repair.
        is_far_ahead = task.claimed.promise < shared.cutoff - tuned.PdhgDives.FAR_AHEAD * abs(shared.cutoff)
        self._has_lost_much = shared.has_floor and self._begun == 2 and is_far_ahead
        if dive := task.claimed.dive:
            is_cheap = self._begun == 1 or seconds < tuned.PdhgDives.CHEAP_SHARE * shared.elapsed
            climbs = self._has_won or self._has_lost_much or is_cheap or shared.pool.best is None
            self._ladder.note(dive, climbs, finishing_seconds=max(seconds - dive.seconds, 0))


class DiveFromRoot(_PdhgMove):
    """The first dive is urgent, and so is a longer one after each that has given the incumbent.

    A run of few dives without a time limit gets one batch instead, with a lane for each of its dives. Where
    simplex is quick, a single lane must first beat its dives by far.
    """

    name = "pdhg-dive"
    may_hold_all_dives = True

    def __init__(self, devices: Devices) -> None:
        super().__init__(devices)
        self._promise = math.inf  # That of the last dive.
        self._has_gained_much = self._is_batch = False

    def urgency(self, shared: SharedState, worker: Worker) -> Urgency:
        if self._is_batch or not self._can_start(shared, worker):
            return Urgency.NEVER
        if self._devices.is_asked_for_lanes and not self._begun:
            return Urgency.NOW
        if not _suits_pdhg(shared, worker):
            return Urgency.NEVER
        if _wants_batch(shared, worker):
            is_due = self._has_gained_much if self._begun else shared.lp_points.is_settled
            return Urgency.NOW if is_due else Urgency.NEVER
        if shared.pool.best is None and (self._begun or not _is_quick_start(shared.root_data)):
            return self._by_merit(shared)
        if shared.root_data.is_combinatorial:  # Local search and trees gain more than a rounded LP does.
            return self._by_merit(shared)
        # The first dive is crude, so a second follows even if only its lane's point has beaten the incumbent.
        is_due = self._has_won or not self._begun or (self._begun == 1 and self._promise < shared.cutoff)
        is_due |= self._has_lost_much
        return Urgency.NOW if is_due and shared.has_wide_gap else self._by_merit(shared)

    def most_dives(self, shared: SharedState, worker: Worker) -> int:
        """A batch holds all dives, and gives back all but one for each lane that reaches the ending."""
        self._is_batch = _wants_batch(shared, worker) and (self._begun > 0 or not _has_quick_simplex(shared))
        return int(shared.dives_allowed) if self._is_batch else 1

    def claim(self, shared: SharedState) -> _Attempt:
        attempt = super().claim(shared)
        if self._is_batch:
            attempt.batch = Size(tuned.PdhgDives.BATCH_ITERATIONS, int(shared.dives_allowed))
            attempt.cores = shared.workers
        return attempt

    def run(self, worker: Worker, task: Task[_Attempt]) -> Report:
        report = self._dive(worker, task.claimed, worker.root_data.subproblem, worker.root_lp.lp_point)
        assert task.claimed.dive
        beaten = min(task.claimed.dive.size.width, tuned.Descent.LAST_WIDTH, task.count) - 1
        return replace(
            report, trials=np.vstack([report.trials, *[Report.empty(layout.PRUNED).trials] * beaten])
        )

    def account(self, shared: SharedState, task: Task[_Attempt], report: Report, seconds: float) -> None:
        super().account(shared, task, report, seconds)
        shared.has_dived, self._promise = True, task.claimed.promise
        gain = (task.incumbent.objective if task.incumbent else math.inf) - shared.cutoff
        self._has_gained_much = self._has_won and gain > tuned.PdhgDives.BATCH_GAIN * abs(shared.cutoff)


class Rens(_PdhgMove):
    """Holds every integer that is whole in the root LP. A sub-MIP takes the rest if that is small."""

    name = "rens"

    def __init__(self, devices: Devices) -> None:
        super().__init__(devices)
        self._revision_seen = 0
        self._has_failed = False

    def urgency(self, shared: SharedState, worker: Worker) -> Urgency:
        has_news = self._revision_seen < shared.lp_points.revision
        if (
            not self._can_start(shared, worker)
            or shared.prefers_blocks
            or (self._has_failed and not has_news)
        ):
            return Urgency.NEVER
        if _has_quick_simplex(shared) and not shared.root_lp.tight_point:
            return Urgency.NEVER
        if shared.saves_dives(worker.clock) and not shared.lp_points.is_settled:
            return Urgency.NEVER
        if _wants_batch(shared, worker) and self._begun and not self._has_won:
            return Urgency.NEVER
        is_due = has_news and shared.pool.best is not None and (self._has_won or not self._begun)
        return Urgency.NOW if is_due and shared.has_wide_gap else self._by_merit(shared)

    def claim(self, shared: SharedState) -> _Attempt:
        self._revision_seen = shared.lp_points.revision
        return super().claim(shared)

    def run(self, worker: Worker, task: Task[_Attempt]) -> Report:
        start = worker.root_lp.tight_point or worker.root_lp.lp_point
        subproblem = _with_whole_integers_held(worker, start)
        if subproblem is None:
            return Report.empty(layout.PRUNED)
        if not subproblem.n_integers:
            return Report.of_one(
                complete_point(worker, subproblem.lower, start=start.without_cuts()).solution
            )
        lp = worker.root_data.relax(subproblem, start.cuts)
        if not lp.infeasible and lp.size <= tuned.PdhgDives.SMALL_LP:
            report = solve_sub_mip(worker, subproblem, start.x, np.inf, task.patience)
            if report.solution:
                return replace(report, verdict=None)
        return self._dive(worker, task.claimed, subproblem, start)

    def account(self, shared: SharedState, task: Task[_Attempt], report: Report, seconds: float) -> None:
        super().account(shared, task, report, seconds)
        self._has_failed = report.solution is None


def _wants_batch(shared: SharedState, worker: Worker) -> bool:
    return shared.has_few_dives and not worker.clock.has_deadline


def _is_small(shared: SharedState) -> bool:
    return shared.root_data.relaxation.size <= tuned.PdhgDives.SMALL_LP


def _has_quick_simplex(shared: SharedState) -> bool:
    return shared.root_lp.simplex_is_quick or (shared.root_lp.simplex_ended and _is_small(shared))


def _suits_pdhg(shared: SharedState, worker: Worker) -> bool:
    """Quick dives by simplex are beaten only where they leave a wide gap on many switches. Against the clock,
    that is worth trying before they have ended."""
    if shared.prefers_blocks or not _has_quick_simplex(shared):
        return not shared.prefers_blocks
    if len(shared.root_data.model.switches.on) < tuned.PdhgDives.LEAST_SWITCHES or not shared.has_wide_gap:
        return False
    if worker.clock.has_deadline:
        return shared.has_dived or (not _is_small(shared) and _is_quick_start(shared.root_data))
    points = shared.infeasible_points
    if shared.pool.best is None and (points.to_repair or points.in_repair):
        return False
    return shared.has_dived and (shared.is_far_above_bound or not _is_small(shared))


def _is_quick_start(root_data: RootData) -> bool:
    """Whether a first dive is likely to give a fair solution as soon as any other move."""
    lp = root_data.relaxation
    return not root_data.is_combinatorial and lp.size + len(lp.index) <= tuned.PdhgDives.QUICK_ENTRIES


def _with_whole_integers_held(worker: Worker, start: LpPoint) -> Subproblem | None:
    """PDHG's point is inexact, so the rows may refute that. A dive then still goes ahead, since its
    finishing can move held integers too."""
    root_data, guide = worker.root_data, worker.root_lp.guide
    rounded = np.round(guide)
    held = root_data.model.integer & (np.abs(guide - rounded) < layout.SETTLED)
    lower, upper = np.where(held, rounded, root_data.lower), np.where(held, rounded, root_data.upper)
    return worker.within(lower, upper, start.x) or worker.within(lower, upper, start.x, scope=layout.SWITCHES)
