"""Solves a problem whose quantities pay for moving, by way of further columns that the user never sees."""

from dataclasses import replace

from gpudive import _native
from gpudive._model.check import objective_of
from gpudive._model.extended import with_linear_charges, with_shortfalls
from gpudive._model.problem import Problem
from gpudive._options import Options
from gpudive._result.result import Result, Solution
from gpudive._run.call import Call
from gpudive._run.goals import SolveOne
from gpudive._run.start import planned_start, start_point


def solve_with_charges(
    problem: Problem, options: Options, stop: _native.Stop, call: Call, solve_linear: SolveOne
) -> Result:
    def own(found: Solution) -> Solution:
        x = found.x[: len(problem.c)].copy()
        return replace(found, objective=objective_of(problem, x), x=x, _problem=problem)

    linear, start, unknown = with_linear_charges(problem), None, list[str]()
    if call.start is not None:
        start, unknown = start_point(problem, call.start)
        start = with_shortfalls(problem, start)
    if (plan := planned_start(problem)) is not None:
        linear._plan = with_shortfalls(problem, plan)
    watch = call.on_incumbent
    call = replace(call, start=start, on_incumbent=None if watch is None else lambda found: watch(own(found)))
    result = solve_linear(linear, options, stop, call)
    solutions = [own(found) for found in result.solutions]
    if not problem.objectives:  # A needless shortfall makes a point look worse to the search than it is.
        solutions.sort(key=lambda found: found.objective, reverse=problem.maximize)
    report = result.start and replace(result.start, unknown=unknown)
    return replace(result, solutions=solutions, start=report, _problem=problem)
