"""Branch and cut on the whole of a small model."""

from gpudive._search import parameters as tuned
from gpudive._search.moves.base import Move, Urgency
from gpudive._search.records import Report, Task, Verdict
from gpudive._search.shared.state import SharedState
from gpudive._search.sub_models import solve_sub_mip
from gpudive._search.worker import Worker


class WholeTree(Move[float]):
    """Where equations tie the decisions together, as those of SOS2 curves do, only backtracking finds any."""

    name = "tree"
    is_whole_dive = True

    def __init__(self) -> None:
        self._allowed = tuned.Tree.FIRST_SECONDS
        self._spent = 0.0
        self._running = self._has_closed = False

    def urgency(self, shared: SharedState, worker: Worker) -> Urgency:
        root_data, has_solution = shared.root_data, shared.pool.best is not None
        if (
            self._running
            or self._has_closed
            or not shared.has_dived
            or shared.root_lp.simplex_root.status != "solved"
        ):
            return Urgency.NEVER
        most_integers = tuned.Tree.FEW_INTEGERS if has_solution else tuned.PdhgDives.SMALL_LP
        if (
            root_data.relaxation.size > tuned.PdhgDives.SMALL_LP
            or not 0 < len(root_data.integers) <= most_integers
        ):
            return Urgency.NEVER
        share = tuned.Tree.SHARE if has_solution else tuned.Tree.SHARE_WITHOUT_SOLUTION
        is_due = not self._spent or self._spent + self._allowed <= share * shared.spent
        return Urgency.NOW if is_due else Urgency.NEVER

    def claim(self, shared: SharedState) -> float:
        self._running = True
        return shared.cutoff

    def run(self, worker: Worker, task: Task[float]) -> Report:
        root_data = worker.root_data
        x = task.current.x if task.current else worker.root_lp.x
        return solve_sub_mip(worker, root_data.subproblem, x, task.claimed, self._allowed)

    def account(self, shared: SharedState, task: Task[float], report: Report, seconds: float) -> None:
        self._running = False
        self._has_closed = report.verdict in (Verdict.EASY, Verdict.CLOSED)
        self._spent += seconds
        self._allowed *= 2
