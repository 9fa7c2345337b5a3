"""What the search asks of a device."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from typing import Any, Protocol

import numpy as np

from gpudive._kernels.layout import Struct
from gpudive._kernels.tables import Subproblem


class DeviceFault(RuntimeError):
    """The GPU failed during a run. The search goes on without it."""


class Batch(Protocol):
    """Dives in flight, as a native wave drives them. The arrays are those of types.h, in host memory.

    A CpuBatch also has a `table`, through which native code steps it. A CudaBatch has methods for that.
    """

    width: int
    inbox: np.ndarray
    styles: np.ndarray
    progress: np.ndarray
    n_changes: np.ndarray
    changes: np.ndarray

    def aim(self, subproblem: Subproblem) -> None:
        """Names the subproblem of the next wave."""


class LaneDevice(Protocol):
    """Memory and launches for lanes of PDHG. Work is queued inside `active`, and is done after `wait`."""

    def active(self) -> AbstractContextManager[None]: ...

    def tile_for(self, width: int) -> int:
        """How many of so many lanes lie side by side."""

    def zeros(self, size: int, dtype: np.dtype) -> Any: ...

    def pinned(self, size: int, dtype: np.dtype) -> np.ndarray:
        """Host memory for frequent copies."""

    def struct(self, name: str, given: Mapping[str, Any]) -> Struct: ...

    def upload(self, target: Any, values: np.ndarray) -> None: ...

    def download(self, origin: Any, values: np.ndarray) -> None: ...

    def program(
        self, lp: Struct, lanes: Struct, dive: Struct | None, steps: np.ndarray
    ) -> Callable[[int], None]:
        """A function that queues these LaneSteps so many times."""

    def copy_lanes(self, copy: Struct) -> None: ...

    def wait(self) -> None: ...
