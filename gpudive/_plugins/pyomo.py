"""gpudive as a Pyomo solver: `SolverFactory("gpudive")`."""

from typing import Any

from pyomo.common.collections import Bunch
from pyomo.opt import SolverFactory, SolverResults, SolverStatus, TerminationCondition

from gpudive._adapters.models import load
from gpudive._api import solve
from gpudive._result.result import Result, is_within

_GAP_NAMES = ("mip_rel_gap", "mipgap", "MIPGap", "rel_gap", "ratioGap")  # What other solvers call `gap`.
_STATUSES = {
    "optimal": (SolverStatus.ok, TerminationCondition.optimal),
    "feasible": (SolverStatus.ok, TerminationCondition.feasible),
    "no_solution": (SolverStatus.aborted, TerminationCondition.noSolution),
    "infeasible": (SolverStatus.warning, TerminationCondition.infeasible),
    "unbounded": (SolverStatus.warning, TerminationCondition.unbounded),
}


@SolverFactory.register("gpudive", doc="Batched indicator diving")
class PyomoSolver:
    """Options, here or in `solve`, are those of `gpudive.solve`. `result` is its last."""

    def __init__(self, options: dict[str, Any] | None = None, **more: Any) -> None:
        self.options = Bunch(**(options or {}), **more)
        self.result: Result | None = None

    def available(self, exception_flag: bool = True) -> bool:
        return True

    license_is_valid = warm_start_capable = available

    def __enter__(self) -> "PyomoSolver":
        return self

    def __exit__(self, *exception: object) -> None:
        pass

    def solve(
        self,
        model: Any,
        tee: bool = False,
        timelimit: float | None = None,
        warmstart: bool = False,
        load_solutions: bool = True,
        options: dict[str, Any] | None = None,
        **more: Any,
    ) -> SolverResults:
        """With `load_solutions=False` the model is left alone, and the values are in `self.result.values`."""
        from pyomo.environ import Var

        problem, store = load(model)
        start = (
            {v.name: v.value for v in model.component_data_objects(Var) if v.value is not None}
            if warmstart
            else None
        )
        own: dict[str, Any] = {"time_limit": timelimit, "display": tee, "start": start or None}
        given = dict(self.options) | (options or {}) | more
        own |= {"gap" if name in _GAP_NAMES else name: value for name, value in given.items()}
        self.result = result = solve(problem, **own)
        if load_solutions:
            store(result.status, result.x)
        results = SolverResults()
        results.solver.name, results.solver.wallclock_time = "gpudive", result.seconds
        status = "optimal" if is_within(result, own.get("gap")) else result.status
        results.solver.status, results.solver.termination_condition = _STATUSES[status]
        sides = ("lower_bound", "upper_bound") if problem.maximize else ("upper_bound", "lower_bound")
        for side, value in zip(sides, (result.objective, result.bound), strict=True):
            if value is not None:
                setattr(results.problem, side, value)
        return results
