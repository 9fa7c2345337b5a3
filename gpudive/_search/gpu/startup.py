"""A run's hold on a GPU: whether its kernels are ready, and whether it has failed."""

from collections.abc import Callable, Sequence
from concurrent import futures

from gpudive._kernels.cuda import compiler, driver
from gpudive._model.errors import DeviceError

_POLL_SECONDS = 0.01


class Startup:
    def __init__(self, gpu: int, entries: Sequence[str]) -> None:
        """Each module is compiled on its own, so that a slow one keeps no other's engine waiting."""
        self.gpu = gpu
        self.has_run = False
        self.failure: Exception | None = None
        self._loading = {entry: compiler.load(gpu, entry) for entry in entries}
        self._is_reported = False

    def kernels(self, entry: str) -> compiler.Kernels:
        return self._loading[entry].result()

    @property
    def is_loaded(self) -> bool:
        """Whether any module is."""
        return any(loading.done() and not loading.exception() for loading in self._loading.values())

    def wait(self, entry: str, gives_up: Callable[[], bool]) -> bool:
        """Whether the GPU and this module can be used."""
        loading = self._loading[entry]
        while not loading.done():
            if gives_up():
                return False
            futures.wait([loading], _POLL_SECONDS)
        if isinstance(error := loading.exception(), Exception):
            self.fail(error)
        return self.failure is None

    def fail(self, error: Exception) -> None:
        self.failure = self.failure or error

    def messages(self) -> list[str]:
        """The warning that is due, once. A machine that just has no GPU or no CuPy gets none."""
        failure = self.failure
        is_absent = isinstance(failure, DeviceError) and not isinstance(failure, driver.UnusableGpuError)
        if failure is None or is_absent or self._is_reported:
            return []
        self._is_reported = True
        return [f"the GPU failed ({failure}), so the run continued on the CPU"]
