"""Steps a batch by hand, with made-up LP solutions, to test the kernels alone."""

from typing import Any

import numpy as np

from gpudive import _native
from gpudive._kernels import layout
from gpudive._kernels.cpu import CpuBatch
from gpudive._model.types import Floats
from gpudive._search.shared.root_data import RootData


class Stepper:
    """`batch` is a CpuBatch or a CudaBatch. Every slot gets a dive of the given styles."""

    def __init__(self, root_data: RootData, batch: Any, styles: np.ndarray) -> None:
        self.batch, self.subproblem, self.count = batch, root_data.subproblem, len(styles)
        self.on_cpu = isinstance(batch, CpuBatch)
        self._tables = (
            (root_data.kernel_model.table, self.subproblem.table, batch.table) if self.on_cpu else ()
        )
        styles["number"], styles["cutoff"] = np.arange(len(styles)), np.inf
        batch.styles.reshape(-1)[: styles.size * layout.STYLE_WORDS] = styles.view(np.int64)
        batch.aim(self.subproblem)
        if self.on_cpu:
            _native.enter_subproblem(*self._tables, self.count)
        else:
            batch.enter(self.count)
            batch.start(self.count)
        self._inbox = batch.inbox.reshape(-1)[: self.count * (1 + len(self.subproblem.free))].reshape(
            self.count, -1
        )
        self._inbox[:] = 0
        self.load(layout.START)
        self.step()

    def load(self, status: Any, x: Floats | None = None) -> None:
        self._inbox[:, 0] = status
        if x is not None:
            self._inbox[:, 1:] = x[:, self.subproblem.free]

    def step(self) -> None:
        if self.on_cpu:
            _native.advance_dives(*self._tables, self.count)
        else:
            self.batch.launch()
            self.batch.wait()

    def progress(self) -> np.ndarray:
        return self.batch.progress.reshape(-1).view(layout.PROGRESS)[: self.count].copy()

    def changes(self) -> Floats:
        """In a fixed order: a GPU lists them as its threads come."""
        changes = self.batch.changes.reshape(-1, 4)[: self.batch.n_changes[0]]
        return changes[np.lexsort(changes.T[::-1])]


def random_points(root_data: RootData, count: int, rng: np.random.Generator) -> Floats:
    """Like LP solutions: within the bounds, with many switches at zero and some in their gaps."""
    y, z, on, minimum = root_data.model.switches
    lower = np.maximum(root_data.lower, -5)
    x = rng.uniform(lower, np.minimum(root_data.upper, lower + 10), (count, len(lower)))
    x[:, y] = (
        rng.uniform(0, 3, (count, len(y))) * np.maximum(minimum, 0.1) * (rng.random((count, len(y))) < 0.4)
    )
    x[:, z] = 1 - on
    return x.clip(root_data.lower, root_data.upper)
