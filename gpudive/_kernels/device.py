"""What the search asks of a device."""

from typing import Protocol

import numpy as np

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
