"""A point as the user has it: a file, a mapping, an array, or a result."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from gpudive._formats.solutions import by_exact_names, from_mapping, leaves_out_zeros, read_solution
from gpudive._model.data import ModelData
from gpudive._model.errors import ModelError
from gpudive._model.patterns import Lookup
from gpudive._model.types import Floats


def point(problem: ModelData, given: Any, missing: float, unknown: list[str] | None = None) -> Floats:
    """Names that the problem lacks are an error, unless there is a list `unknown` to take them."""
    if isinstance(given, str | os.PathLike):
        return read_solution(given, problem, missing, unknown)
    if hasattr(given, "objective") and isinstance(getattr(given, "values", None), Mapping):
        # A result's keys are names, even where they look like a family or a pattern of this model.
        known = {*problem.names, *problem._slacks.all_names}
        gone = [name for name in given.values if name not in known]
        if unknown is not None:
            unknown += gone
        elif gone:
            raise ModelError(
                f"the solution gives a value for '{gone[0]}', which is not a variable of the model"
            )
        return by_exact_names(problem, given.values, missing)
    is_pairs = isinstance(given, list) and len(given) > 0 and isinstance(given[0], tuple)
    if is_pairs or isinstance(given, Mapping):
        return from_mapping(problem, given, missing, unknown)
    try:
        x = np.array(given, dtype=float)
    except (TypeError, ValueError):
        raise ModelError(
            "a solution must be a path, a mapping from names to values, or an array of numbers"
        ) from None
    if x.shape != problem.c.shape:
        raise ModelError(f"the solution has shape {x.shape}; the model has {len(problem.c)} variables")
    return x


def earlier_point(problem: ModelData, given: Any, role: str) -> tuple[Floats, list[str]]:
    """A point that may be of an earlier model, with NaN where it has no value, and the names that are
    gone."""
    unknown: list[str] = []
    x = point(problem, given, np.nan, unknown)
    if unknown and np.isnan(x).all():
        hint = Lookup(role, problem.names).hint_for(unknown[0])
        raise ModelError(
            f"the {role} names no variable of the model: '{unknown[0][:60]}' is not a variable{hint}"
        )
    for j in np.flatnonzero(np.isinf(x))[:1]:
        raise ModelError(f"the {role}'s value of '{problem.names[j]}' is {x[j]}")
    return x, unknown


def plan_of(problem: ModelData, given: Any) -> Floats:
    """A plan to compare with. NaN stands for a variable that it does not know."""
    if getattr(given, "objective", 0.0) is None:
        raise ModelError("the plan is a result without a solution")
    x, _ = earlier_point(problem, given, "plan")
    is_sparse = isinstance(given, str | os.PathLike) and leaves_out_zeros(given)
    return np.nan_to_num(x) if is_sparse else x
