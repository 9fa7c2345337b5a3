"""A few local searches on a GPU: a block for each, whose state stays on the device."""

import numpy as np

from gpudive._kernels import engine, layout
from gpudive._kernels.cuda.stream import Stream
from gpudive._kernels.tables import KernelModel, Subproblem
from gpudive._model.types import Floats

IN_FLIGHT = 8  # A search is serial from step to step, so more of them would only crowd out the lanes.
THREADS = 128  # They score the moves of one step.


class CudaLocalSearches:
    """For use in an active stream. The caller edits `states` between launches."""

    def __init__(self, stream: Stream, model: KernelModel, subproblem: Subproblem) -> None:
        self._stream, self._n, self.width = stream, model.members["n"], IN_FLIGHT
        self._model = stream.struct("Model", model.members)
        self._subproblem = stream.struct("Subproblem", subproblem.members)
        members = engine.local_search_constants(model, subproblem)
        members["stop"] = np.zeros(1, np.int32)  # Launches end by their own budgets.
        for name, size in engine.local_search_sizes(model).items():
            members[name] = stream.zeros(self.width * size, layout.element("LocalSearchBatch", name))
        self._batch = stream.struct("LocalSearchBatch", members)
        self.states = stream.pinned(self.width, layout.record("LocalSearchState"))

    def place(self, slot: int, x: Floats) -> None:
        self._stream.upload(self._batch.members["x"][slot * self._n :], x)
        self.states["fresh"][slot] = layout.AT_OWN_POINT

    def launch(self) -> None:
        """`states` are up to date after the stream's next wait."""
        stream, on_device = self._stream, self._batch.members["state"]
        stream.upload(on_device, self.states)
        tables = self._model.table, self._subproblem.table, self._batch.table
        stream.launch("run_local_searches", self.width, THREADS, *tables)
        stream.download(on_device, self.states)

    def point(self, slot: int) -> Floats:
        """A local search's last solution."""
        values = np.empty(self._n)
        self._stream.download(self._batch.members["best"][slot * self._n :], values)
        self._stream.wait()
        return values
