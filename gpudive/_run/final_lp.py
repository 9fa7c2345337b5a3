"""The last step of a run: the best quantities for the incumbent's decisions.

A local step optimises only its own part of a solution, and PDHG completes a point only roughly. This LP is
the one that `Result.prices` come from, so the prices belong to the returned point once it is solved.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from gpudive import _native
from gpudive._clock import WorkClock
from gpudive._continuous.prices import with_decisions_fixed
from gpudive._model.check import tidy
from gpudive._model.deadline import OutOfTime, check_time
from gpudive._model.presolve import Presolved
from gpudive._model.problem import Problem
from gpudive._model.types import Floats
from gpudive._result.result import Result, distinct, settled_bound
from gpudive._run.supervisor import BaseRun, Watch
from gpudive._search.completion import best_quantities
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.root_data import RootData
from gpudive._search.worker import Worker

# It is expected to take this factor times this power of the model's columns, in seconds.
_SECONDS_FACTOR = 1e-7
_SECONDS_POWER = 1.5
_LEAST_SECONDS = 0.04  # The workers need about this long to return, and a small model's LP to be built.
_MOST_SHARE = 0.08  # At most this share of a time limit is kept back for it.
_HOPELESS = 0.25  # None is kept back if it is expected to take more than this share.
_PATIENCE = 20  # It gives up after this many times the expected work.
_LEAST_GAIN = 1e-9  # Relative. A smaller one only shifts the solution within the tolerances.


def seconds_to_keep_back(problem: Problem, time_limit: float) -> float:
    """Zero where the LP would take much of the run, since the search then gains more in that time."""
    expected = _expected_seconds(problem)
    if not _is_linear(problem) or problem.integer.all() or expected > _HOPELESS * time_limit:
        return 0.0
    return min(expected + _LEAST_SECONDS, _MOST_SHARE * time_limit)


def finished(run: BaseRun, result: Result, watch: Watch) -> Result:
    """Solves the LP in the time that the run has left, and says in the result whether that was enough."""
    problem, best = run.problem, run.incumbents.best
    if best is None or result.status == "unbounded":
        return result
    if result.status == "optimal" or problem.integer.all():
        return replace(result, quantities_optimal=True)
    if not _is_linear(problem):
        return result
    if run.is_halted:
        return replace(result, quantities_optimal=False)
    is_optimal = False

    def solve() -> None:
        nonlocal is_optimal
        with suppress(OutOfTime):
            x, is_solved = _best_point(problem, best.x, run.stop)
            found = None if x is None else run.incumbents.checked(x, best.move)
            if found and abs(found.objective - best.objective) > _LEAST_GAIN * abs(best.objective):
                run.incumbents.admit(found)
            is_optimal = is_solved and found is not None

    run.stop.extend(run.options.seconds - run.stop.elapsed())
    if not run.stop.due():
        run.supervise(solve, watch)
    last = run.incumbents.best or best
    return replace(
        result,
        solutions=distinct(problem, [last, *result.solutions[1:]]),
        bound=settled_bound(problem, result.status, last, result.bound),
        trace=list(run.incumbents.trace),
        seconds=run.stop.elapsed(),
        interrupted=run.interrupted,
        quantities_optimal=is_optimal,
    )


def _is_linear(problem: Problem) -> bool:
    return problem.Q is None and not problem.quadratic_constraints and not problem._epigraphs


def _expected_seconds(problem: Problem) -> float:
    return _SECONDS_FACTOR * len(problem.c) ** _SECONDS_POWER


def _best_point(problem: Problem, x: Floats, stop: _native.Stop) -> tuple[Floats | None, bool]:
    """Also returns whether the LP was solved. Presolve removes most of it, once the decisions are fixed."""
    lp = with_decisions_fixed(problem, x)
    check_time(stop)
    fixed = Problem(lp.cost, lp.matrix, lp.row_lower, lp.row_upper, lower=lp.lower, upper=lp.upper)
    form = Presolved(fixed, stop=stop)
    if form.infeasible or (root_data := RootData(form.model, seed=0, stop=stop)).infeasible:
        return None, False
    worker = Worker(RootLp.unsolved(root_data), np.random.default_rng(0), WorkClock(stop))
    start = form.lift(np.pad(x, (0, len(lp.cost) - len(x)))).clip(root_data.lower, root_data.upper)
    seconds = _PATIENCE * (_expected_seconds(problem) + _LEAST_SECONDS)
    found, is_solved = best_quantities(worker, start, worker.root_lp.lp_point, 1e6 * seconds)
    return (tidy(problem, form.restore(found.x)[: len(x)]) if found else None), is_solved
