"""Whole dives with no LP between fixings, from whichever guide there is."""

import numpy as np

from gpudive._kernels import layout
from gpudive._model.types import Floats
from gpudive._search import fixing
from gpudive._search import parameters as tuned
from gpudive._search.fixing import fix_and_propagate
from gpudive._search.moves.base import Move, Urgency
from gpudive._search.records import Report, Task
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.state import SharedState
from gpudive._search.steering import complete_or_steer
from gpudive._search.worker import Worker

_ORDERS = (layout.BY_COLUMN, layout.AT_RANDOM, layout.CHEAPEST, layout.MOST_ROWS)


class FixAndPropagate(Move[bool]):
    name = "sweep"
    endurance = tuned.Scheduling.DIVE_ENDURANCE

    def __init__(self) -> None:
        self._begun = 0
        self._running = 0

    def urgency(self, shared: SharedState, worker: Worker) -> Urgency:
        # Against the clock, the first one goes ahead of the LP wherever it is likely to need none.
        is_first = not self._begun and shared.pool.best is None and shared.root_data.is_combinatorial
        if is_first and worker.clock.has_deadline and not shared.has_few_dives:
            return Urgency.NOW
        # Once there is a fair solution, one LP for each fix-and-propagate dive is too dear on a large model.
        too_dear = not shared.needs_construction and shared.root_data.has_continuous
        # Its LPs can take seconds, during which the other moves must keep some of the workers.
        is_crowded = shared.root_data.has_continuous and 2 * self._running >= shared.workers
        return Urgency.NEVER if too_dear or is_crowded or shared.prefers_blocks else Urgency.BY_MERIT

    def claim(self, shared: SharedState) -> bool:
        self._begun += 1
        self._running += 1
        return self._begun == 1

    def run(self, worker: Worker, task: Task[bool]) -> Report:
        root_data, rng = worker.root_data, worker.rng
        guide, style = (
            (fixing.all_on(worker.root_lp), {"order": layout.BY_COLUMN})
            if task.claimed
            else _drawn(worker.root_lp, task, rng)
        )
        worker.fix_prop.blame *= tuned.Fixing.BLAME_MEMORY
        rounding = fix_and_propagate(worker, root_data.subproblem, guide, **style)
        return complete_or_steer(
            worker, rounding, worker.root_lp.lp_point, tuned.Completion.USUAL_ITERATIONS, tuned.Fixing.TRIES
        )

    def account(self, shared: SharedState, task: Task[bool], report: Report, seconds: float) -> None:
        self._running -= 1


def _drawn(root_lp: RootLp, task: Task, rng: np.random.Generator) -> tuple[Floats, dict[str, float]]:
    """A guide and a style. No single one finds a solution of every model."""
    root_data = root_lp.root_data
    style: dict[str, float] = {
        "noise": rng.choice(tuned.Fixing.NOISES),
        "steered": rng.random() < 0.5,
        "order": int(rng.choice(_ORDERS)),
    }
    if task.current and len(root_data.integers) and rng.random() < 0.5:
        guide = task.current.x.copy()
        changed = rng.choice(
            root_data.integers,
            min(len(root_data.integers), 1 + int(rng.integers(tuned.Fixing.MOST_KICKS))),
            replace=False,
        )
        guide[changed] = fixing.cheapest(root_data)[changed]
        return guide, style | {"order": layout.AT_RANDOM, "noise": 0}
    if root_lp.guided and rng.random() < 0.5:
        order, threshold = rng.choice((layout.MOST_USED, layout.SUREST)), rng.choice(tuned.Fixing.THRESHOLDS)
        return root_lp.guide, style | {"order": order, "threshold": threshold}
    guide = fixing.all_on(root_lp) if rng.random() < tuned.Fixing.ALL_ON_SHARE else fixing.cheapest(root_data)
    return guide, style | {"lean": int(rng.choice((layout.TO_GUIDE, layout.TO_FEWEST_LOCKS)))}
