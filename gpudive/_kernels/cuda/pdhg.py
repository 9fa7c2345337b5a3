"""Takes a PDHG solve over from the CPU, and runs it on a GPU as a CUDA graph."""

import numpy as np

from gpudive import _native
from gpudive._kernels import layout
from gpudive._kernels.cuda.lane import Lane
from gpudive._kernels.cuda.searches import CudaSearches
from gpudive._model.types import Bools, Ints

THREADS = 128
MOST_BLOCKS = 1024  # Enough to fill a device. Beyond that, a thread takes several lines.


class CudaPdhg:
    """For use in an active lane. `solver` has done the scaling, and no iteration."""

    def __init__(self, lane: Lane, solver: _native.Pdhg) -> None:
        self._lane, self._solver = lane, solver
        self._host_sides = solver.sides()
        self._columns, self._rows = (lane.struct("PdhgSide", side) for side in self._host_sides)
        columns, rows = (len(side["point"]) for side in self._host_sides)
        self._blocks = int(np.clip(-(-max(columns, rows) // THREADS), 1, MOST_BLOCKS))
        self._state = lane.pinned(1, layout.record("PdhgState"))
        self._state["norms"] = solver.norms
        self._state["control"]["primal_weight"] = solver.primal_weight
        self._state["error"] = np.inf
        self._run = lane.struct(
            "PdhgRun",
            {
                "blocks": self._blocks,
                "column_change": np.zeros(columns),
                "row_change": np.zeros(rows),
                "sums": np.zeros(self._blocks, layout.record("CheckSums")),
                "state": self._state,
            },
        )
        self._graph = lane.recorded(self._launch_round)

    @property
    def iterations(self) -> int:
        return int(self._state["iterations"][0])

    @property
    def error(self) -> float:
        return float(self._state["error"][0])

    def launch(self, iterations: int) -> None:
        """`iterations` and `error` are up to date after the lane's next wait."""
        for _ in range(-(-iterations // layout.CHECK_EVERY)):
            self._graph.launch()
        self._lane.download(self._run.members["state"], self._state)

    def feed(self, searches: CudaSearches, columns: Ints, linked: Bools) -> None:
        """Makes the searches' first guide the target of `snapshot`. `columns` are the LP's, in the model."""
        self._searches = searches
        self._snapshot = self._lane.struct(
            "Snapshot",
            self._columns.members
            | {"n_columns": len(columns), "column": columns.astype(np.int32), "linked": linked}
            | {"place": self._host_sides[0]["place"], "guide": searches.subproblem.members["current"]}
            | {"relaxed": searches.starts.members["relaxed"]},
        )

    def snapshot(self) -> None:
        searches = self._searches
        self._lane.launch(
            "take_snapshot", 1, THREADS, searches.model.table, searches.subproblem.table, self._snapshot.table
        )

    def hand_back(self) -> None:
        """Gives the CPU's solver this point and its reaches, to be read there after the lane's next wait."""
        for host, device in zip(self._host_sides, (self._columns, self._rows), strict=True):
            for name in ("stepped", "reach"):
                self._lane.download(device.members[name], host[name])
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
        self._lane.launch(name, blocks or self._blocks, THREADS, *tables)
