"""Launches the kernels on a GPU through CuPy: a block for each dive, a stream for each batch."""

import ctypes
import math
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np

from gpudive._kernels import layout
from gpudive._kernels.device import DeviceFault
from gpudive._kernels.tables import KernelModel, Region
from gpudive._model.errors import DeviceError
from gpudive._model.types import Floats

# No fused multiply-add, here or in the CPU build: both devices must round alike.
NVRTC_OPTIONS = ("--std=c++17", "--fmad=false")
ENTRY_POINTS = ("enter_region", "advance_dives")
THREADS = 128  # For each dive.
WIDEST = 16  # Dives in a batch. Each has an LP to load, so more only pay in waves that are rarely that long.
_MEMORY_SHARE = 0.5  # Of the free device memory.
_INSTALL = "pip install '.[cuda13]' (or '.[cuda12]', to match the driver)"


def source(entry: str = "entry.cu") -> str:
    """The file with its headers pasted in, so that CuPy's cache notices a change in any of them."""
    seen = set()

    def pasted(name: str) -> str:
        if name in seen:
            return ""
        seen.add(name)
        text = (layout.SOURCES / name).read_text(encoding="utf-8").replace("#pragma once\n", "")
        return re.sub(r'#include "(.+)"\n', lambda match: pasted(match[1]), text)

    return pasted(entry)


def compile_for(architecture: int, entry: str = "entry.cu") -> bytes:
    """The kernels' machine code for, say, 80 (sm_80). Needs CuPy and NVRTC, but no driver or GPU."""
    from cupy_backends.cuda.libs import nvrtc

    program = nvrtc.createProgram(source(entry), entry, [], [])
    try:
        nvrtc.compileProgram(program, [*NVRTC_OPTIONS, f"--gpu-architecture=sm_{architecture}"])
        return nvrtc.getCUBIN(program)
    except nvrtc.NVRTCError:
        raise DeviceError(nvrtc.getProgramLog(program)) from None
    finally:
        nvrtc.destroyProgram(program)


@cache
def has_driver() -> bool:
    """Far quicker than importing CuPy."""
    try:
        ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return False
    return True


def require_device() -> Any:
    """Returns the cupy module."""
    try:
        import cupy
    except ImportError:
        raise DeviceError(
            f"device 'cuda' needs CuPy; install gpudive's extra cuda12 or cuda13: {_INSTALL}"
        ) from None
    try:
        count = cupy.cuda.runtime.getDeviceCount()
    except Exception as error:
        if not has_driver():
            raise DeviceError(
                "device 'cuda' needs an NVIDIA GPU and its driver; install the driver, or use 'cpu'"
            ) from None
        raise DeviceError(
            f"device 'cuda' finds no usable GPU ({error}); "
            f"check CUDA_VISIBLE_DEVICES and the driver's version: {_INSTALL}"
        ) from None
    if not count:
        raise DeviceError("device 'cuda' finds no GPU; check CUDA_VISIBLE_DEVICES, or use 'cpu'")
    return cupy


@contextmanager
def _faults() -> Iterator[None]:
    """CuPy's errors have no common base class."""
    try:
        yield
    except Exception as error:
        raise DeviceFault(f"{type(error).__name__}: {error}".splitlines()[0]) from error


def _device_address(array: Any) -> int:
    return array.data.ptr


class CudaModel:
    """The compiled kernels and the matrix, uploaded once for all `batches` that a run will have."""

    def __init__(self, model: KernelModel, batches: int) -> None:
        self.source = model
        with _faults():
            self.cupy = cupy = require_device()
            module = cupy.RawModule(code=source(), options=NVRTC_OPTIONS)
            self.enter_kernel, self.advance_kernel = map(module.get_function, ENTRY_POINTS)
            self._members = {name: cupy.asarray(v) if np.ndim(v) else v for name, v in model.members.items()}
            self.table = cupy.asarray(layout.pack("Model", self._members, _device_address))
            per_dive = sum(math.prod(shape) * 8 for shape in model.batch_shapes(1).values())
            self.fitting = max(
                1, int(_MEMORY_SHARE * cupy.cuda.runtime.memGetInfo()[0] / (batches * per_dive))
            )

    def batch(self, widest: int) -> "CudaBatch":
        """As wide as memory allows, up to `widest`."""
        width = min(widest, self.fitting)
        with _faults():
            while True:
                try:
                    return CudaBatch(self, width)
                except self.cupy.cuda.memory.OutOfMemoryError:
                    if width == 1:
                        raise
                    self.fitting = width = width // 2
                self.cupy.get_default_memory_pool().free_all_blocks()


