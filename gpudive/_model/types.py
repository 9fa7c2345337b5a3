"""Type aliases."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer]
Bools = NDArray[np.bool_]

Poll = Callable[[], None]  # Called now and then during a long step, which it may end by raising.


def never_stop() -> None:
    pass
