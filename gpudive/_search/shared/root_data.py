"""What follows from the presolved model alone. It never changes, so any thread may read it."""

from dataclasses import replace

import numpy as np

from gpudive import _native
from gpudive._kernels.cpu import CpuBatch
from gpudive._kernels.tables import KernelModel, Subproblem
from gpudive._lp.pdhg import Cuts, PdhgLp
from gpudive._model.deadline import NO_LIMIT, check_time
from gpudive._model.formulation import Formulation
from gpudive._model.penalties import penalties_of, scales_of
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Floats, Ints
from gpudive._parameters import DEFAULTS, Parameters

_PROBING_BUDGET = 1_500_000  # Entries that probing may touch. It delays every first solution by about 20 ms.
# Penalties that could cost this many times the objective are avoided. Milder ones are often worth paying.
_HARSH = 25


class RootData:
    def __init__(
        self,
        model: Formulation,
        seed: int,
        probing: bool = False,
        stop: _native.Stop = NO_LIMIT,
        tuned: Parameters = DEFAULTS,
    ) -> None:
        """Raises OutOfTime if the stop comes first."""
        self.model, self.tuned = model, tuned
        self.kernel_model = KernelModel(model)
        check_time(stop)
        self.lower, self.upper = model.lower.copy(), model.upper.copy()  # With the bounds that rows imply.
        self.infeasible = not CpuBatch(self.kernel_model, 1).tighten(self.lower, self.upper)
        if probing and not self.infeasible:
            self._probe()
        check_time(stop)
        start = np.clip(0.0, self.lower, self.upper)
        self.subproblem = Subproblem(self.kernel_model, self.lower, self.upper, start, seed)
        self.relaxation = self.relax(self.subproblem)
        self.integers = self.subproblem.free[: self.subproblem.n_integers]  # Those that are not fixed.
        self.has_continuous = not model.integer.all()
        # A neighbourhood can then not free all of them. A switch's variable is free only with its binary.
        self.has_many_continuous = (
            np.count_nonzero(~model.integer) - len(model.switches.on) > tuned.huge_lp / 3
        )
        # Searches without an LP see enough of the model where few continuous columns have a cost.
        costly = int(np.count_nonzero(model.cost[~model.integer]))
        self.is_combinatorial = costly <= len(self.integers) / 5
        self.held_cost = model.objective(np.where(self.lower == self.upper, self.lower, 0))
        steps = np.abs(model.cost[self.integers])
        self.least_step = float(steps[steps > 0].min(initial=np.inf))  # By which an integer changes the cost.
        self.objective_step = _objective_step(model, self.subproblem.free)
        check_time(stop)
        self.penalties = np.flatnonzero(penalties_of(model))
        self.penalty_scales = scales_of(model, self.penalties)
        self._cost_of_all_penalties = float((model.cost[self.penalties] * self.penalty_scales).sum())
        y, z, on, _ = model.switches
        self.setup = np.maximum(0, np.where(on, 1, -1) * model.cost[z])  # (k,) The cost of switching on.
        self.rest = np.where(np.isfinite(self.lower), self.lower, 0.0)  # Where a column is unused.
        self.rest[z] = 1 - on
        self.rest[y] = 0

    def _probe(self) -> None:
        domain = _native.Domain(self.kernel_model.table, self.lower, self.upper)
        self.infeasible = not domain.probe(_PROBING_BUDGET)
        if not self.infeasible:
            self.lower, self.upper = domain.lower(), domain.upper()

    def relax(self, subproblem: Subproblem, cuts: Cuts | None = None) -> _native.Relaxation:
        model = self.model
        return _native.Relaxation(self.kernel_model.table, subproblem.table, model.lower, model.upper, cuts)

    def with_integer_bounds(self) -> Formulation:
        """The model with the bounds that rows imply, but for those that would only make an LP degenerate."""
        model = self.model
        taken = model.integer | (self.lower == self.upper)
        lower, upper = np.where(taken, self.lower, model.lower), np.where(taken, self.upper, model.upper)
        return replace(model, lower=lower, upper=upper)

    def bound_from(self, pdhg_lp: PdhgLp) -> float:
        """On the objective, from PDHG's prices for the root LP."""
        lower = np.maximum(pdhg_lp.lp.lower, self.lower[pdhg_lp.columns])
        upper = np.minimum(pdhg_lp.lp.upper, self.upper[pdhg_lp.columns])
        return _native.dual_bound(pdhg_lp.lp, pdhg_lp.solver.dual(), lower, upper) + self.held_cost

    def cost_to_beat(self, objective: float) -> float:
        """What a local search's sum of costs must fall below."""
        return objective - self.model.offset - 1e-6 * abs(objective)

    def has_harsh_penalties(self, value: float) -> bool:
        """Whether paying them all would cost many times this objective value."""
        return self._cost_of_all_penalties > _HARSH * abs(value)

    def expected_flows(self, x: Floats) -> Floats:
        """For each switch's variable, a guess at its value if it were on: the mean of those that are."""
        y, _, _, minimum = self.model.switches
        flows = np.maximum(x[y], minimum)[x[y] > FEASIBILITY]
        expected = np.zeros(len(x))
        expected[y] = np.maximum(minimum, np.minimum(flows.mean() if len(flows) else 1.0, self.upper[y]))
        return expected


def _objective_step(model: Formulation, free: Ints) -> float:
    """The common divisor of the free columns' costs, if they are whole numbers on integers. Else 0."""
    costly = free[model.cost[free] != 0]
    costs = np.abs(model.cost[costly])
    if not (model.integer[costly] & (costs == np.round(costs)) & (costs < 2**53)).all():
        return 0.0
    return float(np.gcd.reduce(costs.astype(np.int64)))
