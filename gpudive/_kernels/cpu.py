"""Runs the kernels on the CPU, in the calling thread and without the GIL."""

from gpudive import _native
from gpudive._kernels import layout
from gpudive._kernels.tables import KernelModel, Subproblem
from gpudive._model.types import Floats


class CpuBatch:
    """Up to `width` dives in flight."""

    def __init__(self, model: KernelModel, width: int) -> None:
        self.width = width
        self.arrays = layout.allocate_batch(model.batch_shapes(width))
        self.inbox, self.styles, self.progress = (
            self.arrays[name] for name in ("inbox", "style", "progress")
        )
        self.n_changes, self.changes = self.arrays["n_changes"], self.arrays["changes"]
        self.table = layout.pack("Batch", self.arrays)
        self._model = model

    def aim(self, subproblem: Subproblem) -> None:
        """Native code is given the subproblem itself."""

    def tighten(self, lower: Floats, upper: Floats, scope: int = layout.ALL_ROWS) -> bool:
        """Propagates bounds in place, or leaves them and returns False on a conflict. Not during a wave."""
        self.arrays["lower"][0], self.arrays["upper"][0] = lower, upper
        feasible = _native.tighten(self._model.table, self.table, scope)
        lower[:], upper[:] = self.arrays["lower"][0], self.arrays["upper"][0]
        return feasible
