"""Hands a relaxation to HiGHS."""

from collections.abc import Iterator
from typing import Any

import highspy
import numpy as np

from gpudive import _native
from gpudive._clock import Clock
from gpudive._model.links import matrix_of
from gpudive._model.types import Floats

Status = highspy.HighsModelStatus
PRIMAL_SIMPLEX = 4  # A value of its option simplex_strategy.
# A pivot's ratio test passes over its row once for each column that it flips to the other bound. This many
# entries take it about half a second.
_MOST_RATIO_TEST_ENTRIES = 3e8
_LARGEST = 600_000  # Rows and columns. Each time slice begins with work that takes a second on a larger LP.
# Microseconds. Shorter time slices answer Ctrl-C sooner, and lose more to setting up again.
_TIME_SLICE = 3e5


def configured(**options: Any) -> Any:
    """Call it from a worker thread: HiGHS ties its thread count to the first run in each thread."""
    highs = highspy.Highs()
    usual = {"output_flag": False, "threads": 1, "large_matrix_value": 1e20, "small_matrix_value": 1e-12}
    for name, value in (usual | options).items():
        highs.setOptionValue(name, value)
    return highs


def load(lp: _native.Relaxation, stop: _native.Stop, **options: Any) -> highspy.Highs:
    options["time_limit"] = max(0.0, min(options.get("time_limit", np.inf), stop.remaining()))
    highs = configured(**options)
    cost, row_lower, value = lp.cost, lp.row_lower, lp.value
    kinds = np.zeros(len(cost), np.int32)
    highs.passModel(
        len(cost), len(row_lower), len(value), int(highspy.MatrixFormat.kColwise), 1, 0.0,
        cost, lp.lower, lp.upper, row_lower, lp.row_upper, lp.start, lp.index, value, kinds,
    )  # fmt: skip
    return highs


def can_be_interrupted(lp: _native.Relaxation) -> bool:
    """Whether every pivot is short. HiGHS looks at its limits only between pivots."""
    if lp.size**2 <= _MOST_RATIO_TEST_ENTRIES:
        return True
    if lp.size > _LARGEST:
        return False
    # The dual simplex starts with each column at its cheaper bound, and flips columns to meet a violated row.
    matrix = matrix_of(lp)
    start = np.nan_to_num(np.where(lp.cost < 0, lp.upper, lp.lower), posinf=0, neginf=0)
    ranges = np.nan_to_num(lp.upper - lp.lower, posinf=0)
    activity, span = matrix @ start, abs(matrix) @ ranges
    violation = np.maximum(lp.row_lower - activity, activity - lp.row_upper).clip(0, span)
    boxed = abs(matrix).sign() @ (ranges > 0).astype(float)
    flips = boxed * violation / np.maximum(span, 1e-300)
    return bool((flips * boxed).max(initial=0) <= _MOST_RATIO_TEST_ENTRIES)


def pivot_work(lp: _native.Relaxation) -> float:
    """Estimated microseconds for one pivot."""
    return 50 + lp.size / 250


def run_in_time_slices(highs: Any, lp: _native.Relaxation, work: float, clock: Clock) -> Iterator[float]:
    """Pivots for about `work` microseconds, and yields those of each time slice.

    A callback for Ctrl-C would take the GIL at every pivot, so the solve pauses now and then instead.
    """
    spent = 0.0
    while True:
        began = highs.getRunTime()
        seconds = clock.real_limit((work - spent) / 1e6)
        highs.setOptionValue(
            "simplex_iteration_limit", 1 + int(min(work - spent, _TIME_SLICE) / pivot_work(lp))
        )
        highs.setOptionValue("time_limit", began + max(seconds, 0))
        highs.run()
        estimate = lp.size + max(highs.getInfo().simplex_iteration_count, 1) * pivot_work(lp)
        time_slice = clock.counted(1e6 * (highs.getRunTime() - began), estimate)
        spent += time_slice
        yield time_slice
        if highs.getModelStatus() != Status.kIterationLimit or spent >= work or clock.stop.due():
            return


def values(highs: highspy.Highs) -> Floats:
    return np.array(highs.getSolution().col_value)
