"""A bound from the blocks' own LPs, for models whose root LP takes long."""

import math
from dataclasses import replace

import numpy as np

from gpudive import _native
from gpudive._kernels import layout
from gpudive._model.box import box_bound
from gpudive._search import parameters as tuned
from gpudive._search.blocks import solving
from gpudive._search.blocks.structure import Block, Blocks
from gpudive._search.helpers.base import Helper
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


class BoundBlocks(Helper[tuple[Blocks, range], list[float]]):
    """Without the linking rows the model is a relaxation, and its value is the sum of the blocks' values."""

    name = "block-bound"

    def __init__(self) -> None:
        self._begun = 0
        self._bounds: list[float] = []
        self._seconds = 0.0

    def is_due(self, shared: SharedState, worker: Worker) -> bool:
        if (
            shared.decomposition.blocks is None
            or self._begun >= shared.decomposition.blocks.count
            or shared.root_lp.simplex_ended
        ):
            return False
        is_due = shared.pool.best is not None and self._seconds <= tuned.BlockBound.SHARE * shared.spent
        return is_due and not shared.lp_points.is_awaited

    def claim(self, shared: SharedState) -> tuple[Blocks, range]:
        assert shared.decomposition.blocks
        numbers = range(
            self._begun,
            min(self._begun + tuned.BlockBound.BLOCKS_PER_TASK, shared.decomposition.blocks.count),
        )
        self._begun = numbers.stop
        return shared.decomposition.blocks, numbers

    def run(self, worker: Worker, claimed: tuple[Blocks, range], patience: float) -> list[float]:
        blocks, numbers = claimed
        return [_bound_of(worker, blocks[number]) for number in numbers]

    def publish(self, shared: SharedState, news: list[float], seconds: float) -> None:
        blocks = shared.decomposition.blocks
        assert blocks
        self._seconds += seconds
        self._bounds += news
        if len(self._bounds) == blocks.count:
            model, loose = blocks.model, blocks.loose
            rest = box_bound(model.cost[loose], model.lower[loose], model.upper[loose], model.offset)
            shared.bounds.raise_objective(math.fsum([*self._bounds, rest]))


def _bound_of(worker: Worker, block: Block) -> float:
    """What the prices of the block's LP prove. A shared column is free in each block, and costs nothing."""
    template = block.template
    rows, columns = len(template.row_lower) - block.stated, len(block.columns) + len(block.shared)
    model = replace(
        template,
        cost=template.cost[:columns],
        lower=template.lower[:columns],
        upper=template.upper[:columns],
        integer=template.integer[:columns],
        matrix=template.matrix[:rows, :columns],
        row_lower=template.row_lower[:rows],
        row_upper=template.row_upper[:rows],
    )
    with worker.clock.timing("lp"):
        lp = _native.TightLp(model, worker.stop, 0)
        status = lp.solve(tuned.BlockBound.EFFORT * solving.usual_budget(rows + columns))
    worker.clock.work += 300 + lp.work
    proved = lp.proved_bound() if status == layout.SOLVED else -np.inf
    return max(proved, box_bound(model.cost, model.lower, model.upper, 0.0))
