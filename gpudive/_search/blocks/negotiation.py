"""Lets blocks that are solved one at a time agree on the linking rows.

A *pass* solves each block once. In a *round* of passes, the blocks may at first violate the linking rows, at
a weight that rises from pass to pass, and rows that stay overused get a price. The blocks that can give way
most cheaply then do so first. Once no row is violated, a pass without prices takes up what is left over.

Where the rows are tight, a few violations outlast the weights that compete with the blocks' own costs. Higher
weights on all rows would freeze the plan, until the blocks pay their penalties instead. So the blocks first
*bargain*: only the rows that are violated grow dearer, which drives each violation on until it meets room.
That is a random walk, in which many passes may bring no progress, so only the blocks in those rows take part.
"""

from collections import deque
from functools import partial
from typing import NamedTuple

import numpy as np

from gpudive._model.formulation import Formulation
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Floats
from gpudive._search.blocks.plan import Plan
from gpudive._search.blocks.structure import Block, Blocks

_ORDINARY_PRICE_STEP = 0.5  # At ordinary levels, a violated row's price rises by this share of its weight.
_PRICE_STEP = 0.3  # Above them it rises by this share. Larger steps make all blocks leave the row at once.
_PRICE_MEMORY = 0.97  # A row that holds keeps this share of its price. Less lets the blocks crowd back.
# The first weight, in the row's usual price. A low one lets the blocks' own costs decide at first.
_FIRST_WEIGHT = 0.2
# Up to this many times that, weights compete with those costs, and haste makes the plan dearer.
_ORDINARY_LEVEL = 16.0
_ORDINARY_GROWTH = 1.2  # The weights' growth in such a pass, in a round that starts from a solution.
_SLOW_GROWTH = 1.5  # Their growth while the blocks respond. Slower gives cheaper plans in more passes.
_FAST_GROWTH = 30.0  # Their growth while the blocks do not respond, which saves idle passes.
_RESPONSE = 0.15  # A response is a pass that lowers the violation, or raises the cost, by this share.
# In bargaining, a violated row's weight grows by this factor, and its price rises by this share of that. A
# row that holds keeps this share of its price. Prices that last longer drive all blocks to and fro.
_BARGAINING_GROWTH, _BARGAINING_STEP, _BARGAINING_MEMORY = 1.4, 0.1, 0.7
# If more than this share of the first violation is left for bargaining, the rows are too short for any plan.
_BARGAINABLE = 0.35
_MOST_PASSES = 60  # By then the weights are beyond any cost, and the round has failed.
_MOST_TRIES = 3  # The passes in which a block may fail to find a first solution.
_RETRY_EFFORT = 4.0  # Each of those searches for this many times as long as the one before.
# A block's effort, in usual budgets, while the plan is no solution and more passes matter most.
_QUICK_EFFORT = 0.9
_CAREFUL_EFFORT = 2.5  # Its effort otherwise, when the cost of each block matters most.
_PRICED_PASSES = 3  # A round from a solution has at least so many passes, for its prices to take effect.


class Terms(NamedTuple):
    """What the linking rows cost in a pass. With neither array, they must hold, and cost nothing more."""

    prices: Floats | None = None  # Of a unit of activity.
    weights: Floats | None = None  # Of a unit of violation.

    def model(self, plan: Plan, block: Block) -> Formulation:
        if self.prices is None or self.weights is None:
            return block.model(plan.shared(block), plan.others(block))
        prices, weights = self.prices[block.links], self.weights[block.links]
        return block.model(plan.shared(block), plan.others(block), prices, weights)

    def cost(self, plan: Plan, block: Block, values: Floats) -> float:
        """Of the block with these values, in that model."""
        if self.prices is None or self.weights is None:
            return plan.cost_with(block, values)
        rent = float((self.prices[block.links] * (block.usage @ values)).sum())
        return plan.cost_with(block, values, self.weights[block.links]) + rent


