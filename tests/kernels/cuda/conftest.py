from functools import partial

import pytest

import gpudive
from gpudive._cli.doctor import comparison, samples
from gpudive._kernels.cuda import compiler, dives, driver, local_searches
from gpudive._parameters import Descent, Parameters
from gpudive._search.gpu import dives as gpu_dives
from gpudive._search.pdhg_dives.dive import Size
from tests.conftest import wants_gpu
from tests.kernels.cuda import double

SHORT_SOLVES = Parameters(descent=Descent(paces=((1, 80, 2, 2, 2),)))


@pytest.fixture(scope="session")
def library(tmp_path_factory):
    return double.build(tmp_path_factory.mktemp("emulation"), "emulation", "-shared", "-fPIC")


@pytest.fixture
def emulated(library, monkeypatch):
    # Every CUDA thread is a real one here, and they share few cores.
    monkeypatch.setattr(dives, "WIDEST", 2)
    monkeypatch.setattr(local_searches, "IN_FLIGHT", 3)
    monkeypatch.setattr(gpu_dives, "_LANE_ENTRIES", 1e4)
    with double.Device(library).installed(monkeypatch) as device:
        yield device


@pytest.fixture
def quick(emulated):
    """Blocks of one thread, for whole solves."""
    emulated.threads = 1
    return emulated


def dives_on_gpu(root_data):
    return dives.CudaModel(root_data.kernel_model, 1, 0, compiler.load(0, compiler.DIVES).result())


@pytest.fixture(
    params=[
        pytest.param("emulated", marks=pytest.mark.cuda_emulated),
        pytest.param("gpu", marks=pytest.mark.gpu),
    ]
)
def any_device(request):
    """The emulation, then a real GPU. A missing GPU is a failure only where `-m gpu` has asked for one."""
    if request.param == "emulated" or request.config.getoption("--emulate-gpu"):
        return request.getfixturevalue("emulated")
    try:
        return driver.require_device()
    except gpudive.DeviceError as error:
        (pytest.fail if wants_gpu(request.config) else pytest.skip)(str(error))


@pytest.fixture
def short_solves(monkeypatch):
    """Each launch of the emulation starts all of its threads anew."""
    monkeypatch.setattr(samples, "root_data_of", partial(samples.root_data_of, tuned=SHORT_SOLVES))
    monkeypatch.setattr(comparison, "PDHG_EPOCHS", 2)
    monkeypatch.setattr(comparison, "DIVE", Size(iterations=6, width=16))
