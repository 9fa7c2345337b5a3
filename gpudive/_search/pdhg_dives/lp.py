"""The LP that a PDHG dive runs on, and the way between its lines and the model's columns."""

from dataclasses import replace

import numpy as np

from gpudive import _native
from gpudive._kernels import layout
from gpudive._kernels.lanes import STATE, Lane, lengths_of
from gpudive._kernels.tables import Subproblem
from gpudive._lp.pdhg import LpPoint, spread
from gpudive._model.types import Floats
from gpudive._search.shared.root_data import RootData

_WEIGHT_RANGE = 1e8  # In the first LP, the primal weight may go as far as in any plain solve.


class DiveLp:
    """The relaxation of a subproblem, with the cuts that `start` has. It never changes."""

    def __init__(self, root_data: RootData, subproblem: Subproblem, start: LpPoint) -> None:
        self.root_data, self.subproblem, self.start = root_data, subproblem, start
        is_root = subproblem is root_data.subproblem and start.cuts is None
        self.relaxation = lp = root_data.relaxation if is_root else root_data.relax(subproblem, start.cuts)
        self.columns = subproblem.free[lp.position]  # Of the model, by those of the LP.
        self.integers = subproblem.free[: subproblem.n_integers]
        y, z, _, _ = root_data.model.switches
        is_free = subproblem.lower < subproblem.upper
        open_switches = np.flatnonzero(is_free[y] & is_free[z])
        self.switches = open_switches[np.argsort(z[open_switches], kind="stable")]  # By binary.
        is_steered = root_data.model.integer.copy()
        is_steered[y[self.switches]] = True
        self.tables = _native.LaneTables(lp, is_steered[self.columns])
        self.members = self.tables.members()
        self.line_of = np.full(len(is_free), -1)  # For each of the model's columns that is in the LP.
        self.line_of[self.columns] = self.members["column_line"]
        self.bytes_per_lane = 4 * sum(lengths_of(self.members, len(self.integers)).values())

    def first_lane(self) -> Lane:
        """At the start's point and prices. It has yet to be restarted."""
        members, start = self.members, self.start
        lines = np.zeros((layout.LINE_ARRAYS, members["n_all"]), np.float32)
        lines[layout.REACH] = 1
        for places, values in (
            (members["column_line"], start.x[self.columns]),
            (members["row_line"], start.prices[self.relaxation.origin]),
        ):
            lines[layout.STEPPED, places] = values / members["unit"][places]
        state = np.zeros(1, STATE)
        state["control"]["primal_weight"], state["control"]["least_weight"] = 1, 1 / _WEIGHT_RANGE
        state["control"]["most_weight"] = _WEIGHT_RANGE
        decisions = np.zeros((layout.DECISION_ARRAYS, len(self.integers)), np.float32)
        decisions[layout.INSISTENCE] = 1
        return Lane(state, lines, decisions)

    def unscaled(self, lane: Lane, array: int = layout.STEPPED) -> tuple[Floats, Floats]:
        """One of the lane's arrays, by the LP's columns and by its rows."""
        members = self.members
        values = np.nan_to_num(
            lane.lines[array, : members["rows_end"]].astype(float) * members["unit"], posinf=0, neginf=0
        )
        return values[members["column_line"]], values[members["row_line"]]

    def point_of(self, lane: Lane) -> LpPoint:
        """The lane's point, in which each integer that it has fixed is at its value."""
        subproblem, origin, rest = self.subproblem, self.relaxation.origin, self.root_data.rest[self.integers]
        x, prices = self.start.x.copy(), np.zeros(len(self.start.prices))
        x[self.columns], prices[origin] = self.unscaled(lane)
        decided = rest + self.directions() * lane.decisions[layout.USE]
        x[self.integers] = np.where(lane.decisions[layout.IS_FIXED], decided, x[self.integers])
        column_reach, row_reach = self.unscaled(lane, layout.REACH)
        return replace(
            self.start,
            x=np.clip(x, subproblem.lower, subproblem.upper),
            prices=prices,
            column_reach=spread(len(x), self.columns, column_reach),
            row_reach=spread(len(prices), origin, row_reach * lane.state["control"]["primal_weight"][0]),
        )

    def directions(self) -> Floats:
        """For each integer: 1 if it rises into use, and -1 if it rests at its upper bound."""
        root_data = self.root_data
        return np.where(root_data.rest[self.integers] >= root_data.upper[self.integers], -1.0, 1.0)
