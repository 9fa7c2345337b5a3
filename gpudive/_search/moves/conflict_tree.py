"""Trees that learn from their conflicts, and last for the whole search."""

import math
from dataclasses import dataclass, field

from gpudive import _native
from gpudive._kernels import layout
from gpudive._model.types import Floats
from gpudive._search import parameters as tuned
from gpudive._search.moves.base import Move, Urgency
from gpudive._search.records import Report, Task
from gpudive._search.shared.conflicts import Clauses
from gpudive._search.shared.root_data import RootData
from gpudive._search.shared.state import SharedState
from gpudive._search.sub_models import finished_point
from gpudive._search.worker import Worker


@dataclass(eq=False)
class _Tree:
    """One worker has it at a time. That worker builds its native part when it first runs."""

    native: _native.ConflictTree | None = None
    followed: Floats | None = None
    news: list[Clauses] = field(default_factory=list)
    is_closed: bool = False


class ConflictTree(Move[_Tree]):
    """Its trees have an LP with cuts at every node, or else an LP only at their leaves."""

    def __init__(self, uses_lp: bool) -> None:
        self.name, self._uses_lp = "lp-tree" if uses_lp else "conflict-tree", uses_lp
        self._idle: list[_Tree] = []
        self._count = 0
        self._seconds = 0.0
        self._has_closed = False

    def urgency(self, shared: SharedState, worker: Worker) -> Urgency:
        root_data = shared.root_data
        if self._has_closed or not len(root_data.integers) or shared.is_aimless or shared.prefers_blocks:
            return Urgency.NEVER
        if not self._idle and not self._has_room_for_a_tree(root_data):
            return Urgency.NEVER
        needs_solution = shared.pool.best is None
        if shared.is_young and not needs_solution:
            return Urgency.NEVER
        is_promising = self._uses_lp or root_data.is_combinatorial or needs_solution
        is_suited = root_data.is_combinatorial and not self._uses_lp
        self.weight = tuned.ConflictTrees.WEIGHT * (tuned.ConflictTrees.SUITED_FACTOR if is_suited else 1)
        self.endurance = math.inf if is_promising else tuned.Scheduling.SHORT_ENDURANCE
        if self._uses_lp:
            root = shared.root_lp.simplex_root
            is_ready = (
                root.status == "solved" and root.work < tuned.ConflictTrees.QUICK_ROOT and shared.has_dived
            )
            is_ready &= needs_solution or not shared.has_few_dives
        else:
            is_ready = needs_solution or root_data.is_combinatorial or not shared.has_few_dives
        if is_suited and needs_solution and worker.clock.has_deadline:
            owed = tuned.ConflictTrees.SHARE_WITHOUT_SOLUTION * (shared.spent - tuned.ConflictTrees.DELAY)
            if self._seconds < owed and self._count == len(self._idle):
                return Urgency.NOW
        return Urgency.BY_MERIT if is_ready else Urgency.NEVER

    def _has_room_for_a_tree(self, root_data: RootData) -> bool:
        lines = (self._count + 1) * sum(root_data.model.matrix.shape)
        return self._count < tuned.ConflictTrees.MOST_TREES and lines <= tuned.ConflictTrees.MOST_LINES

    def claim(self, shared: SharedState) -> _Tree:
        self._count += not self._idle
        tree = self._idle.pop() if self._idle else _Tree()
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
            budget = 1e6 * tuned.ConflictTrees.PATIENCE * task.patience
            tree.is_closed = native.search(native.work + budget, best is None, meter)
            meter.show(native.work - began)
        found = native.take_best()
        return Report.of_one(finished_point(worker, found)) if len(found) else Report.empty(layout.PRUNED)

    def account(self, shared: SharedState, task: Task[_Tree], report: Report, seconds: float) -> None:
        tree = task.claimed
        assert tree.native
        self._seconds += seconds
        shared.conflicts.add(tree, Clauses(*tree.native.take_short_clauses()))
        shared.conflicts.have_paid |= report.solution is not None
        self._has_closed |= tree.is_closed
        self._idle = [] if self._has_closed else [*self._idle, tree]
