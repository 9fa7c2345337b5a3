"""Dives by PDHG, for models on which simplex is slow, and for the LP with cuts."""

import math

from gpudive._search import parameters as tuned
from gpudive._search.moves.base import Move, Urgency
from gpudive._search.pdhg_diving import dive_by_pdhg
from gpudive._search.records import Report, Task
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


class PdhgDive(Move[float]):
    """Rounds the largest fractions up, and leaves the integers at zero free until the end."""

    name = "rough-dive"
    is_whole_dive = True
    holds_zeros = False
    first_seconds = 0.3

    def __init__(self) -> None:
        self._revision_seen = 0
        self._seconds = 0.0
        self._running = 0
        self._has_run = False
        self._has_failed = False
        self._eager_share = tuned.PdhgDives.EAGER_SHARE

    def urgency(self, shared: SharedState, worker: Worker) -> Urgency:
        if not self._suits(shared):
            return Urgency.NEVER
        # Where an LP decides what is feasible, these dives are the best hope for a first solution. After a
        # failure, they are also worth another try while the incumbent is far above the LP.
        is_needed = shared.pool.best is None and not shared.root_data.is_combinatorial
        is_needed |= self._has_failed and shared.pool.best is not None and shared.is_far_above_bound
        self.weight = tuned.PdhgDives.WEIGHT_WHEN_NEEDED if is_needed else 1.0
        self.endurance = math.inf if is_needed else tuned.Scheduling.DIVE_ENDURANCE
        if shared.dives_allowed < math.inf and not self._has_run:
            # With few dives, the first ones are worth the wait for a good guide.
            if shared.lp_points.is_settled:
                return Urgency.NOW
            if not worker.clock.has_deadline:
                return Urgency.NEVER
        has_news = (
            shared.pool.best is not None
            and not self._running
            and self._revision_seen < shared.lp_points.revision
        )
        is_due = has_news and shared.has_wide_gap and self._seconds <= self._eager_share * shared.spent
        return Urgency.NOW if is_due else Urgency.BY_MERIT

    def _suits(self, shared: SharedState) -> bool:
        root_data = shared.root_data
        if not shared.root_lp.guided or not len(root_data.integers) or shared.prefers_blocks:
            return False
        if shared.root_lp.tight_point and self.holds_zeros:
            return True
        is_small = shared.root_lp.simplex_ended and root_data.relaxation.size <= tuned.PdhgDives.SMALL_LP
        awaits_first_dive = shared.dives_allowed < math.inf and not shared.has_dived
        prefers_simplex = shared.root_lp.simplex_is_quick and (
            shared.pool.best is not None or awaits_first_dive
        )
        return not (is_small or prefers_simplex)

    def claim(self, shared: SharedState) -> float:
        """Returns the dive's microseconds. Later dives get more, since quick ones have had their chance."""
        self._revision_seen = shared.lp_points.revision
        self._running += 1
        is_opening = shared.has_few_dives and shared.lp_points.is_settled and not self._has_run
        self._has_run |= shared.lp_points.is_settled
        usual = 1e6 * (tuned.PdhgDives.FIRST_SECONDS + tuned.PdhgDives.GROWTH * shared.elapsed)
        return (
            max(usual, tuned.PdhgDives.OPENING_WORK * shared.root_data.relaxation.size)
            if is_opening
            else usual
        )

    def run(self, worker: Worker, task: Task[float]) -> Report:
        return dive_by_pdhg(worker, task, task.claimed, self.holds_zeros)

    def account(self, shared: SharedState, task: Task[float], report: Report, seconds: float) -> None:
        self._running -= 1
        shared.has_dived = True
        self._seconds += seconds
        self._has_failed = report.solution is None
        if report.solution:
            has_won = report.solution is shared.pool.best
            self._eager_share = tuned.PdhgDives.EAGER_SHARE if has_won else self._eager_share / 2


class Rens(PdhgDive):
    """Holds every integer that is whole in the root LP, which makes the later LPs far smaller."""

    name = "rens"
    holds_zeros = True
