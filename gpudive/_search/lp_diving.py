"""Waves of LP dives, from the root or in a subproblem."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gpudive import _native
from gpudive._kernels.tables import Subproblem
from gpudive._lp.soplex import new_simplex
from gpudive._model.types import Floats, Ints
from gpudive._search.records import OBJECTIVE, OUTCOME, VIOLATED, Report
from gpudive._search.shared.pool import Solution
from gpudive._search.worker import Worker

_PENALTY_COLUMN = 4  # The column that a native wave adds to its table of trials.


class Plan(NamedTuple):
    """What native/search/wave.cpp is told about a wave."""

    styles: np.ndarray  # A Style for each dive, as words.
    expected: Floats  # (n_free,) The flow on which a switch's first slope is based.
    basis: _native.Basis | None  # Of the first LP.
    cutoff: float  # On the cost of the free columns.
    budget: float  # Work, after which no dive starts. Improvements extend it.
    followed: Floats  # The subproblem's current solution if it moves to each accepted one, and else empty.
    penalties: Ints  # The LP columns whose use a dive backs off from while it can.


class _Start(NamedTuple):
    subproblem: Subproblem
    lp: _native.Relaxation
    basis: _native.Basis | None
    followed: Floats


def dive_from_root(
    worker: Worker, styles: np.ndarray, cutoff: float, budget: float = np.inf, hurry: bool = False
) -> Report:
    """On SoPlex, or with `hurry` on the own simplex, which is quicker but less careful."""
    root_data, root_lp = worker.root_data, worker.root_lp
    solvers, make = (worker.own_solvers, _native.own_simplex) if hurry else (worker.root_solvers, new_simplex)
    wave = _new_wave(worker, root_data.relaxation, len(styles), solvers, make)
    subproblem = root_data.subproblem.around(root_lp.lp_point.x)
    start = _Start(subproblem, root_data.relaxation, root_lp.simplex_root.basis, np.zeros(0))
    return _run(worker, wave, start, styles, cutoff, budget)


def dive(
    worker: Worker, subproblem: Subproblem, styles: np.ndarray, cutoff: float = np.inf, budget: float = np.inf
) -> Report:
    """Dives from the subproblem's current solution, which moves to each better solution."""
    lp = worker.root_data.relax(subproblem)
    wave = _new_wave(worker, lp, len(styles), worker.own_solvers, _native.own_simplex)
    start = _Start(subproblem, lp, lp.crash(subproblem.current), subproblem.current)
    return _run(worker, wave, start, styles, cutoff, budget)


def _new_wave(
    worker: Worker,
    lp: _native.Relaxation,
    dives: int,
    solvers: list[_native.Simplex],
    make: Callable[[], _native.Simplex],
) -> _native.Wave:
    """Adds to `solvers` until each dive in flight has one."""
    share = -(-dives // len(worker.groups))
    ends = np.cumsum([0] + [min(group.width, share) for group in worker.groups])
    solvers += [make() for _ in range(ends[-1] - len(solvers))]
    return _native.Wave(worker.groups, [solvers[a:b] for a, b in pairwise(ends)], lp, worker.stop)


def _run(
    worker: Worker, wave: _native.Wave, start: _Start, styles: np.ndarray, cutoff: float, budget: float
) -> Report:
    root_data, subproblem = worker.root_data, start.subproblem
    held = subproblem.lower == subproblem.upper
    held_cost = root_data.model.objective(np.where(held, subproblem.lower, 0))
    plan = Plan(
        styles.view(np.int64),
        worker.root_lp.expected[subproblem.free],
        start.basis,
        cutoff - held_cost,
        budget,
        start.followed,
        np.flatnonzero(np.isin(subproblem.free[start.lp.position], root_data.penalties)).astype(np.int32),
    )
    for group in worker.groups:
        group.aim(subproblem)
    with worker.clock.running(wave):
        wave.run(root_data.kernel_model.table, subproblem.table, plan)

    trials = wave.trials.reshape(-1, _PENALTY_COLUMN + 1)
    trials[:, OBJECTIVE] += held_cost
    trials[trials[:, _PENALTY_COLUMN] > 0, OUTCOME] = VIOLATED
    best = float(trials[:, OBJECTIVE].min())
    solution = Solution(subproblem.complete(wave.take_best()), best) if best < np.inf else None
    return Report(trials[:, :_PENALTY_COLUMN], solution)
