import importlib.util
import signal
from pathlib import Path

import highspy
import pytest

from bench.generators import generate
from gpudive._partners import cuopt
from gpudive._scip.view import view

ROOT = Path(__file__).parents[1]
EXAMPLE = ROOT / "examples" / "supply_chain.lp"


def pytest_addoption(parser):
    parser.addoption("--emulate-gpu", action="store_true", help="run the tests marked gpu on the emulation")


def wants_gpu(config):
    return config.getoption("markexpr") == "gpu"


def pytest_ignore_collect(collection_path, config):
    """`-m gpu` must not import the other tests, whose extras a GPU machine may lack."""
    return (wants_gpu(config) and collection_path.is_file() and collection_path.parent.name != "cuda") or None


def problem_of(family, scale, seed=0):
    return view(generate(family, scale, seed)).problem


@pytest.fixture(scope="session")
def lots():
    """Hard enough that no run ends early with a proof."""
    return problem_of("lots", 0.15)


@pytest.fixture(autouse=True)
def highs_without_threads():
    """HiGHS refuses a run with another number of threads than an earlier test's on the same thread."""
    highspy.Highs.resetGlobalScheduler(True)


@pytest.fixture(autouse=True)
def ctrl_c_is_heard():
    """A suite that is started in the background ignores SIGINT, and with it a simulated Ctrl-C."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture(scope="module")
def cuopt_app():
    if not importlib.util.find_spec("cuopt_server"):
        pytest.skip("needs: pip install --no-deps cuopt-server-cu13")
    from tests.partners import cuopt_server

    with cuopt_server.serving() as served:
        yield served


@pytest.fixture
def server(cuopt_app, monkeypatch):
    """A cuOpt server on loopback, with a fresh solver behind it."""
    from tests.partners import cuopt_server

    monkeypatch.setattr(cuopt, "_PARTING_SECONDS", 10)  # A busy test machine is no reason to time out.
    backend = cuopt_server.Backend()
    backend.url = cuopt_app[0]
    cuopt_app[1].set_grpc_client(backend)
    return backend
