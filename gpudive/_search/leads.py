"""Points that come from outside the search: a user's start, or another solver's solution."""

from dataclasses import dataclass

import numpy as np

from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Floats
from gpudive._search.moves import complete
from gpudive._search.records import Report, Task
from gpudive._search.repair import Repair
from gpudive._search.terrain import Terrain
from gpudive._search.worker import Worker


@dataclass(frozen=True)
class Lead:
    """On the columns of the presolved model. NaN leaves a value or a bound open."""

    source: str
    x: Floats
    relaxed: bool = False  # An LP solution: only its clear decisions count.
    bounds: tuple[Floats, Floats] | None = None


def follow(lead: Lead, repair: Repair, worker: Worker, task: Task) -> Report:
    """Completes the lead. If that fails, dives without its decisions, or hands it to the repair."""
    terrain = worker.terrain
    x = _clear_decisions(terrain, lead.x) if lead.relaxed else lead.x
    report = complete(worker, x, lead.bounds)
    if report.solution is None and lead.relaxed:
        return complete(worker, np.where(terrain.model.integer, np.nan, lead.x), lead.bounds)
    if report.solution is None and task.centre is None:
        repair.restart_from(_within_domains(terrain, x))
    return report


def _clear_decisions(terrain: Terrain, x: Floats) -> Floats:
    y, z, _, _ = terrain.model.switches
    decided = np.where(terrain.model.integer & (np.abs(x - np.round(x)) > FEASIBILITY), np.nan, x)
    decided[z[~(x[y] <= FEASIBILITY)]] = np.nan
    return decided


def _within_domains(terrain: Terrain, x: Floats) -> Floats:
    """The nearest point that violates rows only."""
    y, z, on, minimum = terrain.model.switches
    point = np.where(np.isnan(x), terrain.x, x)
    flows = np.isnan(x[z]) & (point[y] > FEASIBILITY)
    point[z[flows]] = on[flows]
    point = np.clip(np.where(terrain.model.integer, np.round(point), point), terrain.lower, terrain.upper)
    is_on = point[z] == on
    np.maximum.at(point, y[is_on], minimum[is_on])
    point[y[~is_on]] = 0
    return point
