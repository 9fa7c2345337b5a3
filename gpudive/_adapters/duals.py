"""Prices for the libraries that expect them with every solution."""

from gpudive._continuous.prices import Duals, duals_of
from gpudive._model.deadline import OutOfTime
from gpudive._model.errors import warn
from gpudive._model.problem import Problem
from gpudive._result.result import Result

_LEAST_SECONDS, _SHARE = 2.0, 0.5  # For their LP, which comes after the time limit; the share is of the run.


def seconds_for_duals(result: Result) -> float | None:
    """None for a result that gets none."""
    has_duals = result.status in ("feasible", "optimal") and not result.interrupted
    return max(_LEAST_SECONDS, _SHARE * result.seconds) if has_duals else None


def duals_in_time(result: Result, problem: Problem | None = None) -> Duals | None:
    """`problem` may be another statement of the one that was solved."""
    if (seconds := seconds_for_duals(result)) is None:
        return None
    best = result.solutions[0]
    try:
        return duals_of(problem or best._problem, best.x, seconds)
    except OutOfTime:
        warn("the model gets no duals, since their LP did not end in time; result.prices will try for longer")
    except ValueError as error:
        warn(str(error))
    return None
