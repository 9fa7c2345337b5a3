"""The structs and enums of the kernels, read from their headers so that they are stated once."""

import re
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

SOURCES = Path(__file__).parent
_TYPE_HEADERS = ("types.h", "engine_types.h", "lane_types.h")
_HEADER = re.sub(r"//.*", "", "".join((SOURCES / name).read_text("utf-8") for name in _TYPE_HEADERS))
_SCALARS = {
    "bool": np.bool_,
    "int": np.int32,
    "long long": np.int64,
    "float": np.float32,
    "double": np.float64,
}


def _declarations(struct: str) -> list[tuple[str, str, str]]:
    """The type, the star if there is one, and the name of each member."""
    body = _HEADER.split(f"struct {struct} {{")[1].split("};")[0]
    return re.findall(r"(?:const )?(\w+(?: long)?)(\*?)\s+(\w+);", body)


@cache
def record(kind: str) -> np.dtype:
    """A scalar, an enum or a struct without arrays, as the compiler lays it out."""
    if kind in _SCALARS:
        return np.dtype(_SCALARS[kind])
    if f"enum {kind} {{" in _HEADER:
        return np.dtype(np.int32)
    return np.dtype([(name, record(inner)) for inner, _, name in _declarations(kind)], align=True)


def _members(struct: str) -> dict[str, tuple[np.dtype, bool]]:
    """The dtype of each member, and whether it points to an array. Arrays of structs travel as words."""
    return {
        name: (np.dtype(np.int64) if record(kind).names else record(kind), bool(star))
        for kind, star, name in _declarations(struct)
    }


def element(struct: str, member: str) -> np.dtype:
    """The type of what a member points to."""
    return next(record(kind) for kind, _, name in _declarations(struct) if name == member)


def _names(enum: str) -> list[str]:
    return re.findall(r"\w+", _HEADER.split(f"enum {enum} {{")[1].split("}")[0])


def _enum(name: str) -> range:
    return range(len(_names(name)))


def _constant(name: str) -> str:
    return re.findall(rf"{name} = (.+?);", _HEADER)[0]


_TABLES = (
    "Model",
    "Subproblem",
    "Batch",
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
SWITCHES, ROWS_WITH_INTEGERS, ALL_ROWS = _enum("Scope")
FARKAS, NEAREST, GUIDED, FEWEST_LOCKS = _enum("Rule")
IDLE, START, SOLVED, UNBOUNDED, INFEASIBLE, CUT_OFF, FAILED, INTERRUPTED, REFUSED = _enum("Status")
RUNNING, FEASIBLE, DEAD_END, PRUNED, ERROR, STOPPED = _enum("Outcome")
BY_COLUMN, AT_RANDOM, MOST_USED, SUREST, CHEAPEST, MOST_ROWS = _enum("Order")
TO_GUIDE, TO_FEWEST_LOCKS = _enum("Lean")
GO_ON, AT_OWN_POINT, WITH_WEIGHTS = _enum("Start")
PASSES = {name: number for number, name in enumerate(_names("Pass"))}
ANCHOR, POINT, STEP, REACH, STEPPED, PRODUCT, LINE_ARRAYS = _enum("LineArray")
USE, IS_FIXED, MISSES, INSISTENCE, DECISION_ARRAYS = _enum("DecisionArray")
STEERING_ARRAYS = len(_enum("SteeringArray")) - 1
SUMS = len(_enum("Sum")) - 1
SLICE = int(_constant("kSlice"))
CELLS_PER_BLOCK = int(_constant("kCellsPerBlock"))
TRAIL_PER_COLUMN = int(_constant("kTrailPerColumn"))
SETTLED = float(_constant("kSettled"))
SHARED_PER_THREAD = int(_constant("kSharedPerThread"))
CHECK_EVERY = int(_constant("kCheckEvery"))
_COUNTERS = len(_enum("Counter")) - 1
_LANE_VALUES = 6 * int(_constant("kLanes"))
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
