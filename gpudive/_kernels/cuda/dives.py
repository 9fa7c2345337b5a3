"""Steps LP dives on a GPU: a block for each dive, a stream for each batch."""

import math
from typing import Any

import numpy as np

from gpudive._kernels import layout
from gpudive._kernels.cuda.compiler import Kernels
from gpudive._kernels.cuda.lane import Lane, table_of
from gpudive._kernels.tables import KernelModel, Subproblem
from gpudive._model.types import Floats

THREADS = 128  # For each dive.
WIDEST = 16  # Dives in a batch. Each has an LP to load, so more only pay in waves that are rarely that long.


class CudaModel:
    """The matrix, uploaded once for all `batches` that a run will have."""

    def __init__(self, model: KernelModel, batches: int, gpu: int, kernels: Kernels) -> None:
        self.source, self.lane = model, Lane(gpu, kernels)
        with self.lane.active():
            self.struct = self.lane.struct("Model", model.members)
            per_dive = sum(math.prod(shape) * 8 for shape in model.batch_shapes(1).values())
            self._fitting = max(1, int(self.lane.usable_bytes() / (batches * per_dive)))
            self.lane.wait()

    def batch(self, widest: int) -> "CudaBatch":
        """As wide as memory allows, up to `widest`."""
        lane = Lane(self.lane.gpu, self.lane.kernels)
        with lane.active():
            return lane.widest(min(widest, self._fitting), lambda width: CudaBatch(self, lane, width))


class CudaBatch:
    """Dive state stays on the device. A native wave calls the methods, in the order that they have here."""

    def __init__(self, model: CudaModel, lane: Lane, width: int) -> None:
        n, m = (model.source.members[size] for size in "nm")
        self.width, self._model, self._lane = width, model, lane
        at_rest = layout.allocate_batch(model.source.batch_shapes(width))
        self._table, self._arrays = lane.struct("Batch", at_rest)
        self._subproblem_arrays = {
            name: lane.zeros(max(n, m, 1), dtype)
            for name, (dtype, is_array) in layout.STRUCTS["Subproblem"].items()
            if is_array
        }
        self._subproblem_table = lane.zeros(len(layout.STRUCTS["Subproblem"]), np.dtype(np.int64))
        self.inbox, self.styles, self.progress, self.n_changes, self.changes = (
            lane.pinned(at_rest[name].size, at_rest[name].dtype)
            for name in ("inbox", "style", "progress", "n_changes", "changes")
        )
        self._zero = lane.pinned(1, np.dtype(np.int32))

    def aim(self, subproblem: Subproblem) -> None:
        self._subproblem = subproblem

    def enter(self, slots: int) -> None:
        lane = self._lane
        with lane.active():
            for name, target in self._subproblem_arrays.items():
                lane.upload(target, self._subproblem.members[name])
            lane.upload(
                self._subproblem_table,
                table_of("Subproblem", self._subproblem.members | self._subproblem_arrays),
            )
            lane.launch("enter_subproblem", slots, THREADS, *self._tables())
            lane.wait()

    def start(self, count: int) -> None:
        self._running, lane = count, self._lane
        with lane.active():
            lane.upload(self._arrays["style"], self.styles[: count * layout.STYLE_WORDS])
            lane.upload(self._subproblem_arrays["current"], self._subproblem.current)

    def launch(self) -> None:
        lane = self._lane
        with lane.active():
            lane.upload(self._arrays["inbox"], self.inbox[: self._running * (1 + len(self._subproblem.free))])
            lane.upload(self._arrays["n_changes"], self._zero)
            lane.launch("advance_dives", self._running, THREADS, *self._tables())
            lane.download(self._arrays["progress"], self.progress[: self._running * layout.PROGRESS_WORDS])
            lane.download(self._arrays["n_changes"], self.n_changes)

    def wait(self) -> None:
        lane = self._lane
        with lane.active():
            lane.wait()
            lane.download(self._arrays["changes"], self.changes[: 4 * int(self.n_changes[0])])
            lane.wait()

    def best(self, slot: int) -> Floats:
        values, lane = np.empty(len(self._subproblem.free)), self._lane
        with lane.active():
            lane.download(self._arrays["best"][slot * self._model.source.members["n"] :], values)
            lane.wait()
        return values

    def _tables(self) -> tuple[Any, Any, Any]:
        return self._model.struct.table, self._subproblem_table, self._table
