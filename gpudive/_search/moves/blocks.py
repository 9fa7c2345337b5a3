"""Improves the shared solution block by block."""

from collections import Counter, deque
from typing import NamedTuple

from gpudive._native import Shape, Subsolver
from gpudive._search.blocks import solving
from gpudive._search.blocks.structure import Blocks
from gpudive._search.moves.lns import Lns, Neighbourhood, Steps
from gpudive._search.records import Task
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker

_TREE_EVERY = 4  # Of a block's fruitless searches, every so many is a sub-MIP, which can close it.


class _Batch(NamedTuple):
    blocks: Blocks
    failures: dict[int, int]  # By the number of each of the task's blocks.


class ImproveBlocks(Lns):
    """Each task takes the next few blocks of a pass, and solves each again with all else held."""

    def __init__(self) -> None:
        super().__init__(Neighbourhood(Shape.GIVEN, spread=0))
        self._waiting: deque[int] = deque()
        self._failures: Counter[int] = Counter()  # By block: its fruitless searches, less its gains.
        self._solved: set[int] = set()  # Blocks of a model without links that a sub-MIP has closed.

    def has_task(self, shared: SharedState) -> bool:
        assert shared.decomposition.blocks
        return len(self._solved) < shared.decomposition.blocks.count

    def _recall(self, shared: SharedState) -> _Batch:
        blocks = shared.decomposition.blocks
        assert blocks
        if not self._waiting:
            self._waiting.extend(number for number in range(blocks.count) if number not in self._solved)
        batch, work = _Batch(blocks, {}), 1e6 * shared.tuned.wave_seconds
        while self._waiting and work > 0:
            number = self._waiting.popleft()
            batch.failures[number] = self._failures[number]
            work -= _effort(self._failures[number]) * solving.usual_budget(blocks.size(number))
        return batch

    def _search(self, worker: Worker, task: Task[Steps]) -> None:
        blocks, failures_by_block = task.claimed.memory
        for number, failures in failures_by_block.items():
            usual = solving.usual_budget(blocks.size(number))
            budget = min(_effort(failures) * usual, max(usual, 1e6 * task.patience))
            anneals = blocks.suit_annealing[number] and failures % _TREE_EVERY < _TREE_EVERY - 1
            self._make_steps(
                worker,
                task,
                Subsolver.ANNEALING if anneals else Subsolver.SUB_MIP,
                given=blocks.columns(number),
                step_budget=budget if anneals else solving.TREE_BUDGET * budget,
                heat=solving.HEAT,
                sweeps=solving.SWEEPS,
            )

    def _learn(self, steps: Steps, has_gained: bool) -> None:
        blocks, failures = steps.memory
        for number, outcome in zip(failures, steps.outcomes, strict=True):
            if has_gained and outcome.gain:
                self._failures[number] = max(self._failures[number] - 1, 0)
            elif not outcome.is_closed:
                self._failures[number] += 1
            elif not len(blocks.linking) and not len(blocks.held):
                self._solved.add(number)


def _effort(failures: int) -> float:
    """In usual budgets. A few long annealings find more than many short ones."""
    return 2.5 * 1.5 ** min(failures, 15)
