"""Batched dives on a worker's vector units, from the root LP."""

from gpudive._kernels import layout
from gpudive._kernels.cpu_lanes import CpuLanes
from gpudive._search import parameters as tuned
from gpudive._search.batched import starts
from gpudive._search.batched.running import expected_round_seconds, finish_best, run_rounds, suits_lanes
from gpudive._search.moves.base import Move, Urgency
from gpudive._search.records import Report, Task
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


class BatchDive(Move[float]):
    name = "batch-dive"
    is_whole_dive = True
    first_seconds = tuned.Batches.FIRST_SECONDS
    endurance = tuned.Scheduling.DIVE_ENDURANCE

    def __init__(self) -> None:
        self._running = 0
        self._seconds = 0.0
        self._eager_share = tuned.Batches.EAGER_SHARE
        self._revision_seen = 0

    def urgency(self, shared: SharedState, worker: Worker) -> Urgency:
        """Each much better guide gets a batch at once, within a share of the time that falls while none
        wins."""
        if not suits_lanes(shared):
            return Urgency.NEVER
        has_news = self._revision_seen < shared.lp_points.revision and shared.lp_points.is_settled
        is_due = has_news and shared.has_dived and shared.has_wide_gap and not self._running
        least = tuned.Batches.LEAST_ROUNDS * expected_round_seconds(shared.root_data.relaxation.size)
        is_affordable = self._seconds + max(least, self.first_seconds) <= self._eager_share * shared.spent
        return Urgency.NOW if is_due and is_affordable else Urgency.BY_MERIT

    def claim(self, shared: SharedState) -> float:
        """Returns the batch's seconds."""
        self._running += 1
        self._revision_seen = shared.lp_points.revision
        return tuned.Batches.FIRST_SECONDS + tuned.PdhgDives.GROWTH * shared.elapsed

    def run(self, worker: Worker, task: Task[float]) -> Report:
        dives = starts.from_root(worker, CpuLanes(worker.clock), layout.TILE, task.current)
        run_rounds(worker, dives, task.claimed)
        return finish_best(worker, task, dives)

    def account(self, shared: SharedState, task: Task[float], report: Report, seconds: float) -> None:
        self._running -= 1
        self._seconds += seconds
        has_won = report.solution is not None and report.solution is shared.pool.best
        self._eager_share = tuned.Batches.EAGER_SHARE if has_won else self._eager_share / 2
