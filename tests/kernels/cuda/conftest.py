import sys

import pytest

import gpudive
from gpudive._kernels import cuda
from tests.kernels.cuda import double


@pytest.fixture(scope="session")
def library(tmp_path_factory):
    return double.build(tmp_path_factory.mktemp("emulation"), "emulation", "-shared", "-fPIC")


@pytest.fixture
def emulated(library, monkeypatch):
    device = double.Device(library)
    monkeypatch.setitem(sys.modules, "cupy", device.cupy)
    monkeypatch.setitem(sys.modules, "cupyx", device.cupyx)
    monkeypatch.setattr(cuda, "has_driver", lambda: True)
    monkeypatch.setattr(cuda, "WIDEST", 2)  # Every CUDA thread is a real one here, and they share few cores.
    return device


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
        return cuda.require_device()
    except gpudive.DeviceError as error:
        pytest.skip(str(error))
