"""Prices for the libraries that expect them with every solution."""

from gpudive._continuous.prices import Duals, duals_of
from gpudive._model.deadline import OutOfTime
from gpudive._model.errors import warn
from gpudive._model.problem import Problem
from gpudive._result.result import Result

_LEAST_SECONDS, _SHARE = 2.0, 0.5  # For their LP, which comes after the time limit; the share is of the run.


def duals_in_time(result: Result, problem: Problem | None = None) -> Duals | None:
    """`problem` may be another statement of the one that was solved."""
    if result.status not in ("feasible", "optimal") or result.interrupted:
        return None
    best = result.solutions[0]
    try:
        return duals_of(problem or best._problem, best.x, max(_LEAST_SECONDS, _SHARE * result.seconds))
    except OutOfTime:
        warn("the model gets no duals, since their LP did not end in time; result.prices will try for longer")
    except ValueError as error:
        warn(str(error))
    return None
