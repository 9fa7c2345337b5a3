"""Runs lanes of PDHG on the CPU's vector units, without the GIL."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from gpudive import _native
from gpudive._kernels import layout
from gpudive._kernels.layout import Struct

_CACHE_LINE = 64  # Bytes. A vector that lay across two lines would be read at half the speed.
_NO_DIVE = np.zeros(0, np.int64)


class CpuLanes:
    """A `LaneDevice` whose work is done at once, by the calling thread and any that the pool can lend."""

    def __init__(self, stop: _native.Stop, thread_pool: _native.ThreadPool | None = None) -> None:
        self._stop, self._thread_pool = stop, thread_pool or _native.ThreadPool(0)

    def active(self) -> AbstractContextManager[None]:
        return nullcontext()

    def tile_for(self, width: int) -> int:
        return 1 if width % layout.SLICE else layout.SLICE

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
        values.reshape(-1)[:] = origin[: values.size]

    def program(
        self, lp: Struct, lanes: Struct, dive: Struct | None, steps: np.ndarray
    ) -> Callable[[int], None]:
        tables = lp.table, lanes.table, dive.table if dive else _NO_DIVE, steps
        stop, thread_pool = self._stop, self._thread_pool
        return lambda repeats: _native.run_lane_steps(*tables, repeats, stop, thread_pool)

    def copy_lanes(self, copy: Struct) -> None:
        _native.copy_lanes(copy.table)

    def wait(self) -> None:
        """Nothing is ever queued."""
