"""Waves of re-dives on several neighbourhoods of one shape, in one native call."""

from typing import NamedTuple

import numpy as np

from gpudive import _native
from gpudive._kernels import layout
from gpudive._model.types import Bools, Floats, Ints
from gpudive._search import parameters as tuned
from gpudive._search.neighbourhoods.base import Shape, barred_by
from gpudive._search.records import OBJECTIVE, Report, Task
from gpudive._search.shared.pool import Solution
from gpudive._search.worker import Worker


class Order(NamedTuple):
    """What native/search/series.cpp is told. Arrays have shape (n,), but for `seeds` and `styles`."""

    lower: Floats  # With the bounds that rows and the cutoff imply.
    upper: Floats
    own_lower: Floats  # The model's.
    own_upper: Floats
    rest: Floats
    reluctance: Floats
    expected: Floats
    barred: Bools
    seeds: Ints  # Each wave starts at the next.
    styles: np.ndarray  # A Style for each dive, as words.
    size: int
    spread: float
    scope: int
    wave_budget: float  # The work of one wave.
    budget: float  # The work of all waves, unless one improves.
    least_work: float  # The series ends at the first improvement after this much.
    temperature: float
    seed: int


def run_series(worker: Worker, task: Task, shape: Shape, styles: np.ndarray) -> Report:
    assert task.current
    root_data, model, x = worker.root_data, worker.root_data.model, task.current.x
    wave_budget = max(tuned.Redives.WAVE_WORK, len(x) * tuned.Redives.WORK_PER_COLUMN)
    added = min(
        max(1e6 * tuned.Redives.PATIENCE * task.patience - tuned.Redives.WAVE_WORK, 0),
        tuned.Redives.MOST_ADDED_WORK,
    )
    order = Order(
        worker.bounds.lower,
        worker.bounds.upper,
        model.lower,
        model.upper,
        root_data.rest,
        worker.root_lp.reluctance,
        worker.expected_flows(x),
        barred_by(worker, x, shape.allowed),
        shape.seeds.astype(np.int32),
        styles.view(np.int64),
        task.size,
        shape.spread,
        layout.ALL_ROWS,
        wave_budget,
        wave_budget + added,
        added,
        task.temperature,
        worker.seed(),
    )
    series = _native.Series(
        root_data.kernel_model.table, worker.host.table, worker.own_simplex, worker.stop, x
    )
    with worker.clock.running(series):
        series.run(order)
    worker.clock.work += 300
    trials, best, last = series.trials.reshape(-1, 4), series.take_best(), series.take_current()
    trials[:, OBJECTIVE] += model.offset
    return Report(
        trials,
        Solution(best, float(trials[:, OBJECTIVE].min())) if len(best) else None,
        Solution(last, model.objective(last)) if series.has_moved else None,
    )
