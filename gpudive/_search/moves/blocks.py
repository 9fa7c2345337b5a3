"""Improves a solution block by block."""

from collections import deque
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from gpudive._kernels import layout
from gpudive._model.types import Floats
from gpudive._search import parameters as tuned
from gpudive._search.blocks import solving
from gpudive._search.blocks.plan import Plan
from gpudive._search.blocks.structure import Blocks
from gpudive._search.moves.base import Move, Urgency
from gpudive._search.records import Report, Task
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.root_data import RootData
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


class _Outcome(NamedTuple):
    has_gained: bool
    is_optimal: bool  # The block can gain no more while the others are held.


@dataclass
class _Batch:
    """The blocks of one task. The dictionaries go by a block's number, and `run` fills in the last."""

    blocks: Blocks
    failures: dict[int, int] = field(default_factory=dict)
    outcomes: dict[int, _Outcome] = field(default_factory=dict)


class ImproveBlocks(Move[_Batch]):
    """Each task takes the next few blocks of a pass, and solves each again with all else held."""

    name = "blocks"
    size = 1
    weight = tuned.Blocks.WEIGHT

    def __init__(self) -> None:
        self._waiting: deque[int] = deque()
        self._failures: dict[int, int] = {}  # By block: the searches since its last gain.
        self._solved: set[int] = set()  # Blocks that nothing links, and that a sub-MIP has closed.

    def urgency(self, shared: SharedState, worker: Worker) -> Urgency:
        if shared.decomposition.blocks is None or len(self._solved) == shared.decomposition.blocks.count:
            return Urgency.NEVER
        return super().urgency(shared, worker)

    def claim(self, shared: SharedState) -> _Batch:
        blocks = shared.decomposition.blocks
        assert blocks
        # A block cannot shed a penalty alone, since the others hold the capacity that it lacks.
        self.weight = (
            tuned.Blocks.PLAN_WEIGHT
            if shared.prefers_blocks and not shared.pays_penalties
            else tuned.Blocks.WEIGHT
        )
        if not self._waiting:
            self._waiting.extend(number for number in range(blocks.count) if number not in self._solved)
        work = tuned.Blocks.LEAST_WORK + tuned.Blocks.WORK_PER_COLUMN * len(blocks.model.cost)
        batch = _Batch(blocks)
        while self._waiting and work > 0:
            number = self._waiting.popleft()
            failures = self._failures.get(number, 0)
            batch.failures[number] = failures
            work -= _effort(failures) * solving.usual_budget(blocks.size(number))
        return batch

    def run(self, worker: Worker, task: Task[_Batch]) -> Report:
        assert task.current
        batch, blocks = task.claimed, task.claimed.blocks
        plan = Plan(blocks, task.current.x)
        worker.clock.work += len(task.current.x) / 50
        batch.outcomes = {
            number: _search_block(worker, plan, number, failures, task.patience)
            for number, failures in batch.failures.items()
            if not worker.stop.due()
        }
        x = plan.point()
        if (x == task.current.x).all():
            return Report.empty(layout.PRUNED)
        found = Solution(x, blocks.model.objective(x))
        return replace(Report.of_one(found), last=found)

    def merged(self, root_data: RootData, task: Task[_Batch], end: Solution, current: Solution) -> Solution:
        """Block by block, so that a clash over one linking row does not cost the whole task."""
        blocks, origin = task.claimed.blocks, task.current
        assert origin
        if current is origin or (current.x[blocks.held] != origin.x[blocks.held]).any():
            return end
        plan = Plan(blocks, current.x)
        for number in task.claimed.outcomes:
            plan.put_unless_worse(blocks[number], end.x[blocks[number].columns])
        x = plan.point()
        return min(Solution(x, blocks.model.objective(x)), end, key=lambda solution: solution.objective)

    def account(self, shared: SharedState, task: Task[_Batch], report: Report, seconds: float) -> None:
        assert shared.decomposition.blocks
        for number, (has_gained, is_optimal) in task.claimed.outcomes.items():
            failures = self._failures.get(number, 0)
            self._failures[number] = max(failures - 1, 0) if has_gained else failures + (not is_optimal)
            if has_gained and shared.decomposition.planned_at:
                shared.decomposition.gained_at = shared.spent
            block = shared.decomposition.blocks[number]
            if is_optimal and not has_gained and not len(block.links) and not len(block.shared):
                self._solved.add(number)


def _effort(failures: int) -> float:
    return min(
        tuned.Blocks.FIRST_EFFORT * tuned.Blocks.EFFORT_GROWTH ** min(failures, 100), tuned.Blocks.MOST_EFFORT
    )


def _search_block(worker: Worker, plan: Plan, number: int, failures: int, patience: float) -> _Outcome:
    """Puts what it finds into the plan."""
    block = plan.blocks[number]
    model = block.model(plan.shared(block), plan.others(block))
    start: Floats = plan.values(block)
    cost = plan.cost_with(block, start)
    effort = min(_effort(failures), max(1.0, 1e6 * patience / solving.usual_budget(plan.blocks.size(number))))
    if failures % tuned.Blocks.TREE_EVERY == tuned.Blocks.TREE_EVERY - 1:
        found = solving.by_sub_mip(worker, model, cost, effort)
    else:
        found = solving.improve(worker, block, model, start, cost, effort)
    if found.x is None or not plan.put_unless_worse(block, found.x[: len(start)]):
        return _Outcome(False, found.is_optimal)
    gain = cost - plan.cost_with(block, plan.values(block))
    return _Outcome(bool(gain > 1e-9 * np.abs(cost)), found.is_optimal)
