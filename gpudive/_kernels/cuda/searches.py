"""Fix-and-propagate dives and local searches on a GPU: a block for each, whose state stays on the device."""

from typing import Any

import numpy as np

from gpudive._kernels import engine, layout
from gpudive._kernels.cuda.lane import Lane, Struct
from gpudive._kernels.tables import KernelModel, Subproblem
from gpudive._model.types import Bools, Floats

IN_FLIGHT = 1024  # Fix-and-propagate dives, and as many local searches.
WARP, BLOCK = 32, 128  # Threads for one search.
_LONG_LINE = 128  # Entries. Where the usual entry lies in a longer row or column, a warp is too narrow.


def _bytes_per_slot(struct: str, sizes: dict[str, int]) -> int:
    return sum(size * layout.element(struct, name).itemsize for name, size in sizes.items())


def _has_long_lines(model: KernelModel) -> bool:
    lengths = np.concatenate([np.diff(model.members[starts]) for starts in ("row_start", "column_start")])
    return bool(np.square(lengths, dtype=float).sum() > _LONG_LINE * lengths.sum())


class CudaSearches:
    """For use in an active lane. The caller edits `styles`, `results` and `states` between launches."""

    def __init__(
        self, lane: Lane, model: KernelModel, subproblem: Subproblem, guides: int, most: int = 0
    ) -> None:
        """`most` is the width, if memory allows; by default IN_FLIGHT."""
        self._lane, self._n, self._n_free = lane, model.members["n"], len(subproblem.free)
        self.model = lane.struct("Model", model.members)
        self.subproblem = lane.struct(
            "Subproblem", subproblem.members | {"current": np.tile(subproblem.current, guides)}
        )
        self._sizes = {
            "FixPropBatch": engine.fix_prop_sizes(model),
            "LocalSearchBatch": engine.local_search_sizes(model),
        }
        self._shared = engine.local_search_constants(model, subproblem) | {
            "stop": np.zeros(1, np.int32),  # Launches end by their own budgets.
            "time_slice": np.zeros(1, np.int64),
        }
        per_slot = sum(_bytes_per_slot(struct, sizes) for struct, sizes in self._sizes.items())
        fitting = max(1, int(lane.usable_bytes() / per_slot))
        most = most or IN_FLIGHT
        self.width, self._fix_prop, self._local_searches = lane.widest(min(most, fitting), self._allocate)
        # Where few searches fit, only wide teams can fill the device.
        self.threads = BLOCK if self.width < most // 2 or _has_long_lines(model) else WARP
        point, rounding = subproblem.complete(subproblem.current), self._fix_prop.members
        self.starts = lane.struct(
            "Starts",
            {
                "incumbent": point,
                "relaxed": point,
                "rounded_lower": rounding["lower"],
                "rounded_upper": rounding["upper"],
            },
        )
        self.styles = lane.pinned(self.width, engine.FIX_PROP_STYLE)
        self.results = lane.pinned(self.width, layout.record("FixPropResult"))
        self.states = lane.pinned(self.width, layout.record("LocalSearchState"))
        self._time_slice = lane.pinned(1, np.dtype(np.int64))

    def _allocate(self, width: int) -> tuple[int, Struct, Struct]:
        def batch(struct: str) -> Struct:
            arrays = {
                name: self._lane.zeros(width * size, layout.element(struct, name))
                for name, size in self._sizes[struct].items()
            }
            return self._lane.struct(struct, self._shared | arrays)

        return width, batch("FixPropBatch"), batch("LocalSearchBatch")

    def set_guide(self, number: int, values: Floats) -> None:
        """By position in the subproblem."""
        self._lane.upload(self.subproblem.members["current"][number * self._n_free :], values)

    def set_start(self, name: str, x: Floats) -> None:
        self._lane.upload(self.starts.members[name], x)

    def place_local_searches(self) -> None:
        """Before `launch_fix_prop`, which overwrites the ended dives that local searches may start from."""
        self._lane.upload(self._local_searches.members["state"], self.states)
        self._launch("place_local_searches", self.starts, self._local_searches)

    def launch_local_searches(self) -> None:
        self._launch("run_local_searches", self.subproblem, self._local_searches)
        self._lane.download(self._local_searches.members["state"], self.states)

    def launch_fix_prop(self, time_slice: int) -> None:
        lane, members = self._lane, self._fix_prop.members
        self._time_slice[0] = time_slice
        lane.upload(members["time_slice"], self._time_slice)
        lane.upload(members["style"], self.styles)
        lane.upload(members["result"], self.results)
        self._launch("run_fix_prop", self.subproblem, self._fix_prop)
        lane.download(members["result"], self.results)

    @property
    def ended(self) -> Bools:
        return self.results["stage"] == layout.ENDED

    def rounded_bounds(self, slot: int) -> tuple[Floats, Floats]:
        """They are filled by the lane's next wait, as is the next function's result."""
        members = self._fix_prop.members
        return self._fetch(members["lower"], slot), self._fetch(members["upper"], slot)

    def point(self, slot: int) -> Floats:
        """A local search's last solution."""
        return self._fetch(self._local_searches.members["best"], slot)

    def _fetch(self, array: Any, slot: int) -> Floats:
        values = self._lane.pinned(self._n, np.dtype(float))
        self._lane.download(array[slot * self._n :], values)
        return values

    def _launch(self, name: str, shared: Struct, batch: Struct) -> None:
        self._lane.launch(name, self.width, self.threads, self.model.table, shared.table, batch.table)
