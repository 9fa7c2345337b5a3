"""Dives by PDHG: from the root LP, and from what is left of it once its whole integers are held."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gpudive._kernels import layout
from gpudive._kernels.device import LaneDevice
from gpudive._kernels.tables import Subproblem
from gpudive._lp.pdhg import LpPoint
from gpudive._search import gates
from gpudive._search.activity import Move
from gpudive._search.completion import complete_point
from gpudive._search.devices import Devices
from gpudive._search.pdhg_dives.dive import PdhgDive, Size
from gpudive._search.pdhg_dives.finishing import finish, keeps_value
from gpudive._search.pdhg_dives.lp import DiveLp
from gpudive._search.pdhg_dives.sizes import Ladder, fitting_width
from gpudive._search.records import Report, Task
from gpudive._search.shared.state import SharedState
from gpudive._search.sub_models import solve_sub_mip
from gpudive._search.worker import Worker

# Where capacity is tight, short dives end infeasible and a longer one does not. So without a solution, this
# many dives follow each other at once on one worker. The other workers are left to the other moves.
_DIVES_FOR_FIRST = 3
# A tree on a large LP lasts this many times as long as other tasks, since its root alone takes much of that.
_TREE_PATIENCE = 4


@dataclass
class _Attempt:
    """`run` fills in the last two."""

    has_floor: bool
    batch: Size | None = None  # Without one, the ladder gives the size.
    cores: int = 1  # A batch has those of all workers, which wait for it.
    avoids_pdhg: bool = False  # A sub-MIP takes the place of RENS's dive, however large its LP is.
    dive: PdhgDive | None = None
    promise: float = math.inf  # The cost of its best lane's own point.


class _PdhgMove(Move[_Attempt]):
    is_whole_dive = True
    at_once = 1.0
    first_seconds = 0.3

    def __init__(self, devices: Devices) -> None:
        self._devices, self._ladder = devices, Ladder()
        self._begun = 0
        self._has_won = False
        self._deserves_longer = True  # Whether its last dive has shown that a longer one is likely to win.

    def expected_seconds(self, shared: SharedState, last_seconds: float) -> float:
        return 0.0  # The ladder fits each dive into the time that is left.

    def claim(self, shared: SharedState, worker: Worker) -> _Attempt:
        self._begun += 1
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
        self._has_won = report.solution is not None and report.solution is shared.pool.best
        # A short dive's finish can lose most of what its lane has gained, so the first two dives are also
        # judged by their lanes' own points. The second must be a fifth better.
        lead = shared.record - task.claimed.promise
        is_ahead = lead > 0 if self._begun == 1 else shared.has_floor and lead > abs(shared.record) / 5
        has_gained = self._has_won and task.record - shared.record > abs(shared.record) / 50
        self._deserves_longer = (
            has_gained or (self._has_won and self._begun == 1) or (self._begun <= 2 and is_ahead)
        )
        if dive := task.claimed.dive:
            is_cheap = self._begun == 1 or seconds < shared.elapsed / 25
            climbs = self._deserves_longer or self._has_won or is_cheap or shared.pool.best is None
            self._ladder.note(dive, climbs, finishing_seconds=max(seconds - dive.seconds, 0))


class DiveFromRoot(_PdhgMove):
    """The first dive is urgent, and so is a longer one after each that has given the incumbent.

    A run of few dives without a time limit gets one batch instead, with a lane for each of its dives. Where
    simplex is quick, a single lane must first beat its dives by far.
    """

    may_hold_all_dives = True

    def __init__(self, devices: Devices) -> None:
        super().__init__(devices)
        self._has_gained_much = self._has_run_batch = False

    def has_task(self, shared: SharedState) -> bool:
        if _wants_batch(shared) and not shared.wants_lanes:
            return not self._has_run_batch and (
                self._has_gained_much if self._begun else shared.lp_points.is_settled
            )
        return self._ladder.fits(shared.stop.remaining())

    def is_promising(self, shared: SharedState) -> bool:
        if shared.wants_lanes or _wants_batch(shared):
            return True
        if shared.root_data.is_combinatorial:  # Local search and trees gain more than a rounded LP does.
            return False
        if shared.pool.best is None:
            most = _DIVES_FOR_FIRST if shared.has_deadline and shared.workers > 1 else 1
            # On a large model, another move is likely to have a first solution sooner.
            return self._begun < most and gates.is_not_huge(shared)
        return self._deserves_longer and shared.has_wide_gap

    def _is_batch(self, shared: SharedState) -> bool:
        return _wants_batch(shared) and (self._begun > 0 or not gates.simplex_beats_pdhg(shared))

    def most_dives(self, shared: SharedState, worker: Worker) -> int:
        """A batch holds all dives, and gives back all but one for each lane that reaches the ending."""
        return int(shared.dives_allowed) if self._is_batch(shared) else 1

    def claim(self, shared: SharedState, worker: Worker) -> _Attempt:
        self._has_run_batch, shared.wants_lanes = self._is_batch(shared), False
        attempt = super().claim(shared, worker)
        if self._has_run_batch:
            attempt.batch = Size(shared.tuned.batch_iterations, int(shared.dives_allowed))
            attempt.cores = shared.workers
        return attempt

    def run(self, worker: Worker, task: Task[_Attempt]) -> Report:
        report = self._dive(worker, task.claimed, worker.root_data.subproblem, worker.root_lp.lp_point)
        assert task.claimed.dive
        beaten = min(task.claimed.dive.size.width, worker.tuned.descent.last_width, task.count) - 1
        return replace(
            report, trials=np.vstack([report.trials, *[Report.empty(layout.PRUNED).trials] * beaten])
        )

    def account(self, shared: SharedState, task: Task[_Attempt], report: Report, seconds: float) -> None:
        super().account(shared, task, report, seconds)
        shared.has_dived = True
        self._has_gained_much = self._has_won and task.record - shared.cutoff > abs(shared.cutoff) / 5


class Rens(_PdhgMove):
    """Holds every integer that is whole in the root LP.

    A sub-MIP takes the rest if that is small, or if PDHG has failed on the root LP. Otherwise a dive does.
    """

    def __init__(self, devices: Devices) -> None:
        super().__init__(devices)
        self._revision_seen = 0
        self._has_failed = False

    def _has_new_lp(self, shared: SharedState) -> bool:
        return self._revision_seen < shared.lp_points.revision

    def has_task(self, shared: SharedState) -> bool:
        if (self._has_failed and not self._has_new_lp(shared)) or not self._ladder.fits(
            shared.stop.remaining()
        ):
            return False
        if shared.saves_dives and not shared.lp_points.is_settled:
            return False
        return not (_wants_batch(shared) and self._begun and not self._has_won)

    def is_promising(self, shared: SharedState) -> bool:
        has_hope = self._has_won or not self._begun or gates.simplex_replaces_pdhg(shared)
        return has_hope and self._has_new_lp(shared) and shared.pool.best is not None and shared.has_wide_gap

    def claim(self, shared: SharedState, worker: Worker) -> _Attempt:
        self._revision_seen = shared.lp_points.revision
        return replace(super().claim(shared, worker), avoids_pdhg=gates.simplex_replaces_pdhg(shared))

    def run(self, worker: Worker, task: Task[_Attempt]) -> Report:
        start = worker.root_lp.tight_point or worker.root_lp.lp_point
        subproblem = _with_whole_integers_held(worker, start)
        if subproblem is None:
            return Report.empty(layout.PRUNED)
        if not subproblem.n_integers:
            return Report.of_one(
                complete_point(worker, subproblem.lower, start=start.without_cuts()).solution
            )
        if task.claimed.avoids_pdhg:
            return solve_sub_mip(worker, subproblem, start.x, np.inf, _TREE_PATIENCE * task.patience)
        lp = worker.root_data.relax(subproblem, start.cuts)
        if not lp.infeasible and lp.size <= worker.tuned.small_lp:
            report = solve_sub_mip(worker, subproblem, start.x, np.inf, task.patience)
            if report.solution:
                return report
        return self._dive(worker, task.claimed, subproblem, start)

    def account(self, shared: SharedState, task: Task[_Attempt], report: Report, seconds: float) -> None:
        super().account(shared, task, report, seconds)
        # A tree that has run out of time may yet succeed in a later task, which is longer.
        was_cut_short = task.claimed.avoids_pdhg and seconds > task.patience
        self._has_failed = report.solution is None and not was_cut_short


def _wants_batch(shared: SharedState) -> bool:
    return shared.has_few_dives and not shared.has_deadline


def _with_whole_integers_held(worker: Worker, start: LpPoint) -> Subproblem | None:
    """PDHG's point is inexact, so the rows may refute that. A dive then still goes ahead, since its
    finishing can move held integers too."""
    root_data, guide = worker.root_data, worker.root_lp.guide
    rounded = np.round(guide)
    held = root_data.model.integer & (np.abs(guide - rounded) < layout.SETTLED)
    lower, upper = np.where(held, rounded, root_data.lower), np.where(held, rounded, root_data.upper)
    return worker.within(lower, upper, start.x) or worker.within(lower, upper, start.x, scope=layout.SWITCHES)
