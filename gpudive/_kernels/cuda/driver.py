"""Finds a GPU, and says what is missing if there is none to use."""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from gpudive._kernels.device import DeviceFault
from gpudive._model.errors import DeviceError

_INSTALL = "pip install '.[cuda13]' (or '.[cuda12]', to match the driver)"
_OLDEST_FOR_CUDA_13 = 75


class UnusableGpuError(DeviceError):
    """A card may well be there, but this installation cannot serve it."""


@cache
def _library() -> ctypes.CDLL | None:
    """NVIDIA's driver. Unlike CuPy's first calls, calls through ctypes leave the GIL to the search."""
    try:
        return ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return None


def has_driver() -> bool:
    """Far quicker than importing CuPy."""
    return _library() is not None


def visible_gpus() -> int:
    """By the driver, and without making a context on any of them."""
    library, count = _library(), ctypes.c_int(0)
    if library is not None and library.cuInit(0) == 0:
        library.cuDeviceGetCount(ctypes.byref(count))
    return count.value


def start(gpu: int) -> None:
    """Makes the GPU's primary context, which CuPy then finds ready. `require_device` explains any failure."""
    library, device, context = _library(), ctypes.c_int(), ctypes.c_void_p()
    if library is not None and gpu < visible_gpus() and library.cuDeviceGet(ctypes.byref(device), gpu) == 0:
        library.cuDevicePrimaryCtxRetain(ctypes.byref(context), device)


def make_current(gpu: int) -> None:
    """For gpudive's own threads. To go back to a new thread's device would make a context on GPU 0."""
    import cupy

    cupy.cuda.Device(gpu).use()


def require_device(gpu: int = 0) -> Any:
    """Returns the cupy module."""
    try:
        import cupy
    except ImportError:
        raise DeviceError(
            f"device 'cuda' needs CuPy; install gpudive's extra cuda12 or cuda13: {_INSTALL}"
        ) from None
    except OSError as error:
        raise UnusableGpuError(
            f"device 'cuda' cannot load CuPy ({error}); if that is its folder for compiled kernels, "
            "set CUPY_CACHE_DIR to one that can be written"
        ) from None
    count = _count_gpus(cupy)
    if not count:
        raise DeviceError("device 'cuda' finds no GPU; check CUDA_VISIBLE_DEVICES, or use 'cpu'")
    if gpu >= count:
        visible = "only cuda:0 is" if count == 1 else f"cuda:0 to cuda:{count - 1} are"
        raise DeviceError(f"there is no device 'cuda:{gpu}': {visible} visible")
    try:
        architecture = int(cupy.cuda.Device(gpu).compute_capability)
        compiler = cupy.cuda.nvrtc.getVersion()[0]
    except Exception as error:
        raise DeviceError(f"device 'cuda' cannot load CUDA's compiler ({error}): {_INSTALL}") from None
    if compiler >= 13 and architecture < _OLDEST_FOR_CUDA_13:
        raise UnusableGpuError(
            f"CUDA {compiler} does not compile for this GPU (sm_{architecture}); it needs the extra cuda12 "
            "instead of cuda13: pip uninstall cupy-cuda13x && pip install '.[cuda12]'"
        )
    return cupy


def _count_gpus(cupy: Any) -> int:
    try:
        return cupy.cuda.runtime.getDeviceCount()
    except Exception as error:
        if not has_driver():
            raise DeviceError(
                "device 'cuda' needs an NVIDIA GPU and its driver; install the driver, or use 'cpu'"
            ) from None
        raise DeviceError(
            f"device 'cuda' finds no usable GPU ({error}); "
            f"check CUDA_VISIBLE_DEVICES and the driver's version: {_INSTALL}"
        ) from None


@contextmanager
def faults() -> Iterator[None]:
    """CuPy's errors have no common base class."""
    try:
        yield
    except DeviceFault:
        raise
    except Exception as error:
        raise DeviceFault(f"{type(error).__name__}: {error}".splitlines()[0]) from error
