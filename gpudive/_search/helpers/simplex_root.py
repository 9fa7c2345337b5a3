"""Solves the root LP by simplex where that can finish, and gives way where it cannot."""

from gpudive._lp.root import SimplexRoot, expected_work
from gpudive._search.activity import Helper
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


class SolveRoot(Helper[float, tuple[RootLp, float]]):
    def __init__(self) -> None:
        self._solver: SimplexRoot | None = None

    @property
    def _work(self) -> float:
        return self._solver.work if self._solver else 0.0

    def _head_start(self, shared: SharedState) -> float:
        """In microseconds. Without a time limit, an exact root is worth a longer wait."""
        return 7e5 if shared.has_deadline else 1.5e6

    def is_quick(self, shared: SharedState) -> bool:
        """Whether it expects to finish within its head start."""
        return max(expected_work(shared.root_data.relaxation), self._work) < self._head_start(shared)

    def has_head_start(self, shared: SharedState) -> bool:
        return self.is_quick(shared) and not (self._work and _must_take_turns(shared))

    def _time_slice(self, shared: SharedState) -> float:
        """In microseconds. After the head start, each is as long as all before it."""
        if not self.is_quick(shared):
            return max(expected_work(shared.root_data.relaxation), self._work)
        left = self._head_start(shared) - self._work
        return min(left, max(self._work, 4e4)) if _must_take_turns(shared) else left

    def has_task(self, shared: SharedState) -> bool:
        return shared.root_lp.simplex_root.status == "unfinished"

    def expected_seconds(self, shared: SharedState, last_seconds: float) -> float:
        """A slow LP often needs several time slices, and is of use only if time is left after them."""
        return 0.0 if self.is_quick(shared) else 2e-6 * self._time_slice(shared)

    def claim(self, shared: SharedState) -> float:
        shared.lp_points.is_awaited = not shared.root_lp.guided
        shared.lp_points.awaited_since = min(shared.lp_points.awaited_since, shared.spent)
        return self._time_slice(shared)

    def run(self, worker: Worker, claimed: float, patience: float) -> tuple[RootLp, float]:
        self._solver = solver = self._solver or SimplexRoot(worker.root_data.relaxation, worker.clock)
        before = solver.work
        with worker.clock.metered("lp") as meter:
            root = solver.advance(claimed, lambda work: meter.show(work - before))
            meter.show(100 + solver.work - before)
        return worker.root_lp.with_root(root), worker.stop.elapsed()

    def publish(self, shared: SharedState, news: tuple[RootLp, float]) -> None:
        root_lp, now = news
        root = root_lp.simplex_root
        shared.lp_points.is_awaited = False
        if root.status != "unfinished":
            shared.lp_points.take_from_simplex(root_lp, now)
            shared.bounds.raise_objective(root.objective + shared.root_data.held_cost)
            shared.bounds.infeasible |= root.status == "infeasible"


def _must_take_turns(shared: SharedState) -> bool:
    """The only worker pauses now and then, since a move without an LP may find a first solution at once."""
    return shared.has_deadline and shared.workers == 1 and shared.pool.best is None
