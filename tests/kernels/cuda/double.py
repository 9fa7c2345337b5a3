"""A strict stand-in for CuPy, whose launches go to the emulation.

Work on a stream happens only when the stream is synchronised, so a missing wait gives a wrong result.
"""

import ctypes
import re
import subprocess
import threading
import weakref
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from gpudive._kernels import cuda, layout

HERE = Path(__file__).parent


def build(folder, main, *flags, entry="entry.cu"):
    (folder / "kernels.cu").write_text(cuda.source(entry))
    target = folder / f"{main}.bin"
    command = [
        "c++",
        "-std=c++20",
        "-O1",
        "-g",
        "-pthread",
        "-ffp-contract=off",
        "-fno-strict-aliasing",
        *flags,
    ]
    subprocess.run(
        [*command, f'-DKERNEL_SOURCE="{folder}/kernels.cu"', HERE / f"{main}.cpp", "-o", target], check=True
    )
    return target


class OutOfMemoryError(MemoryError):
    pass


class DeviceArray:
    def __init__(self, device, memory, base=None):
        self.device, self.memory, self.base = device, memory, base
        self.dtype, self.flags = memory.dtype, memory.flags
        self.data = SimpleNamespace(ptr=memory.ctypes.data)

    def __getitem__(self, index):
        return DeviceArray(self.device, self.memory[index], self)

    def _match(self, host):
        if not isinstance(host, np.ndarray) or (host.dtype, host.shape) != (self.dtype, self.memory.shape):
            raise TypeError("a copy needs a host array of the same dtype and shape")
        if not (host.flags.c_contiguous and self.flags.c_contiguous):
            raise TypeError("a copy needs contiguous arrays")

    def set(self, host, stream):
        self._match(host)
        staged = host if self.device.is_pinned(host) else host.copy()
        self.device.traffic.append(("in", host.nbytes, staged is host))
        stream.queue.append(lambda: np.copyto(self.memory, staged))

    def get(self, stream, out, blocking=True):
        self._match(out)
        self.device.traffic.append(("out", out.nbytes, self.device.is_pinned(out)))
        stream.queue.append(lambda: np.copyto(out, self.memory))
        if blocking:
            stream.synchronize()


class Device:
    """`cupy` and `cupyx` are the two modules."""

    def __init__(self, library, threads=2):
        self.library, self.threads = ctypes.CDLL(str(library)), threads
        self.arrays, self.pinned = weakref.WeakValueDictionary(), weakref.WeakValueDictionary()
        self.traffic, self.events, self.record = [], [], None
        self.launches, self.fail_at, self.capacity, self.count = 0, np.inf, np.inf, 1
        self.current = current = threading.local()
        device = self

        class Stream:
            def __init__(self, non_blocking):
                self.queue = []

            def __enter__(self):
                current.stream = self

            def __exit__(self, *exception):
                current.stream = None

            def synchronize(self):
                device.events.append(("wait", id(self)))
                while self.queue:
                    self.queue.pop(0)()

        runtime = SimpleNamespace(
            getDeviceCount=lambda: self.count,
            getDeviceProperties=lambda index: {"name": b"emulation"},
            memGetInfo=lambda: (2**30, 2**30),
            deviceSynchronize=lambda: None,
        )
        self.cupy = SimpleNamespace(
            asarray=self.asarray,
            RawModule=self.module,
            get_default_memory_pool=lambda: SimpleNamespace(free_all_blocks=lambda: None),
            cuda=SimpleNamespace(
                Stream=Stream, runtime=runtime, memory=SimpleNamespace(OutOfMemoryError=OutOfMemoryError)
            ),
        )
        self.cupyx = SimpleNamespace(zeros_pinned=self.zeros_pinned)

    def asarray(self, host):
        if host.nbytes + sum(array.memory.nbytes for array in list(self.arrays.values())) > self.capacity:
            raise OutOfMemoryError("out of memory")
        array = DeviceArray(self, host.copy())
        self.arrays[array.data.ptr] = array
        return array

    def zeros_pinned(self, size, dtype):
        array = np.zeros(size, dtype)
        self.pinned[id(array)] = array
        return array

    def is_pinned(self, host):
        return id(host if host.base is None else host.base) in self.pinned

    def module(self, code, options):
        assert code == cuda.source() and "--fmad=false" in options

        def get_function(name):
            structs = re.findall(
                r"gd::(\w+)\*", re.search(rf"__global__ void {name}\((.*?)\)", code, re.DOTALL)[1]
            )
            return lambda grid, block, arguments: self.launch(name, structs, grid, block, arguments)

        return SimpleNamespace(get_function=get_function)

    def launch(self, name, structs, grid, block, arguments):
        if len(arguments) != len(structs):
            raise TypeError(f"{name} takes {len(structs)} arguments")
        if not (grid[0] >= 1 and 1 <= block[0] <= 1024):
            raise ValueError("invalid launch configuration")
        for struct, table in zip(structs, arguments, strict=True):
            if not isinstance(table, DeviceArray):
                raise TypeError("a host array was passed to a kernel")
            if (
                table.dtype != np.int64
                or not table.flags.c_contiguous
                or len(table.memory) != len(layout.STRUCTS[struct])
            ):
                raise TypeError(f"a {struct} must be a contiguous array of its int64 words")
        self.launches += 1
        if self.launches >= self.fail_at:
            raise RuntimeError("cudaErrorIllegalAddress: an illegal memory access was encountered")
        self.events.append(("launch", id(self.current.stream)))
        self.current.stream.queue.append(lambda: self.run(name, structs, grid[0], arguments))

    def run(self, name, structs, blocks, tables):
        pointers, used = [], list(tables)
        for struct, table in zip(structs, tables, strict=True):
            pointers.append([])
            for k, (member, (dtype, is_array)) in enumerate(layout.STRUCTS[struct].items()):
                if is_array:
                    target = self.arrays.get(int(table.memory[k]))
                    if target is None or target.dtype != dtype:
                        raise TypeError(f"{struct}.{member} is not a device array of {dtype}")
                    pointers[-1].append(k)
                    used.append(target)
        if self.record is not None:
            self.record += np.array(
                [name == "advance_dives", blocks, self.threads, len(used)], np.int64
            ).tobytes()
            for array in used:
                self.record += (
                    np.array([array.data.ptr, array.memory.nbytes], np.int64).tobytes()
                    + array.memory.tobytes()
                )
            for table, members in zip(tables, pointers, strict=True):
                self.record += np.array([table.data.ptr, len(members), *members], np.int64).tobytes()
        addresses = [ctypes.c_void_p(table.data.ptr) for table in tables]
        self.library.launch(getattr(self.library, name), blocks, self.threads, *addresses)
