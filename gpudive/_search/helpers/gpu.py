"""What the workers do to keep a GPU going: run its rounds, and take up its root LP."""

from gpudive._search import parameters as tuned
from gpudive._search.gpu.driver import GpuDriver
from gpudive._search.gpu.queue import CandidateQueue, Orders, RoundResults
from gpudive._search.helpers.base import Helper
from gpudive._search.helpers.pdhg_root import PdhgNews
from gpudive._search.shared.lp_points import RootNews
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


class GpuRound(Helper[Orders, list[RoundResults]]):
    """Without a time limit, rounds are tasks like any other. That keeps the run reproducible."""

    name = "gpu-round"

    def __init__(self, gpu_driver: GpuDriver) -> None:
        self._gpu_driver, self._queue = gpu_driver, gpu_driver.queue
        self._running = False
        self._seconds = 0.0

    def is_due(self, shared: SharedState, worker: Worker) -> bool:
        if worker.clock.has_deadline or self._running or self._gpu_driver.startup.failure:
            return False
        return self._seconds <= tuned.Gpu.ROUND_SHARE * shared.spent

    def claim(self, shared: SharedState) -> Orders:
        self._running = True
        return self._queue.orders(shared)

    def run(self, worker: Worker, claimed: Orders, patience: float) -> list[RoundResults]:
        worker.clock.work += tuned.Gpu.ROUND_WORK
        is_ready = self._gpu_driver.startup.wait(worker.stop.due)
        return self._gpu_driver.rounds(claimed) if is_ready else []

    def publish(self, shared: SharedState, news: list[RoundResults], seconds: float) -> None:
        self._running = False
        self._seconds += seconds
        for results in news:
            self._queue.put(results)


class GpuRoot(Helper[RootNews, PdhgNews]):
    name = "gpu-pdhg"

    def __init__(self, queue: CandidateQueue) -> None:
        self._queue = queue

    def is_due(self, shared: SharedState, worker: Worker) -> bool:
        return self._queue.root is not None

    def claim(self, shared: SharedState) -> RootNews:
        news = self._queue.take_root()
        assert news
        return news

    def run(self, worker: Worker, claimed: RootNews, patience: float) -> PdhgNews:
        return PdhgNews.prepared(worker, claimed)

    def publish(self, shared: SharedState, news: PdhgNews, seconds: float) -> None:
        news.publish(shared)
