"""Batched dives on a worker's vector units, from the root LP."""

from gpudive._kernels import layout
from gpudive._kernels.cpu_lanes import CpuLanes
from gpudive._search import parameters as tuned
from gpudive._search.batched import starts
from gpudive._search.batched.running import finish_best, run_rounds, suits_lanes
from gpudive._search.moves.base import Move, Urgency
from gpudive._search.records import Report, Task
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


class BatchDive(Move[float]):
    name = "batch-dive"
    is_whole_dive = True
    first_seconds = tuned.Batches.FIRST_SECONDS
    endurance = tuned.Scheduling.DIVE_ENDURANCE
    trial_share = tuned.Batches.TRIAL_SHARE

    def urgency(self, shared: SharedState, worker: Worker) -> Urgency:
        return Urgency.BY_MERIT if suits_lanes(shared) else Urgency.NEVER

    def claim(self, shared: SharedState) -> float:
        """Returns the batch's seconds."""
        return max(self.first_seconds, self.trial_share * shared.spent)

    def run(self, worker: Worker, task: Task[float]) -> Report:
        dives = starts.from_root(worker, CpuLanes(worker.clock), layout.TILE, task.current)
        run_rounds(worker, dives, task.claimed)
        return finish_best(worker, task, dives)
