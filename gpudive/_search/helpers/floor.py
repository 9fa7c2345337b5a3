"""The solution with every switch off, as the least that a run returns."""

from copy import copy
from dataclasses import replace

import numpy as np

from gpudive._clock import WorkClock
from gpudive._search.activity import Helper
from gpudive._search.completion import complete
from gpudive._search.fixing import fix_and_propagate
from gpudive._search.shared.pool import Solution
from gpudive._search.shared.state import Outlet, SharedState
from gpudive._search.worker import Worker


class Floor(Helper[Outlet, bool]):
    """Its solution goes to the user and not into the pool, where small steps from so poor a start would take
    the place of the first dives."""

    LABEL = "floor"
    is_listed = False

    def __init__(self) -> None:
        self._has_begun = False

    def has_task(self, shared: SharedState) -> bool:
        return not self._has_begun

    def claim(self, shared: SharedState) -> Outlet:
        self._has_begun = True
        return shared.outlet

    def run(self, worker: Worker, outlet: Outlet, patience: float) -> bool:
        # With its own random numbers and clock, it leaves the search as it would be without it.
        apart = copy(worker)
        apart.rng, apart.clock = np.random.default_rng(0), WorkClock(worker.stop)
        found = _with_switches_off(apart)
        if found and (checked := outlet.check(found, self.LABEL)):
            outlet.admit(checked)
        return found is not None

    def publish(self, shared: SharedState, news: bool) -> None:
        shared.has_floor = news


def _with_switches_off(worker: Worker) -> Solution | None:
    """All that presolve has left open, that is. The other integers rest too, as far as the rows allow."""
    root_data = worker.root_data
    lower, upper, z = root_data.lower.copy(), root_data.upper.copy(), root_data.model.switches.binary
    lower[z] = upper[z] = root_data.rest[z].clip(lower[z], upper[z])
    rest = root_data.rest.clip(lower, upper)
    subproblem = worker.within(lower, upper, rest)
    if subproblem is None:
        return None
    rounding = fix_and_propagate(worker, subproblem, rest)
    if rounding.broken:
        return None
    start = replace(worker.root_lp.lp_point, x=rounding.point)
    return complete(worker, rounding.lower, rounding.upper, start, 0).solution
