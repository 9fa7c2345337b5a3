"""gpudive as a CVXPY solver."""

from typing import Any

import numpy as np

from gpudive._adapters.cone_duals import conic_duals
from gpudive._adapters.cvxpy import problem_of
from gpudive._adapters.duals import duals_in_time, seconds_for_duals
from gpudive._model.errors import import_extra, warn
from gpudive._model.implied import with_single_rows_as_bounds
from gpudive._model.problem import Problem
from gpudive._model.types import Floats
from gpudive._plugins.keywords import Outcome, own_keywords, solve_with
from gpudive._result.result import Result
from gpudive._run.memory import Memory

_settings: Any = import_extra("cvxpy.settings", "cvxpy")
_solutions: Any = import_extra("cvxpy.reductions.solution", "cvxpy")
_utilities: Any = import_extra("cvxpy.reductions.solvers.utilities", "cvxpy")
ConicSolver: Any = import_extra("cvxpy.reductions.solvers.conic_solvers.conic_solver", "cvxpy").ConicSolver
_CONES = [*ConicSolver.SUPPORTED_CONSTRAINTS, import_extra("cvxpy.constraints", "cvxpy").SOC]

_STATUSES = {
    "optimal": _settings.OPTIMAL,
    "feasible": _settings.USER_LIMIT,
    "no_solution": _settings.SOLVER_ERROR,
    "infeasible": _settings.INFEASIBLE,
    "unbounded": _settings.UNBOUNDED,
}

_Solved = tuple[dict[str, Any], Problem, Outcome, Floats | None]


class CVXPY(ConicSolver):
    """`problem.solve(solver=CVXPY())`. Options, here or there, are those of `gpudive.solve`.

    It goes on to a proof, unless `n_dives` or `prove=False` is given. `result` is the last Result.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    SUPPORTED_CONSTRAINTS = MI_SUPPORTED_CONSTRAINTS = _CONES

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self._options = own_keywords(options)
        self.result: Result | None = None
        self._memory = Memory()

    def name(self) -> str:
        return "GPUDIVE"

    def supports_quad_obj(self) -> bool:
        return True

    def import_solver(self) -> None:
        pass

    def cite(self, data: Any) -> str:
        return ""

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse_data = super().apply(problem)
        data["values"] = _utilities.stack_vals(problem.variables, np.nan)
        data[_settings.BOOL_IDX] = [place[0] for place in problem.x.boolean_idx]
        data[_settings.INT_IDX] = [place[0] for place in problem.x.integer_idx]
        return data, inverse_data

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: Any = None,
    ) -> _Solved:
        problem = problem_of(data, data[self.DIMS])
        given = {name: value for name, value in solver_opts.items() if name != "use_quad_obj"}
        own = {"display": verbose} | self._options | own_keywords(given)
        own.setdefault("prove", "n_dives" not in own)
        cache = {} if solver_cache is None else solver_cache
        if warm_start and (start := _start(data["values"], cache.get(self.name()))) is not None:
            own.setdefault("start", np.append(start, np.full(len(problem.c) - len(start), np.nan)))
        outcome = solve_with(
            with_single_rows_as_bounds(problem, keep_rows=True), own, self._memory if warm_start else None
        )
        self.result = outcome.result
        x = None if outcome.result.x is None else np.array(outcome.result.x[: len(data["values"])])
        cache[self.name()] = x
        return data, problem, outcome, x

    def invert(self, solved: _Solved, inverse_data: Any) -> Any:
        data, problem, (result, status), x = solved
        facts: dict[str, Any] = {_settings.SOLVE_TIME: result.seconds, _settings.NUM_ITERS: len(result.dives)}
        facts[_settings.EXTRA_STATS] = result
        if _STATUSES[status] not in _settings.SOLUTION_PRESENT:
            return _solutions.failure_solution(_STATUSES[status], facts)
        values: dict[int, Any] = {}
        if (duals := _duals(data, inverse_data[self.DIMS], problem, result)) is not None:
            parts = np.split(duals, [inverse_data[self.DIMS].zero])
            for part, kind in zip(parts, (self.EQ_CONSTR, self.NEQ_CONSTR), strict=True):
                values |= _utilities.get_dual_values(part, _utilities.extract_dual_value, inverse_data[kind])
        objective = result.objective + inverse_data[_settings.OFFSET]
        primal = {inverse_data[self.VAR_ID]: x}
        return _solutions.Solution(_STATUSES[status], objective, primal, values, facts)


def _duals(data: dict[str, Any], dimensions: Any, problem: Problem, result: Result) -> Floats | None:
    """For each row of CVXPY's form."""
    if not dimensions.soc:
        duals = duals_in_time(result, problem)
        return -duals.rows if duals else None
    if (seconds := seconds_for_duals(result)) is None:
        return None
    found = conic_duals(data, dimensions, problem, result.solutions[0].x[: len(data["values"])], seconds)
    if found is None:
        warn("the problem gets no duals: with its integers fixed, it was not solved to an optimum in time")
    return found


def _start(values: np.ndarray, last: np.ndarray | None) -> np.ndarray | None:
    """The variables' values, with the last solution for what they leave open."""
    if last is not None and last.shape == values.shape:
        values = np.where(np.isnan(values), last, values)
    return None if np.isnan(values).all() else values
