"""Looks for blocks that few rows link."""

from gpudive._lp.root import QUICK_ROOT, expected_work
from gpudive._model.blocks import decompose
from gpudive._model.deadline import OutOfTime
from gpudive._search.blocks.structure import Blocks
from gpudive._search.helpers.base import Helper
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker

_WORK_PER_NONZERO = 0.4  # Microseconds.


class FindBlocks(Helper[None, Blocks | None]):
    name = "find-blocks"
    is_listed = False

    def __init__(self) -> None:
        self._begun = False

    def is_due(self, shared: SharedState, worker: Worker) -> bool:
        can_wait = not shared.has_dived and expected_work(shared.root_data.relaxation) < QUICK_ROOT
        return not (self._begun or can_wait)

    def claim(self, shared: SharedState) -> None:
        self._begun = True
        # Dives on the whole LP do poorly where each mistake costs a penalty. A second worker waits, since it
        # would otherwise begin a long task just before it is needed.
        if len(shared.root_data.penalties) and shared.wants_new_plan:
            shared.decomposition.builders = 2

    def run(self, worker: Worker, claimed: None, patience: float) -> Blocks | None:
        root_data = worker.root_data
        worker.clock.work += _WORK_PER_NONZERO * root_data.model.matrix.nnz
        model = root_data.with_integer_bounds()
        try:
            decomposition = decompose(model, worker.stop)
        except OutOfTime:
            decomposition = None
        return Blocks(model, decomposition) if decomposition else None

    def publish(self, shared: SharedState, news: Blocks | None, seconds: float) -> None:
        shared.decomposition.blocks = news
        if shared.decomposition.blocks is None:
            shared.decomposition.builders = 0