class CudaBatch:
    """Dive state stays on the device. A native wave calls the methods, in the order that they have here."""

    def __init__(self, model: CudaModel, width: int) -> None:
        import cupyx

        cupy, (n, m) = model.cupy, (model.source.members[size] for size in "nm")
        self.width, self._model = width, model
        self._stream = cupy.cuda.Stream(non_blocking=True)
        at_rest = layout.allocate_batch(model.source.batch_shapes(width))
        self._arrays = {name: cupy.asarray(array.ravel()) for name, array in at_rest.items()}
        self._table = cupy.asarray(layout.pack("Batch", self._arrays, _device_address))
        self._region_arrays = {
            name: cupy.asarray(np.zeros(max(n, m, 1), dtype))
            for name, (dtype, is_array) in layout.STRUCTS["Region"].items()
            if is_array
        }
        self._region_table = cupy.asarray(np.zeros(len(layout.STRUCTS["Region"]), np.int64))
        self.inbox, self.styles, self.progress, self.n_changes, self.changes = (
            cupyx.zeros_pinned(at_rest[name].size, at_rest[name].dtype)
            for name in ("inbox", "style", "progress", "n_changes", "changes")
        )
        self._zero = cupyx.zeros_pinned(1, np.int32)
        cupy.cuda.runtime.deviceSynchronize()  # The uploads above used the default stream.

    def aim(self, region: Region) -> None:
        self._region = region

    def enter(self, slots: int) -> None:
        with _faults():
            for name, target in self._region_arrays.items():
                self._upload(target, self._region.members[name])
            table = layout.pack("Region", self._region.members | self._region_arrays, _device_address)
            self._upload(self._region_table, table)
            self._launch(self._model.enter_kernel, slots)
            self._stream.synchronize()

    def start(self, count: int) -> None:
        self._running = count
        with _faults():
            self._upload(self._arrays["style"], self.styles[: count * layout.STYLE_WORDS])
            self._upload(self._region_arrays["centre"], self._region.centre)

    def launch(self) -> None:
        with _faults():
            self._upload(self._arrays["inbox"], self.inbox[: self._running * (1 + len(self._region.free))])
            self._upload(self._arrays["n_changes"], self._zero)
            self._launch(self._model.advance_kernel, self._running)
            self._download(self._arrays["progress"], self.progress[: self._running * layout.PROGRESS_WORDS])
            self._download(self._arrays["n_changes"], self.n_changes)

    def wait(self) -> None:
        with _faults():
            self._stream.synchronize()
            self._download(self._arrays["changes"], self.changes[: 4 * int(self.n_changes[0])])
            self._stream.synchronize()

    def best(self, slot: int) -> Floats:
        values = np.empty(len(self._region.free))
        with _faults():
            self._download(self._arrays["best"][slot * self._model.source.members["n"] :], values)
            self._stream.synchronize()
        return values

    def _upload(self, target: Any, values: np.ndarray) -> None:
        if len(values):
            target[: len(values)].set(values, stream=self._stream)

    def _download(self, origin: Any, values: np.ndarray) -> None:
        if len(values):
            origin[: len(values)].get(stream=self._stream, out=values, blocking=False)

    def _launch(self, kernel: Any, blocks: int) -> None:
        with self._stream:
            kernel((blocks,), (THREADS,), (self._model.table, self._region_table, self._table))
