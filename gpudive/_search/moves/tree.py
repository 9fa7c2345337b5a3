"""Branch and cut on the whole of a small model."""

from gpudive._search.activity import Move
from gpudive._search.records import Report, Task
from gpudive._search.shared.state import SharedState
from gpudive._search.sub_models import solve_sub_mip
from gpudive._search.worker import Worker

_FIRST_SECONDS = 0.05  # A tree that is cut short is followed by one with twice as long.
_FEW_INTEGERS = 64  # With no more, a tree is likely to close, so it also runs once there is a solution.


class WholeTree(Move[None]):
    """Where equations tie the decisions together, as those of SOS2 curves do, only backtracking finds any."""

    is_whole_dive = True
    at_once = 1.0

    def __init__(self) -> None:
        self._seconds = _FIRST_SECONDS
        self._has_closed = False

    def has_task(self, shared: SharedState) -> bool:
        integers = len(shared.root_data.integers)
        is_worth_it = integers > 0 and (shared.pool.best is None or integers <= _FEW_INTEGERS)
        return is_worth_it and not self._has_closed and shared.root_lp.simplex_root.status == "solved"

    def is_untried(self, shared: SharedState) -> bool:
        return self._seconds == _FIRST_SECONDS

    def expected_seconds(self, shared: SharedState, last_seconds: float) -> float:
        return self._seconds

    def claim(self, shared: SharedState, worker: Worker) -> None:
        return None

    def run(self, worker: Worker, task: Task[None]) -> Report:
        x = task.incumbent.x if task.incumbent else worker.root_lp.x
        return solve_sub_mip(worker, worker.root_data.subproblem, x, task.record, self._seconds)

    def account(self, shared: SharedState, task: Task[None], report: Report, seconds: float) -> None:
        self._has_closed = report.is_exhaustive
        self._seconds *= 2
