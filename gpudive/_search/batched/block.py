"""The LP that a batch's lanes share, and the way between its lines and the model."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpudive import _native
from gpudive._kernels.device import LaneDevice
from gpudive._kernels.lanes import Lanes
from gpudive._kernels.tables import Subproblem
from gpudive._lp.pdhg import LpPoint
from gpudive._model.types import Bools, Floats, Ints
from gpudive._search.worker import Worker

_WORK_PER_LINE = 0.5  # Microseconds to build a block, for each row and column.


class LaneRoot(NamedTuple):
    """The struct of native/lp/lane_tables.h."""

    x: Floats
    prices: Floats
    column_reach: Floats
    row_reach: Floats
    rest: Floats
    expected: Floats
    linked: Bools


class LaneEnd(NamedTuple):
    """Where one lane has got to, in the model's terms."""

    fixed: Ints  # The integers that it has fixed. `lp_point` has their values.
    lp_point: LpPoint
    value: float  # About that of its LP.


class Block:
    """Lanes on the relaxation of a subproblem. What is fixed in all of them is no part of it."""

    def __init__(
        self,
        worker: Worker,
        device: LaneDevice,
        subproblem: Subproblem,
        start: LpPoint,
        width: int,
        earlier: "Block | None" = None,
    ) -> None:
        """With an `earlier` block of the same start, it takes over that block's lanes."""
        root_data = worker.root_data
        self.subproblem, self._start, self._integers = subproblem, start, root_data.integers
        lp = root_data.relax(subproblem, start.cuts)
        self._root: LaneRoot = earlier._root if earlier else _root_of(worker, subproblem, start, lp)
        self.size, self._origin = lp.size, lp.origin.copy()
        self.integers = subproblem.free[: subproblem.n_integers]
        part_size = device.part_size(2 * len(lp.index))
        tables = _native.LaneTables(root_data.kernel_model.table, subproblem.table, lp, self._root, part_size)
        members = tables.members()
        members["earlier"] = self._lines_in(earlier) if earlier else np.full(members["n_lines"], -1, np.int32)
        self.lanes = Lanes(device, members, width)
        if earlier:
            self.lanes.carry_from(earlier.lanes)
        self.centre_cost = root_data.model.objective(
            subproblem.complete(members["centre"][: len(subproblem.free)])
        )
        worker.clock.work += 1000 + _WORK_PER_LINE * lp.size

    def _lines_in(self, other: "Block") -> Ints:
        columns = np.full(len(self._start.x), -1, np.int32)
        columns[other.subproblem.free] = np.arange(len(other.subproblem.free))
        rows = np.full(len(self._start.prices), -1, np.int32)
        rows[other._origin] = len(other.subproblem.free) + np.arange(len(other._origin))
        return np.concatenate([columns[self.subproblem.free], rows[self._origin]])

    def end_of(self, lane: int) -> LaneEnd:
        subproblem, n_columns = self.subproblem, len(self.subproblem.free)
        values, lower, upper = self.lanes.export(lane)
        x = np.clip(
            subproblem.complete(np.nan_to_num(values[:n_columns])), subproblem.lower, subproblem.upper
        )
        prices = np.zeros(len(self._start.prices))
        prices[self._origin] = np.nan_to_num(values[n_columns:])
        is_open = np.zeros(len(x), bool)
        is_open[self.integers] = (lower != upper)[: len(self.integers)]
        fixed = self._integers[~is_open[self._integers]]
        x[fixed] = np.round(x[fixed])
        value = self.centre_cost + float(self.lanes.states["value"][lane])
        return LaneEnd(fixed, replace(self._start, x=x, prices=prices), value)


def _root_of(worker: Worker, subproblem: Subproblem, start: LpPoint, lp: _native.Relaxation) -> LaneRoot:
    """A point from simplex has no reaches, and gets those of PDHG's scaling."""
    scaled = (
        start
        if start.column_reach is not None
        else worker.pdhg_lp(subproblem, start, lp).lp_point_with_reaches()
    )
    column_reach = np.ones(len(start.x)) if scaled.column_reach is None else scaled.column_reach
    row_reach = np.ones(len(start.prices)) if scaled.row_reach is None else scaled.row_reach
    root_lp, x = worker.root_lp, np.clip(start.x, subproblem.lower, subproblem.upper)
    return LaneRoot(
        x, start.prices, column_reach, row_reach, worker.root_data.rest, root_lp.expected, root_lp.linked
    )