class Turn(NamedTuple):
    """What one block is asked to solve."""

    number: int
    is_solved: bool  # Whether the plan has a solution of the block already.
    plan: Plan
    terms: Terms
    effort: float

    def model(self) -> Formulation:
        """A block that has failed to find a solution may raise the shared columns, at their costs."""
        blocks = self.plan.blocks
        block = blocks[self.number]
        model = self.terms.model(self.plan, block)
        if not self.is_solved and self.effort > 1:
            places = len(block.columns) + np.flatnonzero(blocks.may_rise[block.shared])
            rising = block.shared[blocks.may_rise[block.shared]]
            model.upper[places] = blocks.model.upper[rising]
            model.cost[places] = blocks.model.cost[rising]
        return model


class Negotiation:
    """One round. It changes only in a worker's turn."""

    def __init__(self, blocks: Blocks, x: Floats, is_solution: bool, patience: int = 0) -> None:
        """If `x` is no solution, only its held columns count.

        Bargaining ends after `patience` passes without progress. A round from a solution begins with it.
        """
        self._blocks, linking = blocks, blocks.linking
        if not is_solution:
            x = np.where(np.isin(np.arange(len(x)), blocks.held), x, 0.0)
        self.plan = Plan(blocks, x)
        self.level = _ORDINARY_LEVEL if is_solution and patience else 1.0
        self.passes = self.turns = 0
        self.has_ended = False
        self._is_solved = np.full(blocks.count, is_solution)
        self._least_passes = _PRICED_PASSES if is_solution else 0
        self._is_settling = False
        self._is_hurried = self.level > 1
        self._usual_prices = self._base_weights = _usual_prices(blocks)
        self._prices = np.zeros(len(linking))
        self._waiting: deque[int] = deque()
        self._violation = self._cost = np.inf
        self._first_violation = np.inf if is_solution else 0.0
        self._patience, self._idle_passes, self._bargained_passes = patience, 0, 0
        self._best_bargain: tuple[float, Floats] | None = None  # Its violation, and its point.
        self._disputed: Floats | None = None  # The linking rows' violations, if the next pass bargains.
        self._terms = Terms()
        self.running = 0
        if is_solution:
            self._update_prices()

    @property
    def has_turns(self) -> bool:
        return bool(self._waiting)

    def begin_pass(self, rng: np.random.Generator) -> None:
        self._terms = Terms() if self._is_settling else Terms(self._prices, self.level * self._base_weights)
        order = rng.permutation(self._blocks.count)
        numbers = (order if self._is_solved.all() else order[~self._is_solved[order]]).tolist()
        disputed, self._disputed = self._disputed, None
        involved = [] if disputed is None else [each for each in numbers if self._is_involved(each, disputed)]
        self._waiting.extend(involved or numbers)

    def _is_involved(self, number: int, excess: Floats) -> bool:
        """Whether the block uses a row that is overfull, or has columns in one that falls short."""
        block = self._blocks[number]
        own_excess, used = excess[block.links], block.usage @ self.plan.values(block)
        return bool(((own_excess < 0) | (own_excess > 0) & (used > 0)).any())

    def next_turn(self) -> Turn:
        number = self._waiting.popleft()
        self.running += 1
        self.turns += 1
        is_solved = bool(self._is_solved[number])
        effort = _RETRY_EFFORT**self.passes
        if is_solved:
            effort = _QUICK_EFFORT if self._is_hurried else _CAREFUL_EFFORT
        return Turn(number, is_solved, self.plan.snapshot(), self._terms, effort)

    def end_turn(self, number: int, x: Floats | None) -> None:
        """`x` is a solution of the turn's model. Other blocks may have changed since that was made."""
        self.running -= 1
        if x is None:
            return
        block = self._blocks[number]
        values = x[: len(block.columns)]
        cost = partial(self._terms.cost, self.plan, block)
        if self._is_solved[number] and cost(values) > cost(self.plan.values(block)):
            return
        self.plan.put(block, values)
        shared = x[len(values) : len(values) + len(block.shared)]
        if (shared > self.plan.shared(block)).any():
            self.plan.raise_shared(
                block,
                np.where(self._blocks.model.integer[block.shared], np.ceil(shared - FEASIBILITY), shared),
            )
        self._is_solved[number] = True

    def end_pass(self, has_time: bool) -> Floats | None:
        """Returns the plan if it should be a solution. Unless it `has_time`, bargaining ends."""
        self.passes += 1
        if not self._is_solved.all():
            self.has_ended = self.passes >= _MOST_TRIES
            return None
        x = self.plan.point()
        linking, activity = self._blocks.linking, self.plan.activity
        absorbed = linking.absorb(activity, limits=self._terms.weights)
        violation = float((self._usual_prices * np.abs(absorbed.violation)).sum())
        self._first_violation = self._first_violation or violation
        is_feasible = not linking.absorb(activity).violation.any()  # With every slack allowed.
        self._is_hurried = violation > 0 and (not is_feasible or self.level > _ORDINARY_LEVEL)
        is_priced = self._prices.any() or self.passes < self._least_passes
        if (
            self._is_settling
            or self.passes - self._bargained_passes >= _MOST_PASSES
            or not (violation or is_priced)
        ):
            self.has_ended = True
        elif not violation and self.passes >= self._least_passes:
            self._is_settling = True
        elif violation and self._patience and self.level >= _ORDINARY_LEVEL:
            self._bargain(x, absorbed.violation, violation, has_time)
        else:
            self._update_prices()
            self._raise_weights(violation, self._blocks.model.objective(x), is_feasible)
        return x if is_feasible else None

    def _bargain(self, x: Floats, excess: Floats, violation: float, has_time: bool) -> None:
        self._bargained_passes += 1
        self._idle_passes += 1
        if self._best_bargain is None or violation < self._best_bargain[0]:
            self._best_bargain, self._idle_passes = (violation, x), 0
        least, best = self._best_bargain
        if has_time and self._idle_passes < self._patience and least < _BARGAINABLE * self._first_violation:
            self._move_prices(excess, _BARGAINING_STEP, _BARGAINING_MEMORY)
            self._base_weights = self._base_weights * np.where(excess != 0, _BARGAINING_GROWTH, 1)
            self._disputed = excess
            return
        self.plan, self._patience, self._violation = Plan(self._blocks, best), 0, least
        self._base_weights, self._prices = self._usual_prices, 0 * self._prices
        self.level *= _FAST_GROWTH

    def _update_prices(self) -> None:
        absorbed = self._blocks.linking.absorb(self.plan.activity, limits=self.level * self._base_weights)
        share = _ORDINARY_PRICE_STEP if self.level < _ORDINARY_LEVEL else _PRICE_STEP
        self._move_prices(absorbed.violation, share, _PRICE_MEMORY)

    def _move_prices(self, excess: Floats, share: float, memory: float) -> None:
        """A violated row becomes dearer by `share` of its weight, also to blocks that did not overfill it.

        A row that holds keeps the part `memory` of its price.
        """
        steps = share * np.sign(excess) * self.level * self._base_weights
        self._prices = np.where(excess != 0, self._prices + steps, memory * self._prices)

    def _raise_weights(self, violation: float, cost: float, is_feasible: bool) -> None:
        responds = violation < (1 - _RESPONSE) * self._violation or cost > self._cost + _RESPONSE * abs(cost)
        if violation and self.level < _ORDINARY_LEVEL:
            self.level *= _ORDINARY_GROWTH if self._least_passes else _SLOW_GROWTH
        elif violation:
            # A leap would let back the penalties that keep a plan feasible, before prices can avoid them.
            may_leap = not (responds or is_feasible)
            self.level *= _FAST_GROWTH if may_leap else _SLOW_GROWTH
        self._violation, self._cost = violation, cost


def _usual_prices(blocks: Blocks) -> Floats:
    """For each linking row, what a unit of its activity costs in its columns: a geometric mean."""
    entries = blocks.linking.matrix.tocoo()
    costs = np.abs(blocks.model.cost)
    usual = float(np.median(costs[costs > 0])) if costs.any() else 1.0
    logs = np.log(np.where(costs[entries.col] > 0, costs[entries.col], usual) / np.abs(entries.data))
    rows = len(blocks.linking)
    return _FIRST_WEIGHT * np.exp(
        np.bincount(entries.row, logs, rows) / np.bincount(entries.row, minlength=rows).clip(1)
    )
