"""Takes a PDHG solve over from the CPU, and runs it on a GPU as a CUDA graph."""

import numpy as np

from gpudive import _native
from gpudive._kernels import layout
from gpudive._kernels.cuda.stream import Stream

THREADS = 128
MOST_BLOCKS = 1024  # Enough to fill a device. Beyond that, a thread takes several lines.


class CudaPdhg:
    """For use in an active stream. `solver` has done the scaling, and no iteration."""

    def __init__(self, stream: Stream, solver: _native.Pdhg) -> None:
        self._stream, self._solver = stream, solver
        self._host_sides = solver.sides()
        self._columns, self._rows = (stream.struct("PdhgSide", side) for side in self._host_sides)
        columns, rows = (len(side["point"]) for side in self._host_sides)
        self._blocks = int(np.clip(-(-max(columns, rows) // THREADS), 1, MOST_BLOCKS))
        self._state = stream.pinned(1, layout.record("PdhgState"))
        self._state["norms"] = solver.norms
        self._state["control"]["primal_weight"] = solver.primal_weight
        self._state["error"] = np.inf
        self._run = stream.struct(
            "PdhgRun",
            {
                "blocks": self._blocks,
                "column_change": np.zeros(columns),
                "row_change": np.zeros(rows),
                "sums": np.zeros(self._blocks, layout.record("CheckSums")),
                "state": self._state,
            },
        )
        self._graph = stream.recorded(self._launch_round)

    @property
    def iterations(self) -> int:
        return int(self._state["iterations"][0])

    @property
    def error(self) -> float:
        return float(self._state["error"][0])

    def launch(self, iterations: int) -> None:
        """`iterations` and `error` are up to date after the stream's next wait."""
        for _ in range(-(-iterations // layout.CHECK_EVERY)):
            self._graph.launch()
        self._stream.download(self._run.members["state"], self._state)

    def hand_back(self) -> None:
        """Gives the CPU's solver this point and its reaches, to be read there after the stream's next
        wait."""
        for host, device in zip(self._host_sides, (self._columns, self._rows), strict=True):
            for name in ("stepped", "reach"):
                self._stream.download(device.members[name], host[name])
        self._solver.primal_weight = float(self._state["control"]["primal_weight"][0])

    def _launch_round(self) -> None:
        for iteration in range(layout.CHECK_EVERY):
            self._launch("pdhg_columns")
            self._launch("pdhg_rows")
            if iteration in (0, layout.CHECK_EVERY - 1):
                self._launch("pdhg_measure")
                self._launch("pdhg_judge", blocks=1)
        self._launch("pdhg_learn")
        self._launch("pdhg_restart")

    def _launch(self, name: str, blocks: int = 0) -> None:
        tables = self._columns.table, self._rows.table, self._run.table
        self._stream.launch(name, blocks or self._blocks, THREADS, *tables)
