"""A strict stand-in for CuPy, whose launches go to the emulation.

Work on a stream happens only when the host waits for it, so a missing wait gives a wrong result. The current
device is per thread, and an array can be used only on its own.
"""

import ctypes
import re
import subprocess
import sys
import threading
import weakref
from concurrent import futures
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from gpudive._kernels import layout
from gpudive._kernels.cuda import compiler, driver

HERE = Path(__file__).parent
_FLAGS = ("-std=c++20", "-O2", "-g1", "-pthread", "-ffp-contract=off", "-fno-strict-aliasing")


def build(folder, main, *flags):
    target = folder / f"{main}.bin"
    subprocess.run(
        ["c++", *_FLAGS, f"-I{layout.SOURCES}", HERE / f"{main}.cpp", "-o", target, *flags], check=True
    )
    return target


class OutOfMemoryError(MemoryError):
    pass


class CudaRuntimeError(RuntimeError):
    pass


class Current(threading.local):
    gpu = 0
    stream = None
    allocator = None


class DeviceArray:
    def __init__(self, device, memory, base=None):
        self.device, self.memory, self.base = device, memory, base
        self.gpu = base.gpu if base else device.current.gpu
        self.dtype, self.flags, self.shape = memory.dtype, memory.flags, memory.shape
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
        stream.add(lambda: np.copyto(self.memory, staged), self.gpu)

    def get(self, stream, out, blocking):
        self._match(out)
        self.device.traffic.append(("out", out.nbytes, self.device.is_pinned(out)))
        stream.add(lambda: np.copyto(out, self.memory), self.gpu)
        if blocking:
            stream.synchronize()


class Stream:
    def __init__(self, device, non_blocking):
        self.device, self.gpu, self.queue, self.aside = device, device.current.gpu, [], None

    def __enter__(self):
        self.device.current.stream = self

    def __exit__(self, *exception):
        self.device.current.stream = None

    def add(self, work, gpu):
        if not gpu == self.gpu == self.device.current.gpu:
            raise CudaRuntimeError("cudaErrorInvalidResourceHandle: it belongs to another device")
        self.queue.append(work)

    def begin_capture(self):
        self.aside, self.queue = self.queue, []

    def end_capture(self):
        captured, self.queue, self.aside = self.queue, self.aside, None

        def launch():
            for work in captured:
                self.device.current.stream.add(work, self.gpu)

        return SimpleNamespace(launch=launch)

    def record(self, event):
        return self

    def synchronize(self):
        assert self.aside is None, "no waiting during a capture"
        self.device.events.append(("wait", id(self)))
        queue, self.queue = self.queue, []
        for work in queue:
            work()


class MemoryPool:
    """It keeps nothing, so that a test sees which arrays are still in use."""

    def malloc(self, size):
        raise NotImplementedError

    def free_bytes(self):
        return 0

    def free_all_blocks(self):
        pass


class Gpu:
    def __init__(self, device, number):
        self.current, self.number, self.compute_capability = device.current, number, device.architecture
        self.contexts = device.contexts

    def use(self):
        """As in CUDA, choosing a device makes a context on it."""
        self.current.gpu = self.number
        self.contexts.add(self.number)

    def __enter__(self):
        self.before = self.current.gpu
        self.use()

    def __exit__(self, *exception):
        self.current.gpu = self.before
        self.contexts.add(self.before)


