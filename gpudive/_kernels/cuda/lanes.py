"""Runs lanes of PDHG on a GPU. Each program is a CUDA graph."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from gpudive._kernels import layout
from gpudive._kernels.cuda.stream import Stream
from gpudive._kernels.layout import Struct

_WARP = 32
_MOST_CELLS = 2**31  # Of a tile in one launch. The kernels count them in 32 bits.


class CudaLanes(Stream):
    """A `LaneDevice`."""

    def tile_for(self, width: int) -> int:
        return math.gcd(width, _WARP)

    def program(
        self, lp: Struct, lanes: Struct, dive: Struct | None, steps: np.ndarray
    ) -> Callable[[int], None]:
        on_device, words = self.copy_of(steps), len(layout.STRUCTS["LaneStep"])
        tables = [on_device[first : first + words] for first in range(0, len(steps), words)]

        def launch_all() -> None:
            for step, table in zip(steps.view(layout.record("LaneStep")), tables, strict=True):
                arguments = [lp.table, lanes.table, table]
                if dive and step["pass"] >= layout.PASSES["kDecide"]:
                    name, arguments = "dive_lanes", [*arguments, dive.table]
                else:
                    name = "iterate_lanes" if step["pass"] < layout.PASSES["kEndColumns"] else "check_lanes"
                self._launch_over(name, int(step["end"] - step["first"]), lanes, *arguments)

        return _Graph(self.recorded(launch_all), tables)

    def copy_lanes(self, copy: Struct) -> None:
        self._launch_over("copy_lanes", copy.members["length"], copy, copy.table)

    def _launch_over(self, name: str, items: int, lanes: Struct, *tables: Any) -> None:
        """With a thread for each item and lane."""
        width, tile = lanes.members["width"], lanes.members["tile"]
        if items * tile >= _MOST_CELLS:
            raise MemoryError("out of memory for so many lanes")
        blocks = -(-items * tile // layout.CELLS_PER_BLOCK) * (width // tile)
        self.launch(name, blocks, layout.CELLS_PER_BLOCK, *tables)


class _Graph:
    """Keeps alive the tables that the graph points to."""

    def __init__(self, graph: Any, tables: list[Any]) -> None:
        self._graph, self._tables = graph, tables

    def __call__(self, repeats: int) -> None:
        for _ in range(repeats):
            self._graph.launch()
