"""Takes up the root LP's point from a GPU."""

from gpudive._search.activity import Helper
from gpudive._search.gpu.queue import CandidateQueue
from gpudive._search.helpers.pdhg_root import PdhgNews
from gpudive._search.shared.lp_points import RootNews
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


class GpuRoot(Helper[RootNews, PdhgNews]):
    def __init__(self, queue: CandidateQueue) -> None:
        self._queue = queue

    def has_task(self, shared: SharedState) -> bool:
        return self._queue.root is not None

    def claim(self, shared: SharedState) -> RootNews:
        news = self._queue.take_root()
        assert news
        return news

    def run(self, worker: Worker, claimed: RootNews, patience: float) -> PdhgNews:
        return PdhgNews.prepared(worker, claimed)

    def publish(self, shared: SharedState, news: PdhgNews) -> None:
        news.publish(shared)
