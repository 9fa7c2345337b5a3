"""A solver that carries what it has learnt from one model to the next."""

import inspect
import pickle
from typing import Any

from gpudive._api import solve, solve_model
from gpudive._model.errors import warn
from gpudive._options import Options
from gpudive._result.result import Result
from gpudive._run.call import Call
from gpudive._run.memory import Memory
from gpudive._run.progress import stop_rule
from gpudive._search.choice import with_choices

_SIGNATURE = inspect.signature(solve)
# Front ends also have an absolute gap, and a switch for presolve.
KEYWORDS = {*_SIGNATURE.parameters, "absolute_gap", "features"} - {"model"}


class Solver:
    """Solves a series of similar models, such as each day's plan, and starts each from the earlier ones.

    It remembers good solutions and which moves paid, and matches models by their variables' names. The
    options are those of `solve`, and hold for every call. It can be pickled with what it remembers.

    Attributes:
        result: the Result of the last solve, or None. It is not pickled.
    """

    result: Result | None = None

    def __init__(self, **options: Any) -> None:
        split(None, **options)  # Wrong options are refused here, and not at the first solve.
        self._options = options
        self._memory = Memory()

    def solve(self, model: Any, *arguments: Any, **options: Any) -> Result:
        """Takes and returns what `gpudive.solve` does. Options given here go before the solver's own."""
        given = _SIGNATURE.bind(model, *arguments, **options).arguments
        del given["model"]
        self.result = solve_model(model, *split(self._memory, **self._options | given))
        return self.result

    def __getstate__(self) -> dict[str, Any]:
        """An event, a lambda or a client cannot be pickled, and must not cost the user the memory."""
        options = {}
        for name, value in self._options.items():
            try:
                pickle.dumps(value)
                options[name] = value
            except (pickle.PicklingError, TypeError, AttributeError):
                warn(f"the Solver's option '{name}' cannot be pickled, and is left out")
        return self.__dict__ | {"_options": options, "result": None}


def split(memory: Memory | None, /, **keywords: Any) -> tuple[Options, Call]:
    """The keywords of `solve` as its two kinds of argument."""
    for name in keywords.keys() - KEYWORDS:
        raise TypeError(f"gpudive has no option '{name}'")
    of_call = {name: keywords.pop(name) for name in Call.__dataclass_fields__.keys() & keywords.keys()}
    of_call["stop"] = stop_rule(of_call.get("stop"))
    choices = {name: keywords.pop(name) for name in keywords.keys() & {"score", "moves", "presolve"}}
    return with_choices(Options(**keywords), **choices), Call(**of_call, memory=memory)
