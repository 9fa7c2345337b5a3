"""A stream on one GPU, with the memory that it works on."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from gpudive._kernels import layout
from gpudive._kernels.cuda import driver
from gpudive._kernels.cuda.compiler import Kernels
from gpudive._kernels.layout import Struct

_MEMORY_SHARE = 0.5  # Of the free device memory.

_Built = TypeVar("_Built")


def _words(values: np.ndarray) -> np.ndarray:
    """Flat, and without fields, which CuPy's arrays do not have."""
    flat = values.reshape(-1)
    return flat.view(np.int64) if flat.dtype.names else flat


class Stream:
    """Its other methods are for use inside `active`. Work is queued in order, and done after `wait`."""

    def __init__(self, gpu: int, kernels: Kernels) -> None:
        import cupy

        self.gpu, self.kernels, self.cupy = gpu, kernels, cupy
        with driver.faults():
            driver.make_current(gpu)
            self._stream = cupy.cuda.Stream(non_blocking=True)
            # Waiting on the stream itself would spin on a core that the search needs.
            self._event = cupy.cuda.Event(block=True, disable_timing=True)
            # Freeing device memory may wait for every stream, so arrays go back to a pool. It is not CuPy's
            # own, so that the memory returns to the user's program when this stream and its arrays are gone.
            self._pool = cupy.cuda.MemoryPool()

    @contextmanager
    def active(self) -> Iterator[None]:
        """As `current`, and any error within is taken for a fault of the device."""
        with driver.faults(), self.current():
            yield

    @contextmanager
    def current(self) -> Iterator[None]:
        """CUDA's current device and stream are per thread."""
        with driver.faults():
            driver.make_current(self.gpu)
        with self._stream, self.cupy.cuda.using_allocator(self._pool.malloc):
            yield

    def usable_bytes(self) -> float:
        return _MEMORY_SHARE * (self.cupy.cuda.runtime.memGetInfo()[0] + self._pool.free_bytes())

    def free_unused_memory(self) -> None:
        self._pool.free_all_blocks()

    def widest(self, width: int, build: Callable[[int], _Built]) -> _Built:
        """Halves the width until memory suffices."""
        while True:
            try:
                return build(width)
            except Exception as error:  # It may be CuPy's own, or a DeviceFault that quotes it.
                if width == 1 or "out of memory" not in str(error).lower():
                    raise
            width //= 2

    def zeros(self, size: int, dtype: np.dtype) -> Any:
        if dtype.names:
            return self.cupy.zeros(size * dtype.itemsize // 8, np.int64)
        return self.cupy.zeros(size, dtype)

    def copy_of(self, values: np.ndarray) -> Any:
        return self.cupy.asarray(_words(values))

    def pinned(self, size: int, dtype: np.dtype) -> np.ndarray:
        import cupyx

        if dtype.names:
            return cupyx.zeros_pinned(size * dtype.itemsize // 8, np.int64).view(dtype)
        return cupyx.zeros_pinned(size, dtype)

    def struct(self, name: str, given: Mapping[str, Any]) -> Struct:
        """Members that are host arrays are copied to the device."""
        members = {key: given[key] for key in layout.STRUCTS[name]}
        members |= {
            key: self.copy_of(value) for key, value in members.items() if isinstance(value, np.ndarray)
        }
        return Struct(self.copy_of(table_of(name, members)), members)

    def upload(self, target: Any, values: np.ndarray) -> None:
        """To the start of `target`."""
        words = _words(values)
        if len(words):
            target[: len(words)].set(words, stream=self._stream)

    def download(self, origin: Any, values: np.ndarray) -> None:
        """From the start of `origin`."""
        words = _words(values)
        if len(words):
            origin[: len(words)].get(stream=self._stream, out=words, blocking=False)

    def launch(self, name: str, blocks: int, threads: int, *tables: Any) -> None:
        shared = layout.SHARED_PER_THREAD * threads
        self.kernels[name]((blocks,), (threads,), tables, shared_mem=shared)

    def recorded(self, launches: Callable[[], None]) -> Any:
        """The launches as a CUDA graph, whose `launch` queues them all in one call."""
        self._stream.begin_capture()
        try:
            launches()
        finally:
            graph = self._stream.end_capture()
        return graph

    def wait(self) -> None:
        self._stream.record(self._event).synchronize()


def table_of(struct: str, members: Mapping[str, Any]) -> np.ndarray:
    return layout.pack(struct, members, lambda array: array.data.ptr)
