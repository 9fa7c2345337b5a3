"""Whole dives with no LP between fixings, from whichever guide there is."""

import numpy as np

from gpudive._kernels import layout
from gpudive._model.types import Floats
from gpudive._search import fixing, gates
from gpudive._search.activity import Move
from gpudive._search.completion import USUAL_ITERATIONS
from gpudive._search.fixing import fix_and_propagate
from gpudive._search.records import Report, Task
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.state import SharedState
from gpudive._search.steering import TRIES, complete_or_steer
from gpudive._search.worker import Worker

# The share of a column's blame that lasts to the next dive, which fixes blamed columns first.
_BLAME_MEMORY = 0.9
_NOISES = (0, 0.02, 0.1)  # How far a dive's order strays. Without noise, dives from one guide would be alike.
# From which fraction an LP's value is rounded into use. Lower ones fail less, and cost more.
_THRESHOLDS = (0.01, 0.05, 0.25, 0.5)
# Of the dives without an LP, this share starts with everything on, which is dear and safe.
_ALL_ON_SHARE = 0.4
_MOST_KICKS = 5  # A dive from the current solution moves up to so many integers to their cheapest bounds.
_ORDERS = (layout.BY_COLUMN, layout.AT_RANDOM, layout.CHEAPEST, layout.MOST_ROWS)


class FixAndPropagate(Move[bool]):
    def __init__(self) -> None:
        self._has_begun = False

    def can_beat_the_lp(self, shared: SharedState) -> bool:
        """Against the clock, the first dive goes ahead of the LP wherever it is likely to need none.

        It also goes ahead of a slow LP once local search has failed, as that does where units must be on.
        """
        if (
            self._has_begun
            or shared.pool.best
            or shared.hints
            or not shared.has_deadline
            or shared.has_few_dives
        ):
            return False
        has_failed = shared.ledger.dives > 0 and (shared.root_data.is_combinatorial or not shared.has_floor)
        return has_failed if gates.has_slow_root(shared) else shared.root_data.is_combinatorial

    def claim(self, shared: SharedState, worker: Worker) -> bool:
        """Returns whether the dive is the first."""
        is_first, self._has_begun = not self._has_begun, True
        return is_first

    def run(self, worker: Worker, task: Task[bool]) -> Report:
        root_data, rng = worker.root_data, worker.rng
        guide, style = (
            (fixing.all_on(worker.root_lp), {"order": layout.BY_COLUMN})
            if task.claimed
            else _drawn(worker.root_lp, task, rng)
        )
        worker.fix_prop.blame *= _BLAME_MEMORY
        rounding = fix_and_propagate(worker, root_data.subproblem, guide, **style)
        tries = 2 if task.claimed else TRIES  # The first dive must not keep the LP waiting for long.
        return complete_or_steer(worker, rounding, worker.root_lp.lp_point, USUAL_ITERATIONS, tries=tries)


def _drawn(root_lp: RootLp, task: Task, rng: np.random.Generator) -> tuple[Floats, dict[str, float]]:
    """A guide and a style. No single one finds a solution of every model."""
    root_data = root_lp.root_data
    style: dict[str, float] = {
        "noise": rng.choice(_NOISES),
        "steered": rng.random() < 0.5,
        "order": int(rng.choice(_ORDERS)),
    }
    if task.incumbent and len(root_data.integers) and rng.random() < 0.5:
        guide = task.incumbent.x.copy()
        changed = rng.choice(
            root_data.integers,
            min(len(root_data.integers), 1 + int(rng.integers(_MOST_KICKS))),
            replace=False,
        )
        guide[changed] = fixing.cheapest(root_data)[changed]
        return guide, style | {"order": layout.AT_RANDOM, "noise": 0}
    if root_lp.guided and rng.random() < 0.5:
        order, threshold = rng.choice((layout.MOST_USED, layout.SUREST)), rng.choice(_THRESHOLDS)
        return root_lp.guide, style | {"order": order, "threshold": threshold}
    guide = fixing.all_on(root_lp) if rng.random() < _ALL_ON_SHARE else fixing.cheapest(root_data)
    return guide, style | {"lean": int(rng.choice((layout.TO_GUIDE, layout.TO_FEWEST_LOCKS)))}
