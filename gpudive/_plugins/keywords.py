"""The options of `solve`, also under the names that other solvers give them."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, NamedTuple

from gpudive._api import solve_model
from gpudive._options import Options
from gpudive._result.result import Result

_OTHER_NAMES = {
    "gap": ("mip_rel_gap", "mipgap", "rel_gap", "ratiogap", "ratio", "gaprel"),
    "absolute_gap": ("mip_abs_gap", "mipgapabs", "abs_gap", "allowablegap", "gapabs"),
    "time_limit": ("timelimit", "sec", "seconds"),
    "workers": ("threads",),
    "seed": ("random_seed",),
}
_OWN_NAME = {other: own for own, others in _OTHER_NAMES.items() for other in others}
_OPTIONS = {field.name for field in fields(Options)}
_ARGUMENTS = {"on_incumbent", "display", "start", "prove", "cuopt", "client"}


class Outcome(NamedTuple):
    result: Result
    status: str  # The result's, but "optimal" once a gap that was asked for is reached, as in other solvers.


def own_keywords(given: Mapping[str, Any]) -> dict[str, Any]:
    """A value of None stands for the default, and so do 0 threads."""
    own = {
        _OWN_NAME.get(name.lower(), name): value
        for name, value in given.items()
        if value is not None and (name.lower() != "threads" or value != 0)
    }
    for name in own.keys() - _OPTIONS - _ARGUMENTS:
        raise TypeError(f"gpudive has no option '{name}'")
    return own


def solve_with(model: Any, keywords: Mapping[str, Any]) -> Outcome:
    own = own_keywords(keywords)
    options = Options(**{name: own.pop(name) for name in _OPTIONS & own.keys()})
    result = solve_model(model, options, **own)
    is_within = result.status == "feasible" and options.accepts(result.solutions[0].objective, result.bound)
    return Outcome(result, "optimal" if is_within else result.status)
