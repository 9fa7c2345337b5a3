"""A run's hold on a GPU: whether its kernels are ready, and whether it has failed."""

from collections.abc import Callable, Sequence
from concurrent import futures

from gpudive._kernels.cuda import compiler, driver
from gpudive._model.errors import DeviceError

_POLL_SECONDS = 0.01


class Startup:
    def __init__(self, gpu: int, entries: Sequence[str]) -> None:
        self.gpu = gpu
        self.has_run = False
        self.failure: Exception | None = None
        self._loading = compiler.load(gpu, entries)
        self._is_reported = False

    @property
    def kernels(self) -> compiler.Kernels:
        return self._loading.result()

    @property
    def is_loaded(self) -> bool:
        return self._loading.done() and self._loading.exception() is None

    def wait(self, gives_up: Callable[[], bool]) -> bool:
        """Whether the GPU can be used."""
        while not self._loading.done():
            if gives_up():
                return False
            futures.wait([self._loading], _POLL_SECONDS)
        if isinstance(error := self._loading.exception(), Exception):
            self.fail(error)
        return self.failure is None

    def fail(self, error: Exception) -> None:
        self.failure = self.failure or error

    def messages(self) -> list[str]:
        """The warning that is due, once. A machine that just has no GPU or no CuPy gets none."""
        failure = self.failure
        is_absent = isinstance(failure, DeviceError) and not isinstance(failure, driver.OldGpuError)
        if failure is None or is_absent or self._is_reported:
            return []
        self._is_reported = True
        return [f"the GPU failed ({failure}), so the run continued on the CPU"]
