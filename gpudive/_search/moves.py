"""The moves of the search. Each turns a task into a report."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from gpudive._kernels import layout
from gpudive._model.types import Floats
from gpudive._search import styles
from gpudive._search.neighbourhoods import Neighbourhood, disagreement, nearby, reduced_cost, union
from gpudive._search.polish import polish
from gpudive._search.records import Report, Task
from gpudive._search.worker import Worker

# The work of a wave that finds nothing. Longer waves spread the cost of building their LP; shorter ones
# see more neighbourhoods.
WAVE_WORK = 16000.0
# Re-dives differ most in the switch that they force off, so a few for each switch that is on suffice.
_DIVES_PER_SWITCH = 3


@dataclass(frozen=True)
class Move:
    name: str
    run: Callable[[Worker, Task], Report]
    dives: int = 1  # The most in one task.
    size: int = 0  # Integer columns in its neighbourhood.
    seconds: float = 0.0  # A guess at one task's time, which delays the first.


def numbered(chosen: np.ndarray, task: Task) -> np.ndarray:
    chosen["number"] = task.first + np.arange(len(chosen))
    return chosen


def cutoff(task: Task) -> float:
    return task.centre.objective if task.centre else np.inf


def _paper(worker: Worker, task: Task) -> Report:
    return worker.dive_from_root(numbered(styles.fixed(styles.PAPER, task.count), task), np.inf)


def _opening(style: dict[str, float], worker: Worker, task: Task, budget: float = np.inf) -> Report:
    return worker.dive_from_root(numbered(styles.fixed(style, 1), task), np.inf, budget, hurry=True)


def _root(worker: Worker, task: Task) -> Report:
    chosen = numbered(styles.drawn(styles.FROM_ROOT, task.count, worker.rng), task)
    # No cutoff: a worse solution from elsewhere is what the pool needs.
    return worker.dive_from_root(chosen, np.inf, 2e5 * task.patience if task.centre else np.inf)


def _redive(
    neighbourhood: Neighbourhood, spread: float, worker: Worker, task: Task, **style: tuple[float, ...]
) -> Report:
    assert task.centre
    terrain, x = worker.terrain, task.centre.x
    region = worker.region(neighbourhood(terrain, x, task, spread, worker.rng), x)
    if region is None or not region.n_integers:
        return Report.empty(layout.DEAD_END)
    in_use = np.count_nonzero((region.centre != terrain.rest[region.free])[: region.n_integers])
    chosen = styles.drawn(
        styles.FROM_CENTRE | style, min(task.count, 8 + _DIVES_PER_SWITCH * int(in_use)), worker.rng
    )
    budget = max(WAVE_WORK, len(x) / 4)
    return worker.dive(
        region, numbered(chosen, task), terrain.expected_flows(x), cutoff(task), budget, task.temperature
    )


def complete(worker: Worker, x: Floats, bounds: tuple[Floats, Floats] | None = None) -> Report:
    """Holds the integers that `x` gives (the others are NaN), and dives on the rest, within any bounds."""
    terrain = worker.terrain
    lower, upper = terrain.lower, terrain.upper
    if bounds:
        lower, upper = np.fmax(lower, bounds[0]), np.fmin(upper, bounds[1])
    held = terrain.model.integer & ~np.isnan(x)
    centre = np.clip(np.where(np.isnan(x), terrain.x, np.where(held, np.round(x), x)), lower, upper)
    region = worker.within(np.where(held, centre, lower), np.where(held, centre, upper), centre)
    if region is None or (lower > upper).any():
        return Report.empty(layout.DEAD_END)
    return worker.dive(region, styles.fixed(styles.CAREFUL, 1), terrain.expected)


def _polish(neighbourhood: Neighbourhood, spread: float, worker: Worker, task: Task) -> Report:
    assert task.centre
    x = task.centre.x
    free = neighbourhood(worker.terrain, x, task, spread, worker.rng)
    region = worker.region(free, x)
    if region is None:
        return Report.empty(layout.DEAD_END)
    report = polish(worker, region, x, 2 * task.patience)
    if report.solution is None or not report.solution.beats(task.centre):
        return Report(report.trials, too_hard=report.too_hard)
    # An LP without the local M gives exact zeros, and lets flows grow past that M.
    exact = complete(worker, report.solution.x, (np.where(free, -np.inf, x), np.where(free, np.inf, x)))
    exact.too_hard = report.too_hard
    return exact


PAPER = Move("paper", _paper)
OPENINGS = tuple(Move("root", partial(_opening, style)) for style in (styles.ROUGH, styles.CAREFUL))
PATIENT = Move("root", partial(_opening, styles.PATIENT, budget=10 * WAVE_WORK))
ROOT = Move("root", _root, seconds=0.1)
RESTART = Move("root", _root)
IMPROVERS = (
    Move("nearby", partial(_redive, nearby, 8), 256, 15),
    Move("nearby", partial(_redive, nearby, 4), 256, 35),
    Move("nearby", partial(_redive, nearby, 2), 256, 100),
    Move("wide", partial(_redive, nearby, np.inf), 256, 50, 0.02),
    Move("clusters", partial(_redive, nearby, 3, cluster=(6, 20)), 256, 200, 0.02),
    Move("disagreement", partial(_redive, disagreement, 6), 256, 40),
    Move("reduced-cost", partial(_redive, reduced_cost, 6), 256, 60),
    Move("polish", partial(_polish, nearby, 4), 1, 30, 0.04),
    Move("polish-union", partial(_polish, union, 10), 1, 30, 0.06),
    ROOT,
)
