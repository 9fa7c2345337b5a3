"""What the workers do for a GPU: finish its best lanes, and complete its local searches' points."""

from gpudive._search.batched.running import finish_lane
from gpudive._search.gpu.queue import Candidate, CandidateQueue
from gpudive._search.moves.base import Move, Urgency
from gpudive._search.moves.local_search import finished
from gpudive._search.records import Report, Task
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


class GpuDive(Move[Candidate]):
    name = "gpu-dive"
    weight = 3.0  # Each is the pick of hundreds.

    def __init__(self, queue: CandidateQueue) -> None:
        self._queue = queue

    def urgency(self, shared: SharedState, worker: Worker) -> Urgency:
        return Urgency.BY_MERIT if self._queue.candidates else Urgency.NEVER

    def claim(self, shared: SharedState) -> Candidate:
        return self._queue.take_candidate()

    def run(self, worker: Worker, task: Task[Candidate]) -> Report:
        end, root, rounds = task.claimed
        return finish_lane(worker, task, end, root, rounds)


class GpuLocalSearch(Move[Solution]):
    name = "gpu-walker"

    def __init__(self, queue: CandidateQueue) -> None:
        self._queue = queue

    def urgency(self, shared: SharedState, worker: Worker) -> Urgency:
        point = self._queue.point
        if point is None or point.objective >= shared.cutoff or shared.is_aimless:
            return Urgency.NEVER
        return Urgency.BY_MERIT if shared.pool.best else Urgency.NOW

    def claim(self, shared: SharedState) -> Solution:
        point = self._queue.take_point()
        assert point
        return point

    def run(self, worker: Worker, task: Task[Solution]) -> Report:
        return Report.of_one(finished(worker, task.claimed.x, is_first=task.current is None))
