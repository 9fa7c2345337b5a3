"""gpudive as a CVXPY solver."""

from typing import Any

import numpy as np
from scipy import sparse

from gpudive._adapters.duals import duals_in_time
from gpudive._model.errors import import_extra
from gpudive._model.implied import with_single_rows_as_bounds
from gpudive._model.problem import Problem
from gpudive._plugins.keywords import Outcome, own_keywords, solve_with
from gpudive._result.result import Result
from gpudive._run.memory import Memory

_settings: Any = import_extra("cvxpy.settings", "cvxpy")
_solutions: Any = import_extra("cvxpy.reductions.solution", "cvxpy")
_utilities: Any = import_extra("cvxpy.reductions.solvers.utilities", "cvxpy")
QpSolver: Any = import_extra("cvxpy.reductions.solvers.qp_solvers.qp_solver", "cvxpy").QpSolver

_STATUSES = {
    "optimal": _settings.OPTIMAL,
    "feasible": _settings.USER_LIMIT,
    "no_solution": _settings.SOLVER_ERROR,
    "infeasible": _settings.INFEASIBLE,
    "unbounded": _settings.UNBOUNDED,
}


class CVXPY(QpSolver):
    """`problem.solve(solver=CVXPY())`. Options, here or there, are those of `gpudive.solve`.

    It goes on to a proof, unless `n_dives` or `prove=False` is given. `result` is the last Result.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self._options = own_keywords(options)
        self.result: Result | None = None
        self._memory = Memory()

    def name(self) -> str:
        return "GPUDIVE"

    def import_solver(self) -> None:
        pass

    def cite(self, data: Any) -> str:
        return ""

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse_data = super().apply(problem)
        data["values"] = _utilities.stack_vals(problem.variables, np.nan)
        return data, inverse_data

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: Any = None,
    ) -> tuple[Problem, Outcome]:
        problem = _problem(data)
        given = {name: value for name, value in solver_opts.items() if name != "use_quad_obj"}
        own = {"display": verbose} | self._options | own_keywords(given)
        own.setdefault("prove", "n_dives" not in own)
        cache = {} if solver_cache is None else solver_cache
        if warm_start and (start := _start(data["values"], cache.get(self.name()))) is not None:
            own.setdefault("start", start)
        outcome = solve_with(
            with_single_rows_as_bounds(problem, keep_rows=True), own, self._memory if warm_start else None
        )
        self.result, cache[self.name()] = outcome.result, outcome.result.x
        return problem, outcome

    def invert(self, solved: tuple[Problem, Outcome], inverse_data: Any) -> Any:
        problem, (result, status) = solved
        facts: dict[str, Any] = {_settings.SOLVE_TIME: result.seconds, _settings.NUM_ITERS: len(result.dives)}
        facts[_settings.EXTRA_STATS] = result
        if _STATUSES[status] not in _settings.SOLUTION_PRESENT:
            return _solutions.failure_solution(_STATUSES[status], facts)
        values: dict[int, Any] = {}
        if duals := duals_in_time(result, problem):
            equations = inverse_data[self.DIMS].zero
            for part, kind in (
                (duals.rows[:equations], self.EQ_CONSTR),
                (duals.rows[equations:], self.NEQ_CONSTR),
            ):
                values |= _utilities.get_dual_values(-part, _utilities.extract_dual_value, inverse_data[kind])
        objective = result.objective + inverse_data[_settings.OFFSET]
        primal = {inverse_data[self.VAR_ID]: np.array(result.x)}
        return _solutions.Solution(_STATUSES[status], objective, primal, values, facts)


def _problem(data: dict[str, Any]) -> Problem:
    n, keys = len(data[_settings.Q]), _settings
    lower, upper = (
        np.full(n, default if data.get(key) is None else data[key], float)
        for key, default in ((keys.LOWER_BOUNDS, -np.inf), (keys.UPPER_BOUNDS, np.inf))
    )
    binary = np.array(data[keys.BOOL_IDX], int)
    lower[binary], upper[binary] = lower[binary].clip(min=0), upper[binary].clip(max=1)
    return Problem(
        data[keys.Q],
        sparse.vstack([data[keys.A], data[keys.F]]),
        np.append(data[keys.B], np.full(len(data[keys.G]), -np.inf)),
        np.append(data[keys.B], data[keys.G]),
        Q=data[keys.P],
        lower=lower,
        upper=upper,
        integer=np.isin(np.arange(n), [*binary, *data[keys.INT_IDX]]),
    )


def _start(values: np.ndarray, last: np.ndarray | None) -> np.ndarray | None:
    """The variables' values, with the last solution for what they leave open."""
    if last is not None and last.shape == values.shape:
        values = np.where(np.isnan(values), last, values)
    return None if np.isnan(values).all() else values
