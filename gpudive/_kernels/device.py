"""What the search asks of a device."""

from typing import Protocol

import numpy as np

from gpudive._kernels.tables import Region
from gpudive._model.types import Floats


class DeviceFault(RuntimeError):
    """The GPU failed during a run. The search goes on without it."""


class Batch(Protocol):
    """Dives in flight. The four arrays are host memory, laid out as in the struct Batch of types.h."""

    width: int
    inbox: np.ndarray
    progress: np.ndarray
    n_changes: np.ndarray
    changes: np.ndarray

    def enter(self, region: Region, slots: int) -> None:
        """Prepares the first `slots` slots for a wave."""

    def start(self, styles: Floats) -> None:
        """Sets the styles of the next dives, one to a slot, and takes up the region's present centre."""

    def launch(self) -> None:
        """Begins one step of every dive."""

    def wait(self) -> None:
        """Returns when `progress` and `changes` hold that step's results."""

    def best(self, slot: int) -> Floats:
        """The free columns of a finished dive's solution."""
