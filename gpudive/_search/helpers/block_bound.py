"""A Lagrangian bound: the linking rows get the root LP's prices, and each block is then bounded on its own.

For any prices of the right signs, a solution costs at least the priced sides, plus the least priced cost of
each block. A block's LP with cuts proves a bound on that. The cuts of many small LPs take far less time than
those of one large LP do, and all workers can share them.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gpudive import _native
from gpudive._kernels import layout
from gpudive._model.box import box_bound
from gpudive._model.types import Floats
from gpudive._search.activity import Helper
from gpudive._search.blocks import solving
from gpudive._search.blocks.structure import Block, Blocks
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker

_TASK_WORK = 5e4  # Microseconds. Longer tasks save turns, and hold a worker for longer.
_LP_EFFORT = 50  # In a block's usual budgets. One LP that is not solved leaves the whole bound poor.
_ROUNDING = 1e-11  # Of the sizes of the bound's terms.


@dataclass
class _Pass:
    """One bound for each block, all at the same prices."""

    blocks: Blocks
    costs: Floats  # (n,) With the priced linking rows.
    terms: list[float]  # Of the bound: the priced sides, the columns in no block, and the blocks so far.
    effort: float  # For a block's cuts, in its usual budgets.
    begun: int = 0
    ended: int = 0


class _Claim(NamedTuple):
    current: _Pass
    numbers: range


class BoundBlocks(Helper[_Claim, list[float]]):
    """Each pass has newer prices and four times the effort. They end when one hardly raises the bound."""

    at_once = math.inf

    def __init__(self) -> None:
        self._pass: _Pass | None = None
        self._last_value = -math.inf
        self._has_ended = False

    def has_task(self, shared: SharedState) -> bool:
        if self._pass and self._pass.ended < self._pass.blocks.count:
            return self._pass.begun < self._pass.blocks.count
        return not (self._has_ended or shared.lp_points.is_awaited)

    def claim(self, shared: SharedState) -> _Claim:
        blocks, current = shared.decomposition.blocks, self._pass
        assert blocks
        if current is None or current.ended == blocks.count:
            prices = (shared.root_lp.tight_point or shared.root_lp.lp_point).prices
            current = self._pass = _new_pass(blocks, prices, 4 * current.effort if current else 1.0)
        first, work = current.begun, 0.0
        while current.begun < blocks.count and work < _TASK_WORK:
            work += current.effort * solving.usual_budget(blocks.size(current.begun))
            current.begun += 1
        return _Claim(current, range(first, current.begun))

    def run(self, worker: Worker, claimed: _Claim, patience: float) -> list[float]:
        return [
            _bound_of(worker, claimed.current, claimed.current.blocks[number]) for number in claimed.numbers
        ]

    def publish(self, shared: SharedState, news: list[float]) -> None:
        current = self._pass
        assert current
        current.terms += news
        current.ended += len(news)
        if current.ended < current.blocks.count:
            return
        value = math.fsum(current.terms) - _ROUNDING * math.fsum(map(abs, current.terms))
        shared.bounds.raise_objective(min(value, shared.cutoff))
        is_rising = value - self._last_value > (shared.cutoff - value) / 20
        self._has_ended = not (is_rising and current.effort < 100) and shared.lp_points.is_settled
        self._last_value = max(value, self._last_value)


def _new_pass(blocks: Blocks, row_prices: Floats, effort: float) -> _Pass:
    model, linking, loose = blocks.model, blocks.linking, blocks.loose
    rows, prices = model.matrix[linking.rows], row_prices[linking.rows].copy()
    prices[np.isinf(np.where(prices > 0, linking.lower, linking.upper))] = 0
    # A price that is above the cost of an unbounded slack would prove nothing. It shrinks to just below that.
    entries = rows[:, loose].tocoo()
    columns, pulls = loose[entries.col], entries.data * prices[entries.row]
    is_open = np.isinf(np.where(pulls > 0, model.upper[columns], model.lower[columns])) & (pulls != 0)
    factors = np.ones(len(prices))
    np.minimum.at(factors, entries.row[is_open], (1 - 1e-9) * model.cost[columns][is_open] / pulls[is_open])
    prices *= factors.clip(min=0)
    costs, priced = model.cost - prices @ rows, np.flatnonzero(prices)
    sides = prices[priced] * np.where(prices > 0, linking.lower, linking.upper)[priced]
    rest = box_bound(costs[loose], model.lower[loose], model.upper[loose], model.offset)
    return _Pass(blocks, costs, [*sides.tolist(), rest], effort)


def _bound_of(worker: Worker, current: _Pass, block: Block) -> float:
    """What the prices of the block's LP prove. A shared column is free in each block, and costs nothing."""
    template = block.template
    rows, columns = len(template.row_lower) - block.stated, len(block.columns) + len(block.shared)
    model = replace(
        template,
        cost=np.pad(current.costs[block.columns], (0, len(block.shared))),
        lower=template.lower[:columns],
        upper=template.upper[:columns],
        integer=template.integer[:columns],
        matrix=template.matrix[:rows, :columns],
        row_lower=template.row_lower[:rows],
        row_upper=template.row_upper[:rows],
    )
    usual, proved = solving.usual_budget(rows + columns), box_bound(model.cost, model.lower, model.upper, 0.0)
    with worker.clock.timing("cuts"):
        lp = _native.TightLp(model, worker.stop, 0)
        if lp.solve(_LP_EFFORT * usual) == layout.SOLVED:
            proved = max(proved, lp.proved_bound())
            lp.cut_root(lp.work + 2 * current.effort * usual)  # Cuts take half of what they are given.
            proved = max(proved, lp.proved_bound())
    worker.clock.work += 300 + lp.work
    return proved
