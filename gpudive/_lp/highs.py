"""Hands a relaxation to HiGHS."""

from typing import Any

import highspy
import numpy as np

from gpudive import _native
from gpudive._model.types import Bools, Floats

Status = highspy.HighsModelStatus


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


def interrupt_on(stop: _native.Stop, callback: Any) -> None:
    callback.subscribe(lambda event: event.interrupt(stop.due()))


def values(highs: highspy.Highs) -> Floats:
    return np.array(highs.getSolution().col_value)
