"""Dives from the root, in random styles."""

import numpy as np

from gpudive._search import parameters as tuned
from gpudive._search import styles
from gpudive._search.lp_diving import dive_from_root
from gpudive._search.moves.base import PlainMove, Urgency
from gpudive._search.records import Report, Task
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


def _can_dive(shared: SharedState, worker: Worker) -> bool:
    affordable = tuned.RootDives.ROOTS_PER_DIVE * shared.root_lp.simplex_root.work < 1e6 * shared.spent
    if shared.prefers_blocks:
        return False
    return shared.root_lp.simplex_is_quick or (
        shared.root_lp.simplex_ended and (affordable or not worker.clock.has_deadline)
    )


class RootDive(PlainMove):
    """For a first solution, or for one that is worth improving."""

    name = "root"
    is_whole_dive = True
    first_seconds = 0.1
    endurance = tuned.Scheduling.DIVE_ENDURANCE

    def urgency(self, shared: SharedState, worker: Worker) -> Urgency:
        is_needed = not shared.improvable or shared.needs_construction
        return Urgency.BY_MERIT if is_needed and _can_dive(shared, worker) else Urgency.NEVER

    def run(self, worker: Worker, task: Task[None]) -> Report:
        chosen = task.numbered(styles.drawn(styles.FROM_ROOT, task.count, worker.rng))
        # No cutoff: a worse solution from elsewhere is what the pool needs.
        return dive_from_root(
            worker,
            chosen,
            np.inf,
            task.patience * (tuned.RootDives.BUDGET if task.current else tuned.RootDives.FIRST_BUDGET),
        )


class Restart(RootDive):
    """Gives a trajectory that has stalled a new start."""

    essential = True

    def urgency(self, shared: SharedState, worker: Worker) -> Urgency:
        return Urgency.NOW if shared.trajectory.wants_restart and _can_dive(shared, worker) else Urgency.NEVER

    def claim(self, shared: SharedState) -> None:
        shared.trajectory.wants_restart = False

    def account(self, shared: SharedState, task: Task[None], report: Report, seconds: float) -> None:
        if report.solution:
            shared.trajectory.current = report.solution
