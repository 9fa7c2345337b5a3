"""What all workers know about the model, once its root LP is solved."""

import threading

import numpy as np

from gpudive import _native
from gpudive._kernels import layout
from gpudive._kernels.cpu import CpuBatch
from gpudive._kernels.tables import KernelModel, Region
from gpudive._lp.root import Root, solve_root
from gpudive._model.formulation import Formulation
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Bools, Floats


class Terrain:
    def __init__(self, model: Formulation, seed: int, reach: int = layout.ALL_ROWS) -> None:
        self.model, self.reach = model, reach
        self.kernel_model = KernelModel(model)
        self.lower, self.upper = model.lower.copy(), model.upper.copy()  # With the bounds that rows imply.
        self.infeasible = not CpuBatch(self.kernel_model, 1).tighten(self.lower, self.upper, reach)
        self.x = np.clip(0.0, self.lower, self.upper)  # The root LP's solution, once there is one.
        self.region = Region(self.kernel_model, self.lower, self.upper, self.x, seed, reach)
        self.relaxation = self.relax(self.region)
        self.integers = self.region.free[: self.region.n_integers]  # Those that are not fixed.
        self.root = Root("unknown")
        self.rooted = threading.Event()
        self.bound = -np.inf
        y, z, on, _ = model.switches
        self.setup = np.maximum(0, np.where(on, 1, -1) * model.cost[z])  # (k,)
        self.rest = np.where(np.isfinite(self.lower), self.lower, 0.0)  # Where a column is unused.
        self.rest[z] = 1 - on
        self.rest[y] = 0
        self._last_flows = self.x, self.x
        self.expected = self.expected_flows(self.x)
        self.reluctance = np.ones(len(self.x))

    def relax(self, region: Region, big_m: Floats | None = None) -> _native.Relaxation:
        caps = np.zeros(0) if big_m is None else big_m
        return _native.Relaxation(
            self.kernel_model.table, region.table, self.model.lower, self.model.upper, caps
        )

    def solve_root(self, stop: _native.Stop) -> None:
        self.root = root = solve_root(self.relaxation, stop)
        self.infeasible |= root.status == "infeasible"
        reduced_costs = np.zeros(len(self.x))
        if root.x is not None and root.reduced_costs is not None:
            columns = self.region.free[self.relaxation.position]
            self.x[columns], reduced_costs[columns] = root.x, root.reduced_costs
            self.bound = root.objective + self.model.objective(
                np.where(self.lower == self.upper, self.lower, 0)
            )
        self.region.centre[:] = self.x[self.region.free]
        self.expected = self.expected_flows(self.x)
        self.reluctance = self._reluctance(reduced_costs)
        if root.status != "unknown" or not stop.due():
            self.rooted.set()

    def used(self, x: Floats) -> Bools:
        return np.abs(x - self.rest) > FEASIBILITY

    def expected_flows(self, x: Floats) -> Floats:
        """For each switch's variable, a guess at its value if it were on: the mean of those that are."""
        last, expected = self._last_flows
        if x is last and x is not self.x:  # Many waves in a row start at one solution.
            return expected
        y, _, _, minimum = self.model.switches
        flows = np.maximum(x[y], minimum)[x[y] > FEASIBILITY]
        expected = np.zeros(len(x))
        expected[y] = np.maximum(minimum, np.minimum(flows.mean() if len(flows) else 1.0, self.upper[y]))
        self._last_flows = x, expected
        return expected

    def _reluctance(self, reduced_costs: Floats) -> Floats:
        """How slowly an unused column joins a neighbourhood: by the rank of its reduced cost and slope."""
        y, z, _, _ = self.model.switches
        dearness = np.abs(reduced_costs)
        dearness[y] += self.setup / np.maximum(self.expected[y], FEASIBILITY)
        reluctance = np.ones(len(dearness))
        ranks = np.searchsorted(np.sort(dearness[y]), dearness[y]) / max(len(y), 1)
        reluctance[y] = reluctance[z] = 0.2 + 8 * ranks
        return reluctance
