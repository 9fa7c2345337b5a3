"""The structs and enums of types.h, read from the header so that they are stated once."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

SOURCES = Path(__file__).parent
_HEADER = re.sub(r"//.*", "", (SOURCES / "types.h").read_text(encoding="utf-8"))
_DTYPES = {
    "int": np.int32,
    "long long": np.int64,
    "double": np.float64,
    "Style": np.float64,
    "Progress": np.int64,
}


def _members(struct: str) -> dict[str, tuple[np.dtype, bool]]:
    """The dtype of each member, and whether the member points to an array of it."""
    body = _HEADER.split(f"struct {struct} {{")[1].split("};")[0]
    found = re.findall(r"(?:const )?(\w+(?: long)?)(\*?) (\w+);", body)
    return {name: (np.dtype(_DTYPES[kind]), bool(star)) for kind, star, name in found}


def _enum(name: str) -> range:
    return range(_HEADER.split(f"enum {name} {{")[1].split("}")[0].count(",") + 1)


STRUCTS = {name: _members(name) for name in ("Model", "Region", "Batch", "Style", "Progress")}
STYLE, PROGRESS = (
    np.dtype([(member, dtype) for member, (dtype, _) in STRUCTS[name].items()])
    for name in ("Style", "Progress")
)
STYLE_WORDS, PROGRESS_WORDS = len(STRUCTS["Style"]), len(STRUCTS["Progress"])
SWITCHES, ROWS_WITH_INTEGERS, ALL_ROWS = _enum("Reach")
FARKAS, NEAREST, GUIDED, FEWEST_LOCKS = _enum("Rule")
IDLE, START, SOLVED, UNBOUNDED, INFEASIBLE, CUT_OFF, FAILED, INTERRUPTED = _enum("Status")
RUNNING, FEASIBLE, DEAD_END, PRUNED, ERROR, STOPPED = _enum("Outcome")
_COUNTERS = len(_enum("Counter")) - 1
_LANE_VALUES = 6 * int(re.findall(r"kLanes = (\d+)", _HEADER)[0])
_PER_CONSTRAINT = ("dirty", "is_dirty", "long_rows", "excess")


def host_address(array: np.ndarray) -> int:
    return array.ctypes.data


def pack(struct: str, values: Mapping[str, Any], address: Callable[[Any], int] = host_address) -> np.ndarray:
    """A struct as an array of 64-bit words. The caller keeps the arrays that it points to alive."""
    words = []
    for name, (dtype, is_array) in STRUCTS[struct].items():
        value = values[name]
        if is_array and (value.dtype != dtype or not value.flags.c_contiguous):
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
