"""Hands a relaxation to HiGHS."""

from typing import Any

import highspy
import numpy as np

from gpudive import _native
from gpudive._model.types import Bools, Floats

Status = highspy.HighsModelStatus
_STINT = 3e5  # Microseconds. Shorter stints answer Ctrl-C sooner, and lose more to setting up again.


def load(
    lp: _native.Relaxation, stop: _native.Stop, integer: Bools | None = None, **options: Any
) -> highspy.Highs:
    """Call it from a worker thread: HiGHS ties its thread count to the first run in each thread."""
    highs: Any = highspy.Highs()
    options = {
        "output_flag": False,
        "threads": 1,
        "large_matrix_value": 1e20,
        "small_matrix_value": 1e-12,
    } | options
    options["time_limit"] = max(0.0, min(options.get("time_limit", np.inf), stop.remaining()))
    for name, value in options.items():
        highs.setOptionValue(name, value)
    cost, row_lower, value = lp.cost, lp.row_lower, lp.value
    kinds = np.zeros(len(cost), np.int32)
    if integer is not None:
        kinds[: len(integer)] = integer
    highs.passModel(
        len(cost), len(row_lower), len(value), int(highspy.MatrixFormat.kColwise), 1, 0.0,
        cost, lp.lower, lp.upper, row_lower, lp.row_upper, lp.start, lp.index, value, kinds,
    )  # fmt: skip
    return highs


def pivot_work(lp: _native.Relaxation) -> float:
    """Estimated microseconds for one pivot."""
    return 50 + lp.size / 250


def run_in_stints(highs: Any, lp: _native.Relaxation, work: float, stop: _native.Stop) -> float:
    """Pivots for about `work` microseconds, and returns those spent. A callback for Ctrl-C would take the
    GIL at
    every pivot, so the solve pauses now and then instead."""
    spent = 0.0
    while True:
        highs.setOptionValue("simplex_iteration_limit", 1 + int(min(work - spent, _STINT) / pivot_work(lp)))
        highs.setOptionValue("time_limit", highs.getRunTime() + max(stop.remaining(), 0))
        highs.run()
        spent += lp.size + max(highs.getInfo().simplex_iteration_count, 1) * pivot_work(lp)
        if highs.getModelStatus() != Status.kIterationLimit or spent >= work or stop.due():
            return spent


def interrupt_on(stop: _native.Stop, callback: Any) -> None:
    callback.subscribe(lambda event: event.interrupt(stop.due()))


def values(highs: highspy.Highs) -> Floats:
    return np.array(highs.getSolution().col_value)
