"""LP dives from the simplex root: a few in fixed styles to open with, and later ones in random styles."""

from typing import NamedTuple

import numpy as np

from gpudive._lp.root import expected_work
from gpudive._search import gates, styles
from gpudive._search.activity import Move
from gpudive._search.lp_diving import dive_from_root
from gpudive._search.records import Report, Task
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


class _Dive(NamedTuple):
    style: dict[str, float] | None = None  # Without one, it is drawn.
    budget: float = np.inf  # Microseconds.
    is_restart: bool = False  # The shared solution leaves a local optimum for its result.


class LpDive(Move[_Dive]):
    is_whole_dive = True
    first_seconds = 0.1

    def __init__(self) -> None:
        self._opened = 0  # The opening dives that have begun.
        self._ended = 0

    def _next_opening(self, shared: SharedState) -> _Dive | None:
        is_outdone = shared.has_dived and not self._opened and not shared.needs_construction
        if is_outdone and shared.has_deadline and not gates.is_small(shared):
            return None  # A PDHG dive has opened the search, and these would take longer for less.
        dives = [_Dive(styles.QUICK), _Dive(styles.CAREFUL)]
        if shared.dives_allowed < np.inf:  # Where dives are scarcer than seconds, a slower one pays.
            dives = [*dives * (shared.dives_allowed > 1), _Dive(styles.PATIENT, 1.6e5)]
        if self._ended >= len(dives) and shared.pool.best and shared.needs_construction:
            dives.append(_Dive(styles.WARY))
        # After a failed dive, the next one waits until the repair has found a solution.
        points = shared.infeasible_points
        is_repairing = shared.pool.best is None and (self._ended or points.to_repair or points.in_repair)
        return dives[self._opened] if self._opened < len(dives) and not is_repairing else None

    def opens_or_restarts(self, shared: SharedState) -> bool:
        return shared.trajectory.wants_restart or self._next_opening(shared) is not None

    def claim(self, shared: SharedState, worker: Worker) -> _Dive:
        if opening := self._next_opening(shared):
            self._opened += 1
            return opening
        is_restart, shared.trajectory.wants_restart = shared.trajectory.wants_restart, False
        return _Dive(is_restart=is_restart)

    def run(self, worker: Worker, task: Task[_Dive]) -> Report:
        """No dive has a cutoff, since a worse solution from elsewhere is what the pool needs."""
        style, budget, _ = task.claimed
        if style is None:
            chosen = task.numbered(styles.drawn(styles.FROM_ROOT, 1, worker.rng))
            return dive_from_root(worker, chosen, np.inf, task.patience * (2e5 if task.pool else 8e5))
        if (
            worker.clock.has_deadline
        ):  # A dive that stalls must not keep the other moves from a first solution.
            budget = min(budget, 6e4 + min(expected_work(worker.root_data.relaxation), 3e5))
        return dive_from_root(worker, task.numbered(styles.fixed(style, 1)), np.inf, budget, hurry=True)

    def account(self, shared: SharedState, task: Task[_Dive], report: Report, seconds: float) -> None:
        self._ended += 1
        shared.has_dived = True
        if task.claimed.is_restart and report.solution and shared.trajectory.solution:
            shared.trajectory.solution.move_to(report.solution.x)