class Device:
    """`cupy` and `cupyx` are the two modules. A block has `threads` threads, whatever a launch asks for."""

    def __init__(self, library, threads=2):
        self.library, self.threads = ctypes.CDLL(str(library)), threads
        self.arrays, self.pinned = weakref.WeakValueDictionary(), weakref.WeakValueDictionary()
        self.traffic, self.events, self.runs, self.record = [], [], [], None
        self.launches, self.fail_at, self.capacity, self.free = 0, np.inf, np.inf, 2**30
        self.count, self.architecture, self.compiler_version = 1, "80", (13, 0)
        self.contexts, self.unpooled = set(), 0
        self.compiled, self.compiler_gate = [], threading.Event()
        self.gated = compiler.ENTRIES  # The modules whose compilation waits for the gate.
        self.compiler_gate.set()
        self.current, self._allocating = Current(), threading.Lock()
        runtime = SimpleNamespace(
            getDevice=lambda: self.current.gpu,
            getDeviceCount=lambda: self.count,
            getDeviceProperties=lambda index: {"name": b"emulation"},
            memGetInfo=lambda: (self.free, self.free),
            CUDARuntimeError=CudaRuntimeError,
        )
        cuda = SimpleNamespace(
            Device=partial(Gpu, self),
            Stream=partial(Stream, self),
            Event=lambda block, disable_timing: object(),
            using_allocator=self.using_allocator,
            MemoryPool=MemoryPool,
            runtime=runtime,
            nvrtc=SimpleNamespace(getVersion=lambda: self.compiler_version),
            memory=SimpleNamespace(OutOfMemoryError=OutOfMemoryError),
        )
        self.cupy = SimpleNamespace(
            asarray=self.asarray, zeros=self.zeros, copyto=self.copyto, RawModule=self.module, cuda=cuda
        )
        self.cupyx = SimpleNamespace(zeros_pinned=self.zeros_pinned)

    @contextmanager
    def using_allocator(self, allocator):
        before, self.current.allocator = self.current.allocator, allocator
        try:
            yield
        finally:
            self.current.allocator = before

    def asarray(self, host):
        self.traffic.append(("in", host.nbytes, False))
        return self._allocate(host.copy())

    def zeros(self, size, dtype):
        return self._allocate(np.zeros(size, dtype))

    def copyto(self, target, origin):
        self.current.stream.add(lambda: np.copyto(target.memory, origin.memory), target.gpu)

    def _allocate(self, memory):
        if memory.dtype.names:
            raise TypeError("device arrays have no fields")
        self.unpooled += self.current.allocator is None
        with self._allocating:
            if memory.nbytes + sum(array.memory.nbytes for array in self.arrays.values()) > self.capacity:
                raise CudaRuntimeError("cudaErrorMemoryAllocation: out of memory")
            array = DeviceArray(self, memory)
            self.arrays[array.data.ptr] = array
        # Any call makes a context on the device of its thread, even one that frees another device's memory.
        weakref.finalize(array, partial(_note_context, self.contexts, self.current))
        return array

    def zeros_pinned(self, size, dtype):
        array = np.zeros(size, dtype)
        self.pinned[id(array)] = array
        return array

    def is_pinned(self, host):
        return id(host if host.base is None else host.base) in self.pinned

    def module(self, code, options):
        assert code in map(compiler.source, compiler.ENTRIES) and "--fmad=false" in options
        if code in map(compiler.source, self.gated):
            self.compiler_gate.wait()
        self.compiled.append(gpu := self.current.gpu)

        def get_function(name):
            parameters = re.search(rf"__global__ void {name}\((.*?)\)", code, re.DOTALL)[1]
            return partial(self.launch, gpu, name, re.findall(r"gd::(\w+)\*", parameters))

        return SimpleNamespace(get_function=get_function)

    def launch(self, gpu, name, structs, grid, block, arguments, shared_mem):
        if len(arguments) != len(structs):
            raise TypeError(f"{name} takes {len(structs)} arguments")
        if not (grid[0] >= 1 and 1 <= block[0] <= 1024):
            raise ValueError("invalid launch configuration")
        for struct, table in zip(structs, arguments, strict=True):
            if not isinstance(table, DeviceArray):
                raise TypeError("a host array was passed to a kernel")
            is_words = table.dtype == np.int64 and table.flags.c_contiguous
            if not is_words or len(table.memory) != len(layout.STRUCTS[struct]):
                raise TypeError(f"a {struct} must be a contiguous array of its int64 words")
        self.launches += 1
        if self.launches >= self.fail_at:
            raise CudaRuntimeError("cudaErrorIllegalAddress: an illegal memory access was encountered")
        self.events.append(("launch", id(self.current.stream)))
        # Weak, so that memory is freed as it would be under a launch or a graph that still points to it.
        tables = [weakref.ref(table) for table in arguments]
        shared = shared_mem // block[0] * max(self.threads, min(block[0], 32))
        self.current.stream.add(partial(self.run, gpu, name, structs, grid[0], shared, tables), gpu)

    def run(self, gpu, name, structs, blocks, shared, references):
        tables = [reference() for reference in references]
        pointers, used = [], list(tables)
        for struct, table in zip(structs, tables, strict=True):
            pointers.append([])
            for k, (member, (dtype, is_array)) in enumerate(layout.STRUCTS[struct].items()):
                if is_array:
                    target = self.arrays.get(int(table.memory[k]))
                    if target is None or target.dtype != dtype or target.gpu != gpu:
                        raise TypeError(f"{struct}.{member} is not a device array of {dtype}")
                    pointers[-1].append(k)
                    used.append(target)
        self.runs.append((name, blocks, gpu))
        if self.record is not None:
            self.record += name.encode().ljust(32, b"\0") + _words(blocks, self.threads, shared, len(used))
            for array in used:
                self.record += _words(array.data.ptr, array.memory.nbytes) + array.memory.tobytes()
            self.record += _words(len(tables))
            for table, members in zip(tables, pointers, strict=True):
                self.record += _words(table.data.ptr, len(members), *members)
        addresses = (ctypes.c_void_p * 4)(*(table.data.ptr for table in tables))
        self.library.launch(getattr(self.library, name), blocks, self.threads, shared, addresses)

    @contextmanager
    def installed(self, patch):
        """In CuPy's place. `patch` is a pytest.MonkeyPatch."""
        patch.setitem(sys.modules, "cupy", self.cupy)
        patch.setitem(sys.modules, "cupyx", self.cupyx)
        patch.setattr(driver, "has_driver", lambda: True)
        patch.setattr(compiler, "_loads", {})
        try:
            yield self
        finally:
            self.compiler_gate.set()
            futures.wait(compiler._loads.values())


def _note_context(contexts, current):
    contexts.add(current.gpu)


def _words(*numbers):
    return np.array(numbers, np.int64).tobytes()
