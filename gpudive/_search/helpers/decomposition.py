"""Looks for blocks that few rows link."""

import numpy as np

from gpudive._model.blocks import NO_BLOCK, decompose
from gpudive._model.deadline import OutOfTime
from gpudive._search import gates
from gpudive._search.activity import Helper
from gpudive._search.blocks.structure import Blocks
from gpudive._search.helpers.negotiate import has_time_for_plan
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker

_WORK_PER_NONZERO = 0.4  # Microseconds.
# Rows and columns. Simplex takes too long on a larger block, and PDHG dives do better on the whole model.
_LARGEST_BLOCK = 15_000


class FindBlocks(Helper[None, Blocks | None]):
    is_listed = False

    def __init__(self) -> None:
        self._begun = False

    def has_task(self, shared: SharedState) -> bool:
        return not self._begun and (shared.has_dived or gates.has_slow_root(shared))

    def claim(self, shared: SharedState) -> None:
        self._begun = True
        # Dives on the whole LP do poorly where each mistake costs a penalty.
        shared.decomposition.is_building = len(shared.root_data.penalties) > 0 and shared.wants_new_plan

    def run(self, worker: Worker, claimed: None, patience: float) -> Blocks | None:
        root_data = worker.root_data
        worker.clock.work += _WORK_PER_NONZERO * root_data.model.matrix.nnz
        model = root_data.with_integer_bounds()
        try:
            decomposition = decompose(model, worker.stop)
        except OutOfTime:
            decomposition = None
        if decomposition is None:
            return None
        owners = np.append(decomposition.of_column, decomposition.of_row)
        is_solvable = np.bincount(owners[owners != NO_BLOCK]).max() <= _LARGEST_BLOCK
        return Blocks(model, decomposition) if is_solvable else None

    def publish(self, shared: SharedState, news: Blocks | None) -> None:
        shared.decomposition.blocks = news
        shared.decomposition.is_building &= news is not None and has_time_for_plan(shared, news)
