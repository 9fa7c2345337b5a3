"""The first dives from the root, in styles that are fixed."""

import numpy as np

from gpudive._lp.root import expected_work
from gpudive._search import parameters as tuned
from gpudive._search import styles
from gpudive._search.lp_diving import dive_from_root
from gpudive._search.moves.base import Move, Urgency
from gpudive._search.records import Report, Task
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


def opening_dives(dives_allowed: float) -> list[tuple[dict[str, float], float]]:
    """The style and the budget of each."""
    first = [(styles.QUICK, np.inf), (styles.CAREFUL, np.inf)]
    if dives_allowed == np.inf:
        return first
    patient = (styles.PATIENT, tuned.Opening.PATIENT_BUDGET)
    return [patient] if dives_allowed == 1 else [*first, patient]


class Opening(Move[tuple[dict[str, float], float]]):
    name = "root"
    is_whole_dive = True
    essential = True

    def __init__(self) -> None:
        self._begun = 0
        self._ended = 0

    def _dives(self, shared: SharedState) -> list[tuple[dict[str, float], float]]:
        dives = opening_dives(shared.dives_allowed)
        have_paid = self._ended >= len(dives) and shared.pool.best is not None and shared.needs_construction
        return [*dives, (styles.WARY, np.inf)] if have_paid else dives

    def urgency(self, shared: SharedState, worker: Worker) -> Urgency:
        if self._begun >= len(self._dives(shared)) or not shared.root_lp.simplex_ended:
            return Urgency.NEVER
        if shared.prefers_blocks or (worker.clock.has_deadline and not shared.root_lp.simplex_is_quick):
            return Urgency.NEVER
        # After a failed dive, the next one waits until the repair has found a solution.
        points = shared.infeasible_points
        repairing = shared.pool.best is None and (self._ended > 0 or points.to_repair or points.in_repair)
        return Urgency.NEVER if repairing else Urgency.NOW

    def claim(self, shared: SharedState) -> tuple[dict[str, float], float]:
        self._begun += 1
        return self._dives(shared)[self._begun - 1]

    def run(self, worker: Worker, task: Task[tuple[dict[str, float], float]]) -> Report:
        style, budget = task.claimed
        # A dive that stalls must not keep the other moves from a first solution.
        hurried = tuned.Opening.LEAST_BUDGET + min(
            expected_work(worker.root_data.relaxation), tuned.Opening.MOST_BUDGET
        )
        budget = min(budget, hurried if worker.clock.has_deadline else np.inf)
        return dive_from_root(worker, task.numbered(styles.fixed(style, 1)), np.inf, budget, hurry=True)

    def account(
        self, shared: SharedState, task: Task[tuple[dict[str, float], float]], report: Report, seconds: float
    ) -> None:
        self._ended += 1
        shared.has_dived = True
