"""What the workers do for a GPU: finish its best lanes, and complete its local searches' points."""

from gpudive._search.activity import Move
from gpudive._search.gpu.queue import CandidateQueue
from gpudive._search.moves.local_search import finished
from gpudive._search.pdhg_dives.dive import LaneEnd
from gpudive._search.pdhg_dives.finishing import finish
from gpudive._search.records import Report, Task
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker

_Claim = tuple[LaneEnd, bool]  # The arguments of `finish`.


class GpuDive(Move[_Claim]):
    is_whole_dive = True

    def __init__(self, queue: CandidateQueue) -> None:
        self._queue = queue

    def has_task(self, shared: SharedState) -> bool:
        return bool(self._queue.ends)

    def is_promising(self, shared: SharedState) -> bool:
        return self._queue.ends[0].cost < shared.cutoff

    def claim(self, shared: SharedState, worker: Worker) -> _Claim:
        return self._queue.take_end(), shared.has_floor

    def run(self, worker: Worker, task: Task[_Claim]) -> Report:
        return finish(worker, *task.claimed)

    def account(self, shared: SharedState, task: Task[_Claim], report: Report, seconds: float) -> None:
        shared.has_dived = True


class GpuLocalSearch(Move[Solution]):
    def __init__(self, queue: CandidateQueue) -> None:
        self._queue = queue

    def has_task(self, shared: SharedState) -> bool:
        point = self._queue.point
        return point is not None and point.objective < shared.cutoff

    def claim(self, shared: SharedState, worker: Worker) -> Solution:
        point = self._queue.take_point()
        assert point
        return point

    def run(self, worker: Worker, task: Task[Solution]) -> Report:
        return Report.of_one(finished(worker, task.claimed.x, is_first=task.incumbent is None))
