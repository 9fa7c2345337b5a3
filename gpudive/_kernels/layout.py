"""The structs, enums and constants of the kernels, as the compiled core reports them."""

from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gpudive import _native

SOURCES = Path(__file__).parent


def _declarations(struct: str) -> list[tuple[str, str, bool, int]]:
    """The name of each member, its type, whether it points to an array of those, and its offset."""
    return sorted(_native.kernel_structs[struct][1], key=lambda member: member[3])


def _require_whole(struct: str, offsets: list[int], size: int) -> None:
    """A member that is not in the core's list would otherwise shift the others, or go unset."""
    if (offsets, size) != (
        [member[3] for member in _declarations(struct)],
        _native.kernel_structs[struct][0],
    ):
        raise TypeError(f"native/bindings/layouts.cpp does not describe all of the struct {struct}")


@cache
def record(kind: str) -> np.dtype:
    """The type of a scalar, or of a struct without arrays."""
    if kind not in _native.kernel_structs:
        return np.dtype(kind)
    dtype = np.dtype([(name, record(inner)) for name, inner, _, _ in _declarations(kind)], align=True)
    _require_whole(kind, [field[1] for field in (dtype.fields or {}).values()], dtype.itemsize)
    return dtype


def _members(struct: str) -> dict[str, tuple[np.dtype, bool]]:
    """The dtype of each member, and whether it points to an array. Arrays of structs travel as words."""
    members = {
        name: (np.dtype(np.int64) if record(kind).names else record(kind), is_array)
        for name, kind, is_array, _ in _declarations(struct)
    }
    _require_whole(struct, list(range(0, 8 * len(members), 8)), 8 * len(members))
    return members


def element(struct: str, member: str) -> np.dtype:
    """The type of what a member points to."""
    return next(record(kind) for name, kind, _, _ in _declarations(struct) if name == member)


_TABLES = (
    "Model",
    "Subproblem",
    "Batch",
    "Offer",
    "FixPropBatch",
    "LocalSearchBatch",
    "LaneLp",
    "Lanes",
    "DiveData",
    "LaneCopy",
    "LaneStep",
)
STRUCTS = {name: _members(name) for name in _TABLES}
STYLE, PROGRESS = record("Style"), record("Progress")
STYLE_WORDS, PROGRESS_WORDS = STYLE.itemsize // 8, PROGRESS.itemsize // 8
PASSES = _native.kernel_passes
SETTLED = _native.settled_tolerance
_CONSTANTS = _native.kernel_constants
SWITCHES = _CONSTANTS["kSwitches"]
ALL_ROWS = _CONSTANTS["kAllRows"]
FARKAS = _CONSTANTS["kFarkas"]
NEAREST = _CONSTANTS["kNearest"]
GUIDED = _CONSTANTS["kGuided"]
FEWEST_LOCKS = _CONSTANTS["kFewestLocks"]
IDLE = _CONSTANTS["kIdle"]
START = _CONSTANTS["kStart"]
SOLVED = _CONSTANTS["kSolved"]
UNBOUNDED = _CONSTANTS["kUnbounded"]
INFEASIBLE = _CONSTANTS["kInfeasible"]
FAILED = _CONSTANTS["kFailed"]
INTERRUPTED = _CONSTANTS["kInterrupted"]
RUNNING = _CONSTANTS["kRunning"]
FEASIBLE = _CONSTANTS["kEndFeasible"]
DEAD_END = _CONSTANTS["kEndInfeasible"]
PRUNED = _CONSTANTS["kEndCutOff"]
ERROR = _CONSTANTS["kEndError"]
STOPPED = _CONSTANTS["kEndStopped"]
BY_COLUMN = _CONSTANTS["kByColumn"]
AT_RANDOM = _CONSTANTS["kAtRandom"]
MOST_USED = _CONSTANTS["kMostUsed"]
SUREST = _CONSTANTS["kSurest"]
CHEAPEST = _CONSTANTS["kCheapest"]
MOST_ROWS = _CONSTANTS["kMostRows"]
TO_GUIDE = _CONSTANTS["kToGuide"]
TO_FEWEST_LOCKS = _CONSTANTS["kToFewestLocks"]
GO_ON = _CONSTANTS["kGoOn"]
AT_OWN_POINT = _CONSTANTS["kAtOwnPoint"]
WITH_WEIGHTS = _CONSTANTS["kWithWeights"]
REACH = _CONSTANTS["kReach"]
STEPPED = _CONSTANTS["kStepped"]
LINE_ARRAYS = _CONSTANTS["kLineArrays"]
USE = _CONSTANTS["kUse"]
IS_FIXED = _CONSTANTS["kIsFixed"]
INSISTENCE = _CONSTANTS["kInsistence"]
DECISION_ARRAYS = _CONSTANTS["kDecisionArrays"]
STEERING_ARRAYS = _CONSTANTS["kSteeringArrays"]
SUMS = _CONSTANTS["kSums"]
SLICE = _CONSTANTS["kSlice"]
CELLS_PER_BLOCK = _CONSTANTS["kCellsPerBlock"]
TRAIL_PER_COLUMN = _CONSTANTS["kTrailPerColumn"]
SHARED_PER_THREAD = _CONSTANTS["kSharedPerThread"]
CHECK_EVERY = _CONSTANTS["kCheckEvery"]
_COUNTERS = _CONSTANTS["kCounters"]
_LANE_VALUES = 6 * _CONSTANTS["kLanes"]
_PER_CONSTRAINT = ("dirty", "is_dirty", "long_rows", "excess")


class Struct(NamedTuple):
    """A struct of the kernels, in the memory of some device."""

    table: Any
    members: dict[str, Any]  # The table points to these.


def host_address(array: np.ndarray) -> int:
    return array.ctypes.data


def pack(struct: str, values: Mapping[str, Any], address: Callable[[Any], int] = host_address) -> np.ndarray:
    """A struct as an array of 64-bit words. The caller keeps the arrays that it points to alive."""
    words = []
    for name, (dtype, is_array) in STRUCTS[struct].items():
        value = values[name]
        if is_array and ((value.dtype != dtype and not value.dtype.names) or not value.flags.c_contiguous):
            raise TypeError(f"{struct}.{name} must be a contiguous {dtype} array")
        words.append(address(value) if is_array else value)
    return np.array(words, np.int64)


def batch_shapes(n: int, constraints: int, n_integers: int, width: int) -> dict[str, tuple[int, ...]]:
    sizes = dict.fromkeys(STRUCTS["Batch"], n) | dict.fromkeys(_PER_CONSTRAINT, constraints)
    sizes |= {"counters": _COUNTERS, "lanes": _LANE_VALUES, "style": STYLE_WORDS, "progress": PROGRESS_WORDS}
    sizes |= {"inbox": 1 + n, "changes": 4 * n_integers}
    return {name: (width, size) for name, size in sizes.items()} | {"n_changes": (1,)}


def allocate_batch(shapes: Mapping[str, tuple[int, ...]]) -> dict[str, Any]:
    """The arrays of a Batch at rest."""
    rest = {"proposed_lower": -np.inf, "proposed_upper": np.inf}
    return {
        name: np.full(shapes[name], rest[name], dtype) if name in rest else np.zeros(shapes[name], dtype)
        for name, (dtype, _) in STRUCTS["Batch"].items()
    }
