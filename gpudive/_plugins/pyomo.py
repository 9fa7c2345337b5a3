"""gpudive as a Pyomo solver: `SolverFactory("gpudive")`."""

import ast
import shlex
from contextlib import suppress
from pathlib import Path
from typing import Any

from pyomo.common.collections import Bunch
from pyomo.opt import SolutionStatus, SolverFactory, SolverResults, SolverStatus, TerminationCondition
from pyomo.opt.results.solution import Solution

from gpudive import _about
from gpudive._plugins.keywords import own_keywords, solve_with
from gpudive._result.result import Result
from gpudive._run.memory import Memory

_STATUSES = {
    "optimal": (SolverStatus.ok, TerminationCondition.optimal),
    "feasible": (SolverStatus.ok, TerminationCondition.feasible),
    "no_solution": (SolverStatus.aborted, TerminationCondition.noSolution),
    "infeasible": (SolverStatus.warning, TerminationCondition.infeasible),
    "unbounded": (SolverStatus.warning, TerminationCondition.unbounded),
}
# These say how a model gets to a solver through files, and there are none.
_ABOUT_FILES = {
    *("solver_io", "executable", "validate", "keepfiles", "solnfile", "symbolic_solver_labels", "io_options"),
    *("file_determinism", "skip_trivial_constraints", "output_fixed_variable_bounds", "report_timing"),
}
_CAPABILITIES = ("linear", "integer", "quadratic_objective", "quadratic_constraint", "sos1", "sos2")
_USUAL_GAP = 1e-4  # Within which other solvers say "optimal".


@SolverFactory.register("gpudive", doc="Batched indicator diving")
class PyomoSolver:
    """Options, here or in `solve`, are those of `gpudive.solve`. `result` is its last."""

    name = type = "gpudive"

    def __init__(self, options: dict[str, Any] | None = None, **more: Any) -> None:
        self.options = Bunch(**(options or {}), **_without_files(more))
        self.result: Result | None = None
        self._memory = Memory()

    def available(self, exception_flag: bool = True) -> bool:
        return True

    license_is_valid = warm_start_capable = available

    def version(self) -> tuple[int, ...]:
        return (*map(int, _about.VERSION.split(".")[:3]), 0)

    def has_capability(self, name: str) -> bool:
        return name in _CAPABILITIES

    def set_options(self, text: str) -> None:
        self.options.update(_parsed(text))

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
        *,
        options_string: str = "",
        logfile: str | None = None,
        suffixes: tuple[str, ...] = (),
        **more: Any,
    ) -> SolverResults:
        from gpudive._adapters.pyomo import Reading

        reading = Reading(model)
        start = {v.name: v.value for _, v in reading.variables if v.value is not None} if warmstart else None
        own = own_keywords({"time_limit": timelimit, "display": tee, "start": start or None})
        for given in (self.options, options or {}, _parsed(options_string), _without_files(more)):
            own |= own_keywords(given)
        if model.__module__.startswith("oemof.") and "prove" not in own:
            own.setdefault("gap", _USUAL_GAP)  # oemof raises unless the solver says "optimal".
        result, status = solve_with(reading.problem, own, self._memory)
        self.result = result
        if logfile:
            Path(logfile).write_text(result.summary() + "\n", encoding="utf-8")
        results = _results(reading, result, status)
        if result.x is not None and load_solutions and reading.is_kernel:
            reading.store(result)
        elif result.x is not None:
            _insert_solution(results, reading, result, status, {*suffixes, *reading.suffixes()})
            if load_solutions:
                _load(results, reading, result)
        return results


def _without_files(keywords: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in keywords.items() if name not in _ABOUT_FILES}


def _parsed(text: str) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for word in shlex.split(text):
        name, equals, value = word.partition("=")
        if not equals:
            raise ValueError(f"expected an option as name=value, found '{word}'")
        options[name] = value
        with suppress(ValueError, SyntaxError):
            options[name] = ast.literal_eval(value)
    return options


def _results(reading: Any, result: Result, status: str) -> SolverResults:
    results, problem = SolverResults(), reading.problem
    results.solver.name = "gpudive"
    results.solver.wallclock_time = results.solver.time = result.seconds
    results.solver.status, results.solver.termination_condition = _STATUSES[status]
    results.problem.name = reading.model.name
    results.problem.sense = -1 if problem.maximize else 1
    results.problem.number_of_objectives = len(reading.objectives)
    results.problem.number_of_variables = len(reading.variables)
    results.problem.number_of_constraints = len(reading.constraints)
    results.problem.number_of_nonzeros = problem.A.nnz
    sides = ("lower_bound", "upper_bound") if problem.maximize else ("upper_bound", "lower_bound")
    for side, value in zip(sides, (result.objective, result.bound), strict=True):
        if value is not None:
            setattr(results.problem, side, value)
    return results


def _insert_solution(results: Any, reading: Any, result: Result, status: str, suffixes: set[str]) -> None:
    from pyomo.core.expr.symbol_map import SymbolMap

    from gpudive._adapters.pyomo import ROW_SUFFIXES

    solution, symbols = Solution(), SymbolMap()
    solution.status = SolutionStatus.optimal if status == "optimal" else SolutionStatus.feasible
    if result.bound is not None:
        solution.gap = abs(result.solutions[0].objective - result.bound)

    def enter(table: Any, part: Any, key: str, value: float) -> None:
        symbol = symbols.getSymbol(part, lambda named: named.name)
        if symbol not in table:
            table[symbol] = {}
        table[symbol][key] = value

    for j, variable in reading.variables:
        enter(solution.variable, variable, "Value", float(result.solutions[0].x[j]))
    for objective in reading.objectives:
        enter(solution.objective, objective, "Value", result.solutions[0].objective)
    for name in sorted(suffixes):
        for part, value in reading.suffix_values(name, result):
            enter(
                solution.constraint if name in ROW_SUFFIXES else solution.variable, part, name.title(), value
            )
    results.solution.insert(solution)
    results._smap = solution.symbol_map = symbols


def _load(results: Any, reading: Any, result: Result) -> None:
    if hasattr(reading.model, "solutions"):
        reading.model.solutions.load_from(results)
    else:  # A block that is not a whole model.
        reading.store(result)
    results.solution.clear()
