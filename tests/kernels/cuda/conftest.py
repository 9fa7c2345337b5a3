import pytest

import gpudive
from gpudive._kernels.cuda import compiler, dives, driver, local_searches
from gpudive._kernels.lane_programs import Solve
from gpudive._search import parameters as tuned
from tests.kernels.cuda import double


@pytest.fixture(scope="session")
def library(tmp_path_factory):
    return double.build(tmp_path_factory.mktemp("emulation"), "emulation", "-shared", "-fPIC")


@pytest.fixture
def emulated(library, monkeypatch):
    # Every CUDA thread is a real one here, and they share few cores.
    monkeypatch.setattr(dives, "WIDEST", 2)
    monkeypatch.setattr(local_searches, "IN_FLIGHT", 3)
    monkeypatch.setattr(tuned.Gpu, "MOST_LANES", 32)
    with double.Device(library).installed(monkeypatch) as device:
        yield device


@pytest.fixture
def quick(emulated):
    """Blocks of one thread, for whole solves."""
    emulated.threads = 1
    return emulated


def dives_on_gpu(root_data):
    return dives.CudaModel(root_data.kernel_model, 1, 0, compiler.load(0, [compiler.DIVES]).result())


@pytest.fixture(
    params=[
        pytest.param("emulated", marks=pytest.mark.cuda_emulated),
        pytest.param("gpu", marks=pytest.mark.gpu),
    ]
)
def any_device(request):
    """The emulation, then a real GPU."""
    if request.param == "emulated":
        return request.getfixturevalue("emulated")
    try:
        return driver.require_device()
    except gpudive.DeviceError as error:
        pytest.skip(str(error))


@pytest.fixture
def short_solves(monkeypatch):
    """Each launch of the emulation starts all of its threads anew."""
    monkeypatch.setattr(Solve.__new__, "__defaults__", (3,))
    monkeypatch.setattr(tuned.Batches, "SHRINKING_SHARE", 0.01)
