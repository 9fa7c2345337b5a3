"""The tables by which a PDHG dive decides. Their scales come from the first LP's point and prices.

A model states no price for missing a decision, and a switch without a minimum states no size of a lot. Both
are read off the neighbourhood of each column, so they follow the model's units wherever those differ.
"""

from typing import Any

import numpy as np
from scipy import sparse

from gpudive._kernels import layout
from gpudive._kernels.lanes import Lane
from gpudive._model.links import matrix_of
from gpudive._model.types import Bools, Floats, Ints
from gpudive._search.pdhg_dives.lp import DiveLp
from gpudive._search.pdhg_dives.rounds import MOST_AT_ONCE

_TINY = 1e-9


class Scales:
    def __init__(self, lp: DiveLp, lane: Lane) -> None:
        self._lp, self._model = lp, lp.root_data.model
        relaxation, n = lp.relaxation, len(lp.line_of)
        x, prices = lp.unscaled(lane)
        self._is_own_row = relaxation.origin < len(self._model.row_lower)  # Neither a link nor a cut.
        self._matrix = matrix_of(relaxation)
        self._matrix.data *= self._is_own_row[self._matrix.indices]
        self._matrix.eliminate_zeros()
        self._column_of = np.full(n, -1)  # In the LP.
        self._column_of[lp.columns] = np.arange(len(x))
        sizes = abs(self._matrix)
        sides = np.abs([relaxation.row_lower, relaxation.row_upper])
        traffic = (sizes @ np.abs(x) + np.where(np.isfinite(sides), sides, 0).max(axis=0)) / 2
        # The flow at which each column would carry all that passes through its rows, by least squares.
        self._throughput = self._by_model_column(
            (traffic @ sizes) / np.maximum(sizes.multiply(sizes).sum(axis=0), _TINY)
        )
        # All that a unit of each column costs and earns, without cancellation.
        self._turnover = np.abs(self._model.cost) + self._by_model_column(np.abs(prices) @ sizes)
        priced_cost = self._model.cost - self._by_model_column(prices @ self._matrix)
        self._setup = np.maximum(lp.directions() * priced_cost[lp.integers], 0)

    def dive_members(self, seed: int) -> dict[str, Any]:
        """The members of the struct DiveData."""
        switches = self._switches()
        integers, usage = self._integers(switches)
        order = np.argsort(switches["line"], kind="stable")
        row_line = self._lp.members["row_line"][usage.indices]
        return {
            "seed": seed,
            "n_integers": len(integers),
            "integers": integers,
            "switches": switches,
            "columns": self._columns(switches["line"][order]),
            "column_switches": order.astype(np.int32),
            "usage_line": row_line,
            "usage_value": (usage.data * self._lp.members["unit"][row_line]).astype(np.float32),
            "rounds": np.zeros(MOST_AT_ONCE, layout.record("DiveRound")),
        }

    def _by_model_column(self, values: Floats) -> Floats:
        spread = np.zeros(len(self._column_of))
        spread[self._lp.columns] = values
        return spread

    def _switches(self) -> np.ndarray:
        lp, model = self._lp, self._model
        y, z = model.switches.variable[lp.switches], model.switches.binary[lp.switches]
        on, minimum = model.switches.on[lp.switches], model.switches.minimum[lp.switches]
        table, maximum = np.zeros(len(y), layout.record("DiveSwitch")), lp.subproblem.upper[y]
        table["line"], table["minimum"], table["maximum"] = lp.line_of[y], minimum, maximum
        table["integer"] = integer = np.searchsorted(lp.integers, z)
        table["on_use"] = on != lp.root_data.rest[z]
        siblings = np.bincount(integer)[integer]
        is_linked = np.isin(len(model.row_lower) + 2 * lp.switches, lp.relaxation.origin)
        is_sloped = ~is_linked | (siblings == 1) & ~self._is_held_on(z, on)
        table["is_sloped"], table["share"] = is_sloped, 1 / siblings
        padded = 1.03 * minimum  # In the ending, a flow aims at this, which leaves the exact LP some room.
        table["safe_minimum"] = np.where(model.integer[y] | ~is_sloped | (padded > maximum), minimum, padded)
        # A switch without a minimum is worth a set-up once it carries much of the flow through its rows.
        lot = 0.6 * np.minimum(self._lifted(self._throughput[y]), maximum)
        table["usual"] = usual = np.maximum(np.where(minimum > 0, minimum, lot), _TINY)
        # Higher prices for a miss keep bad decisions, and lower ones reverse good decisions too.
        table["price"] = self._lifted(
            0.18 * self._turnover[y] + 0.25 * self._setup[integer] / siblings / usual
        )
        return table

    def _is_held_on(self, z: Ints, on: Ints) -> Bools:
        """Whether a row or a cut can keep each binary on, so that the LP sees its cost without a slope."""
        locks = self._lp.root_data.kernel_model.members["locks"][z]
        held = (locks & np.where(on, 1, 2)) > 0
        cuts = self._lp.start.cuts
        return held | np.isin(z, cuts.columns) if cuts else held

    def _integers(self, switches: np.ndarray) -> tuple[np.ndarray, sparse.csc_array]:
        """Also returns what a unit of use adds to the cost of each, per unit of each row's price."""
        lp, columns = self._lp, self._lp.integers
        table, count = np.zeros(len(columns), layout.record("DiveInteger")), len(columns)
        rest, direction = lp.root_data.rest[columns], lp.directions()
        table["line"], table["rest"], table["direction"] = lp.line_of[columns], rest, direction
        table["first_switch"], table["end_switch"] = _ranges(switches["integer"], count)
        ends = (np.array([lp.subproblem.lower[columns], lp.subproblem.upper[columns]]) - rest) * direction
        table["least_use"], table["most_use"] = ends.min(axis=0), ends.max(axis=0)
        table["cost"] = direction * self._model.cost[columns]
        table["most_setup"] = 2.3 * (self._setup + self._setup.mean())
        of_flows = np.bincount(switches["integer"], switches["price"] * switches["usual"], count)
        has_switches = table["first_switch"] < table["end_switch"]
        table["is_sloped"] = np.bincount(switches["integer"], switches["is_sloped"], count) > 0
        table["price"] = self._lifted(self._turnover[columns] + of_flows + self._setup * has_switches)
        in_lp = self._column_of[columns]
        heights = np.pad(np.diff(self._matrix.indptr), (0, 1))[in_lp]
        # One thread prices all rows of a binary, so a binary with many rows goes without.
        is_priced = has_switches & (heights > 0) & (heights <= 64)
        usage = self._matrix[:, in_lp[is_priced]]
        usage.data *= -np.repeat(direction[is_priced], heights[is_priced])
        table["end_usage"] = np.cumsum(heights * is_priced)
        table["first_usage"] = table["end_usage"] - heights * is_priced
        return table, usage

    def _columns(self, sorted_flow_lines: Ints) -> np.ndarray:
        lp, count = self._lp, self._lp.members["steered_end"]
        table = np.zeros(count, layout.record("SteeredColumn"))
        table["first_switch"], table["end_switch"] = _ranges(sorted_flow_lines, count)
        table["integer"], lines = -1, lp.line_of[lp.integers]
        table["integer"][lines[lines >= 0]] = np.flatnonzero(lines >= 0)
        flows = self._model.switches.variable[lp.switches]
        given = lp.relaxation.cost[self._column_of[flows]] - self._model.cost[flows]
        table["given_slope"][lp.line_of[flows]] = given
        return table

    def _lifted(self, values: Floats) -> Floats:
        """A column that the first LP hardly involves still gets a part of the mean scale."""
        return values + (0.1 * values.mean() if values.any() else 1.0)


def _ranges(sorted_keys: Ints, count: int) -> tuple[Ints, Ints]:
    """Where each of the keys from 0 to `count` begins and ends."""
    starts = np.searchsorted(sorted_keys, np.arange(count + 1))
    return starts[:-1], starts[1:]
