"""The options of `solve`, also under the names that other solvers give them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from gpudive._api import solve_model
from gpudive._result.result import Result
from gpudive._run.memory import Memory
from gpudive._solver import KEYWORDS, split

_OTHER_NAMES = {
    "gap": ("mip_rel_gap", "mipgap", "rel_gap", "ratiogap", "ratio", "gaprel"),
    "absolute_gap": ("mip_abs_gap", "mipgapabs", "abs_gap", "allowablegap", "gapabs"),
    "time_limit": ("timelimit", "sec", "seconds"),
    "workers": ("threads",),
    "seed": ("random_seed",),
}
_OWN_NAME = {other: own for own, others in _OTHER_NAMES.items() for other in others}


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
    for name in own.keys() - KEYWORDS:
        raise TypeError(f"gpudive has no option '{name}'")
    return own


def solve_with(model: Any, keywords: Mapping[str, Any], memory: Memory | None = None) -> Outcome:
    options, call = split(memory, **own_keywords(keywords))
    result = solve_model(model, options, call)
    is_within = result.status == "feasible" and options.accepts(result.solutions[0].objective, result.bound)
    return Outcome(result, "optimal" if is_within else result.status)
