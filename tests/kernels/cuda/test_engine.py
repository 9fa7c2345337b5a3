"""The engine's CUDA entry points on the emulation: a thread for each sweep or walker."""

import ctypes

import numpy as np
import pytest

from gpudive._kernels import cuda
from gpudive._kernels.engine import Sweeps
from gpudive._search import comparison
from tests.kernels.cuda import double
from tests.kernels.test_engine import NEVER, sweep_styles, walkers_on

pytestmark = pytest.mark.cuda_emulated
BLOCKS, THREADS = 2, 3


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    return double.build(
        tmp_path_factory.mktemp("engine"), "emulation", "-shared", "-fPIC", entry="engine_entry.cu"
    )


def test_they_compile_under_nvrtc():
    pytest.importorskip("cupy_backends")
    binary = cuda.compile_for(80, "engine_entry.cu")
    assert b"run_sweeps" in binary and b"run_walkers" in binary


def launch(library, name, *tables):
    emulation = ctypes.CDLL(str(library))
    emulation.launch(
        getattr(emulation, name), BLOCKS, THREADS, *(ctypes.c_void_p(t.ctypes.data) for t in tables)
    )


def test_sweeps_agree_with_the_cpu_to_the_bit(library):
    terrain, width = comparison.sample(), BLOCKS * THREADS
    on_cpu, emulated = (Sweeps(terrain.kernel_model, width, NEVER) for _ in range(2))
    results = on_cpu.run(terrain.region, sweep_styles(width))
    emulated.members["style"][:, 0] = sweep_styles(width)
    launch(library, "run_sweeps", terrain.kernel_model.table, terrain.region.table, emulated.table)
    assert results["fixings"].all() and (emulated.members["result"][:, 0] == results).all()
    assert np.array_equal(emulated.lower, on_cpu.lower) and np.array_equal(emulated.upper, on_cpu.upper)


def test_walkers_agree_with_the_cpu_to_the_bit(library):
    terrain = comparison.sample()
    on_cpu, emulated = (walkers_on(terrain, BLOCKS * THREADS, 1e5) for _ in range(2))
    on_cpu.run()
    launch(library, "run_walkers", terrain.kernel_model.table, terrain.region.table, emulated.table)
    assert on_cpu.state["solutions"].all() and (emulated.state == on_cpu.state).all()
    assert np.array_equal(emulated.best, on_cpu.best)
