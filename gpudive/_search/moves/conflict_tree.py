"""Trees that learn from their conflicts, and last for the whole search."""

from dataclasses import dataclass, field

from gpudive import _native
from gpudive._kernels import layout
from gpudive._model.types import Floats
from gpudive._search import gates
from gpudive._search.activity import Move
from gpudive._search.records import Report, Task
from gpudive._search.shared.conflicts import Clauses
from gpudive._search.shared.state import SharedState
from gpudive._search.sub_models import finished_point
from gpudive._search.worker import Worker

_MOST_TREES = 8  # Each holds a copy of the model.
# The rows and columns of all trees together. Each takes about 800 bytes, and making a copy cannot be
# interrupted.
_MOST_LINES = 400_000
_CLOSING_SECONDS = 0.05  # A tree that is likely to close gets so long for that, even in a run of few dives.


@dataclass(eq=False)
class _Tree:
    """One worker has it at a time. That worker builds its native part when it first runs."""

    native: _native.ConflictTree | None = None
    followed: Floats | None = None
    news: list[Clauses] = field(default_factory=list)
    is_closed: bool = False
    least_seconds: float = 0.0  # Of its next task.


class ConflictTree(Move[_Tree]):
    """Its trees have an LP with cuts at every node, or else an LP only at their leaves."""

    def __init__(self, uses_lp: bool) -> None:
        self._uses_lp = uses_lp
        self._idle: list[_Tree] = []
        self._count = 0
        self._tasks = 0
        self._has_closed = False

    def has_task(self, shared: SharedState) -> bool:
        lines = (self._count + 1) * sum(shared.root_data.model.matrix.shape)
        has_room = self._count < _MOST_TREES and lines <= _MOST_LINES
        return not self._has_closed and (has_room or bool(self._idle))

    def is_the_best_hope(self, shared: SharedState) -> bool:
        """Against the clock, one of its first few tasks often solves a model on which the first dives have
        failed."""
        is_needed = shared.pool.best is None and shared.root_data.is_combinatorial and shared.has_deadline
        return is_needed and self._tasks < 3 and self._count == len(self._idle)

    def may_close_at_once(self, shared: SharedState) -> bool:
        return not self._tasks and gates.is_easy_for_a_tree(shared)

    def expected_seconds(self, shared: SharedState, last_seconds: float) -> float:
        """A new tree must first copy the model."""
        return last_seconds if self._idle else 1e-5 * shared.root_data.model.matrix.nnz

    def claim(self, shared: SharedState, worker: Worker) -> _Tree:
        self._count += not self._idle
        tree = self._idle.pop() if self._idle else _Tree()
        tree.least_seconds = _CLOSING_SECONDS if self._uses_lp and self.may_close_at_once(shared) else 0.0
        self._tasks += 1
        tree.news = shared.conflicts.news_for(tree)
        return tree

    def run(self, worker: Worker, task: Task[_Tree]) -> Report:
        tree, best, model = task.claimed, task.incumbent, worker.root_data.model
        with worker.clock.metered("sub_mip") as meter:
            began = tree.native.work if tree.native else 0.0
            if tree.native is None:
                tree.native = _native.ConflictTree(
                    worker.root_data.with_integer_bounds(), self._uses_lp, worker.stop, worker.seed()
                )
            native = tree.native
            guide = best.x if best else worker.root_lp.guide if worker.root_lp.guided else None
            if guide is not None and guide is not tree.followed and (best or tree.followed is None):
                native.follow(guide, best is not None)
                tree.followed = guide
            if best:
                native.beat(best.objective - model.offset)
            for clauses in tree.news:
                native.adopt(*clauses)
            # A short task hears of a new incumbent sooner.
            seconds = max(task.patience / 2, tree.least_seconds)
            tree.is_closed = native.search(native.work + 1e6 * seconds, best is None, meter)
            meter.show(native.work - began)
        found = native.take_best()
        return Report.of_one(finished_point(worker, found)) if len(found) else Report.empty(layout.PRUNED)

    def account(self, shared: SharedState, task: Task[_Tree], report: Report, seconds: float) -> None:
        tree = task.claimed
        assert tree.native
        shared.conflicts.add(tree, Clauses(*tree.native.take_short_clauses()))
        self._has_closed |= tree.is_closed
        self._idle = [] if self._has_closed else [*self._idle, tree]
