"""What a user's scoring rule is given, and the check of what it returns."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from types import ModuleType
from typing import Any

import numpy as np

from gpudive._kernels import layout
from gpudive._kernels.tables import KernelModel


@dataclass(frozen=True, eq=False)
class Candidates:
    """The decisions that are open in the present LPs of all lanes, as arrays of one length.

    A candidate is a switch that is neither cleanly on nor off, or another integer with a fractional value.
    The numbers are those of the presolved model, which is minimised. The arrays are views of the dives' own
    memory, and hold only during the call.

    Attributes:
        value: the LP value of the switch's variable, or of the integer.
        minimum: the least value of the switch's variable when it is on, and 0 for another integer.
        fraction: how far the LP has the switch on, or the fractional part of the integer.
        cost, reduced_cost: per unit of `value`. The reduced cost is that of the lane's present LP.
        fixed_cost: the cost of the switch being on, and 0 for another integer.
        down_locks, up_locks: the number of rows that can break if `value` falls, and if it rises.
        is_switch, is_binary: whether it is a switch, and whether it is another integer between 0 and 1.
        lane: which of the dives in this call it belongs to.
        random: a uniform number in [0, 1), which the seed, the dive and its step decide.
        xp: the arrays' module, which is numpy on a CPU and cupy on a GPU.
    """

    value: Any
    minimum: Any
    fraction: Any
    cost: Any
    reduced_cost: Any
    fixed_cost: Any
    down_locks: Any
    up_locks: Any
    is_switch: Any
    is_binary: Any
    lane: Any
    random: Any
    xp: ModuleType


_SHOWN = [field.name for field in fields(Candidates) if field.name != "xp"]


class Rule:
    """The workers of a run call it one at a time, so the user's function need not be safe for threads."""

    def __init__(self, function: Callable[[Candidates], Any]) -> None:
        self._function, self._lock = function, threading.Lock()

    def answer(self, offer: Mapping[str, Any], count: int, xp: ModuleType) -> tuple[Any, Any]:
        """Returns the scores and the directions for the first `count` entries of the offer's arrays."""
        with self._lock:
            try:
                answer = self._function(Candidates(**{name: offer[name][:count] for name in _SHOWN}, xp=xp))
            except Exception as error:
                error.add_note("This was raised by the score rule that gpudive was given.")
                raise
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise TypeError(f"the score rule must return (scores, directions), not a {type(answer).__name__}")
        return _checked("scores", answer[0], count), _checked("directions", answer[1], count)


def _checked(label: str, values: Any, count: int) -> Any:
    values = values if hasattr(values, "shape") and hasattr(values, "dtype") else np.asarray(values)
    if values.shape != (count,):
        raise ValueError(
            f"the score rule has returned {label} of shape {values.shape}; "
            f"expected ({count},), one for each candidate"
        )
    if values.dtype.kind not in "biuf":
        raise TypeError(f"the score rule has returned {label} of type {values.dtype}; they must be numbers")
    return values


def require_numbers(nans: int) -> None:
    """Takes the count that the kernels have made as they read the answer."""
    if nans:
        raise ValueError("the score rule has returned NaN, as 0 / 0 gives where a minimum is 0")


def offer_at_rest(model: KernelModel, width: int) -> dict[str, np.ndarray]:
    """The arrays of an Offer, in host memory."""
    members = model.members
    n, k = members["n"], members["k"]
    sizes = dict.fromkeys(layout.STRUCTS["Offer"], width * (np.count_nonzero(members["integrality"]) + k))
    sizes |= {"count": 2, "place": width * (n + k), "lp_reduced_costs": width * n}
    arrays = {
        name: np.zeros(max(sizes[name], 1), dtype) for name, (dtype, _) in layout.STRUCTS["Offer"].items()
    }
    rows = np.repeat(np.arange(members["m"]), np.diff(members["row_start"]))
    has_lower, has_upper = np.isfinite(members["row_lower"])[rows], np.isfinite(members["row_upper"])[rows]
    rises = members["row_value"] > 0
    locking = np.where(rises, has_lower, has_upper), np.where(rises, has_upper, has_lower)
    locks = [np.bincount(members["row_column"][each], minlength=n) for each in locking]
    return arrays | {"column_locks": np.column_stack(locks).astype(np.int32).ravel()}
