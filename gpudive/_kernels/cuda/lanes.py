"""Runs batched dives on a GPU. Each program is a CUDA graph."""

from collections.abc import Callable

import numpy as np

from gpudive._kernels import layout
from gpudive._kernels.cuda.stream import Stream
from gpudive._kernels.layout import Struct

THREADS = 128
MOST_BLOCKS = 4096  # Enough to fill a device. Beyond that, a thread takes several parts.
_LEAST_PART = 64  # Entries. A smaller part would spend its time on reading its lane's state.
_MOST_PARTS = 2048  # One thread adds up a lane's sums over all parts.


def part_size_for(entries: int) -> int:
    return max(_LEAST_PART, entries // _MOST_PARTS)


class CudaLanes(Stream):
    """A `LaneDevice`."""

    def part_size(self, entries: int) -> int:
        return part_size_for(entries)

    def program(self, lp: Struct, lanes: Struct, steps: np.ndarray) -> Callable[[], None]:
        steps = steps.copy()
        threads = (steps["end_part"] - steps["first_part"]) * lanes.members["width"]
        steps["blocks"] = np.clip(-(-threads // THREADS), 1, MOST_BLOCKS)
        on_device, words = self.copy_of(steps), len(layout.STRUCTS["LaneStep"])
        tables = [on_device[k * words : (k + 1) * words] for k in range(len(steps))]

        def launch_all() -> None:
            for step, table in zip(steps, tables, strict=True):
                name = "iterate_lanes" if step["pass"] <= layout.PASSES["kMultiplyPieces"] else "steer_lanes"
                self.launch(name, int(step["blocks"]), THREADS, lp.table, lanes.table, table)

        return _Graph(self.recorded(launch_all).launch, tables)

    def carry_over(self, lp: Struct, lanes: Struct, earlier: Struct) -> None:
        self.launch(
            "carry_over_lanes", lp.members["row_parts"], THREADS, lp.table, lanes.table, earlier.table
        )


class _Graph:
    """Keeps alive the tables that the graph points to."""

    def __init__(self, launch: Callable[[], None], tables: list[object]) -> None:
        self._launch, self._tables = launch, tables

    def __call__(self) -> None:
        self._launch()
