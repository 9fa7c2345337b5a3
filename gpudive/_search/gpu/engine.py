"""What the driver asks of each of the things that a GPU runs side by side."""

from abc import ABC, abstractmethod

import numpy as np

from gpudive._kernels.cuda.lanes import CudaLanes
from gpudive._search.gpu.queue import Orders, RoundResults

ROUND_SECONDS = 0.05  # Longer rounds waste less on launches, and a run ends up to one round late.


class Engine(ABC):
    """It has a stream of its own. It takes device memory in its first round with something to do."""

    entry: str  # The module that has its kernels.

    def __init__(self, stream: CudaLanes, rng: np.random.Generator) -> None:
        self._stream, self._rng = stream, rng

    @property
    def time_share(self) -> float:
        """Of the time, the most in which it may keep the device busy."""
        return 1.0

    @abstractmethod
    def round(self, orders: Orders, effort: float) -> RoundResults | None:
        """`effort` scales the work of a round, where that can be chosen. None if there is nothing to do."""
