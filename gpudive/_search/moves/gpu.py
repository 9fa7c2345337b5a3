"""What the workers do for a GPU: finish its best lanes, and complete its local searches' points."""

from gpudive._search.gpu.queue import CandidateQueue
from gpudive._search.moves.base import Move, Urgency
from gpudive._search.moves.local_search import finished
from gpudive._search.pdhg_dives.dive import LaneEnd
from gpudive._search.pdhg_dives.finishing import finish
from gpudive._search.records import Report, Task
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker

_Claim = tuple[LaneEnd, bool]  # The arguments of `finish`.


class GpuDive(Move[_Claim]):
    name = "gpu-dive"
    is_whole_dive = True

    def __init__(self, queue: CandidateQueue) -> None:
        self._queue = queue

    def urgency(self, shared: SharedState, worker: Worker) -> Urgency:
        if not self._queue.ends:
            return Urgency.NEVER
        return Urgency.NOW if self._queue.ends[0].cost < shared.cutoff else Urgency.BY_MERIT

    def claim(self, shared: SharedState) -> _Claim:
        return self._queue.take_end(), shared.has_floor

    def run(self, worker: Worker, task: Task[_Claim]) -> Report:
        return finish(worker, *task.claimed)

    def account(self, shared: SharedState, task: Task[_Claim], report: Report, seconds: float) -> None:
        shared.has_dived = True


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
