"""Algorithm 1 of Halbig et al. (2024), on SoPlex."""

import numpy as np

from gpudive._search import styles
from gpudive._search.activity import Move
from gpudive._search.lp_diving import dive_from_root
from gpudive._search.records import Report, Task
from gpudive._search.shared.state import SharedState
from gpudive._search.worker import Worker


class PaperDive(Move[None]):
    is_whole_dive = True
    may_hold_all_dives = True

    def has_task(self, shared: SharedState) -> bool:
        return shared.root_lp.simplex_root.status != "unfinished"

    def claim(self, shared: SharedState, worker: Worker) -> None:
        return None

    def most_dives(self, shared: SharedState, worker: Worker) -> int:
        """A first dive alone gives an early solution.

        Later ones fill the lanes, and leave some for each worker.
        """
        return (
            int(min(worker.width, max(1, shared.dives_allowed / (2 * shared.workers))))
            if shared.dives_begun
            else 1
        )

    def run(self, worker: Worker, task: Task[None]) -> Report:
        return dive_from_root(worker, task.numbered(styles.fixed(styles.PAPER, task.count)), np.inf)
