"""Shows the user what local steps have gained."""

from gpudive._result import result
from gpudive._search.activity import Helper
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.state import Outlet, SharedState
from gpudive._search.worker import Worker

_Claim = tuple[Solution, str, Outlet]
_News = tuple[Solution, str, result.Solution | None]

# After a failure, so many records are checked at once, so that the next failure loses little.
_CLOSE_CHECKS = 20


class CheckRecord(Helper[_Claim, _News]):
    """Postsolve and the check take a pass over the model, so many steps share one."""

    is_listed = False

    def __init__(self) -> None:
        self._close_checks = 0

    def has_task(self, shared: SharedState) -> bool:
        return shared.trajectory.has_news

    def expected_seconds(self, shared: SharedState, last_seconds: float) -> float:
        return 0.0

    def is_urgent(self, shared: SharedState) -> bool:
        """Whether the record is a hundredth better than the incumbent, or would end the run."""
        record = shared.record
        return (
            self._close_checks > 0 or shared.cutoff - record > 0.01 * abs(record) or shared.is_optimal(record)
        )

    def claim(self, shared: SharedState) -> _Claim:
        return *shared.trajectory.take_record(), shared.outlet

    def run(self, worker: Worker, claimed: _Claim, patience: float) -> _News:
        (record, label, outlet), model = claimed, worker.root_data.model
        worker.clock.work += 200 + (model.matrix.nnz + len(model.cost)) / 50
        found = Solution(record.x, model.objective(record.x))
        return found, label, outlet.check(found, label)

    def publish(self, shared: SharedState, news: _News) -> None:
        found, label, checked = news
        self._close_checks = max(self._close_checks - 1, 0) if checked else _CLOSE_CHECKS
        if checked is None:
            assert shared.trajectory.solution and shared.pool.best
            shared.trajectory.solution.reset_to(shared.pool.best.x)
        elif found.beats(shared.pool.best):
            shared.outlet.admit(checked)
            shared.pool.offer(found)
            shared.ledger.count_win(label)
