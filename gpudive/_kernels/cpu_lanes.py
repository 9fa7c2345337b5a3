"""Runs batched dives on the CPU's vector units, in the calling thread and without the GIL."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from gpudive import _native
from gpudive._clock import Clock
from gpudive._kernels import layout
from gpudive._kernels.layout import Struct

_PART_SIZE = 4096
_CACHE_LINE = 64  # Bytes. A tile that lay across two lines would be read at half the speed.
_ENTRIES_PER_MICROSECOND = 600  # For one tile.


class CpuLanes:
    """A `LaneDevice` whose work is done at once, and counts on the clock."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock

    def active(self) -> AbstractContextManager[None]:
        return nullcontext()

    def part_size(self, entries: int) -> int:
        return _PART_SIZE

    def zeros(self, size: int, dtype: np.dtype) -> np.ndarray:
        memory = np.zeros(size * dtype.itemsize + _CACHE_LINE, np.uint8)
        first = -memory.ctypes.data % _CACHE_LINE
        return memory[first : first + size * dtype.itemsize].view(dtype)

    def pinned(self, size: int, dtype: np.dtype) -> np.ndarray:
        return np.zeros(size, dtype)

    def struct(self, name: str, given: Mapping[str, Any]) -> Struct:
        return Struct(layout.pack(name, given), dict(given))

    def upload(self, target: np.ndarray, values: np.ndarray) -> None:
        target[: values.size] = values.reshape(-1)

    def download(self, origin: np.ndarray, values: np.ndarray) -> None:
        values[:] = origin[: len(values)]

    def program(self, lp: Struct, lanes: Struct, steps: np.ndarray) -> Callable[[], None]:
        clock, tiles = self._clock, lanes.members["width"] // layout.TILE

        def run() -> None:
            with clock.timing("pdhg"):
                entries = _native.run_lane_steps(lp.table, lanes.table, steps.view(np.int64), clock.stop)
            clock.work += 200 + tiles * entries / _ENTRIES_PER_MICROSECOND

        return run

    def carry_over(self, lp: Struct, lanes: Struct, earlier: Struct) -> None:
        _native.carry_over_lanes(lp.table, lanes.table, earlier.table)

    def wait(self) -> None:
        """Nothing is ever queued."""
