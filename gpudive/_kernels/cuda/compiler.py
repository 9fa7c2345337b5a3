"""Compiles the kernels: for a GPU of this machine, or for any architecture without one."""

import re
import sys
import threading
from concurrent.futures import Future
from importlib.util import find_spec
from typing import Any, NamedTuple

from gpudive._kernels import layout
from gpudive._kernels.cuda import driver
from gpudive._model.errors import DeviceError

# No fused multiply-add, here or in the CPU build: both devices must round alike.
# The lanes flush subnormal floats to zero on both, since those slow a CPU down many times.
NVRTC_OPTIONS = ("--std=c++17", "--fmad=false", "--ftz=true")
DIVES, SEARCHES, LANES = ENTRIES = ("entry.cu", "engine_entry.cu", "lane_entry.cu")

Kernels = dict[str, Any]  # By name.

_loads: dict[tuple[int, str], Future[Kernels]] = {}
_loads_lock = threading.Lock()


class Resources(NamedTuple):
    registers: int  # For each thread, as are the next two.
    spilled_bytes: int
    stack_bytes: int
    static_shared_bytes: int  # For each block.


def source(entry: str) -> str:
    """The file with its headers pasted in, so that CuPy's cache notices a change in any of them."""
    seen = set()

    def pasted(name: str) -> str:
        if name in seen:
            return ""
        seen.add(name)
        text = (layout.SOURCES / name).read_text(encoding="utf-8").replace("#pragma once\n", "")
        return re.sub(r'#include "(.+)"\n', lambda match: pasted(match[1]), text)

    return pasted(entry)


def entry_points(entry: str) -> list[str]:
    return re.findall(r"__global__ void (\w+)\(", source(entry))


def compile_for(architecture: int, entry: str) -> dict[str, Resources]:
    """What each kernel needs on, say, 80 (sm_80). Takes CuPy and NVRTC, but no driver or GPU."""
    from cupy_backends.cuda.libs import nvrtc

    program = nvrtc.createProgram(source(entry), entry, [], [])
    options = [*NVRTC_OPTIONS, f"--gpu-architecture=sm_{architecture}", "--ptxas-options=-v"]
    try:
        nvrtc.compileProgram(program, options)
        reports = nvrtc.getProgramLog(program).split("Compiling entry function '")[1:]
    except nvrtc.NVRTCError:
        raise DeviceError(nvrtc.getProgramLog(program)) from None
    finally:
        nvrtc.destroyProgram(program)
    return {report.partition("'")[0]: _resources(report) for report in reports}


def _resources(report: str) -> Resources:
    """Spills and stack include those of the functions that the kernel calls."""

    def total(unit: str) -> int:
        return sum(int(number) for number in re.findall(rf"(\d+) {unit}", report))

    return Resources(
        total("registers"), total("bytes spill stores"), total("bytes stack frame"), total("bytes smem")
    )


def load(gpu: int, entry: str) -> Future[Kernels]:
    """Starts CUDA and compiles one module, on a thread of its own and once in a process.

    CuPy keeps the machine code on disk. The thread is no daemon, so even a short run fills that cache.
    """
    key = gpu, entry
    with _loads_lock:
        known = _loads.get(key)
        if known is None or (known.done() and known.exception()):
            _loads[key] = Future()
            threading.Thread(target=_fulfil, args=(_loads[key], *key), name="gpudive-nvrtc").start()
        return _loads[key]


def _fulfil(future: Future[Kernels], gpu: int, entry: str) -> None:
    try:
        if sys.modules.get("cupy") or find_spec("cupy"):  # Without CuPy, a context would only take memory.
            driver.start(gpu)
        cupy = driver.require_device(gpu)
        with driver.faults():
            driver.make_current(gpu)
            module = cupy.RawModule(code=source(entry), options=NVRTC_OPTIONS)
            kernels = {name: module.get_function(name) for name in entry_points(entry)}
    except Exception as error:
        future.set_exception(error)
    else:
        future.set_result(kernels)
