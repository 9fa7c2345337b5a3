"""Recognises what kind of model the user has passed."""

import importlib
import os
from collections.abc import Callable
from typing import Any, NamedTuple

import pyscipopt

from gpudive._formats.files import read_file
from gpudive._model.deadline import Poll, never_stop
from gpudive._model.problem import Problem
from gpudive._model.types import Floats
from gpudive._result.result import Result
from gpudive._scip.view import view

# The class by which each library's models are known, and the module here that reads them.
_LIBRARIES = {
    ("linopy", "Model"): "linopy",
    ("pyomo", "BlockData"): "pyomo",
    ("pyomo", "IBlock"): "pyomo",
    ("pulp", "LpProblem"): "pulp",
    ("highspy", "_Highs"): "highs",
    ("gurobipy", "Model"): "gurobi",
    ("docplex", "Model"): "docplex",
}


class Loaded(NamedTuple):
    problem: Problem
    store: Callable[[Result], None] = lambda result: None  # Puts it where the model's library keeps one.
    start: Floats | None = None  # The model's own, with NaN for what it leaves open.


def load(model: Any, poll: Poll = never_stop) -> Loaded:
    if isinstance(model, Problem):
        return Loaded(model)
    if isinstance(model, str | os.PathLike):
        return Loaded(read_file(model, None, poll))
    if isinstance(model, pyscipopt.Model):
        return Loaded(view(model, poll=poll).problem)
    for base in type(model).__mro__:
        if reader := _LIBRARIES.get((base.__module__.partition(".")[0], base.__name__)):
            return Loaded(*importlib.import_module(f"gpudive._adapters.{reader}").load(model))
    library, kind = type(model).__module__.partition(".")[0], type(model).__name__
    if library == "cvxpy":
        raise TypeError("a CVXPY problem is solved by problem.solve(solver=gpudive.CVXPY())")
    is_foreign = library not in ("builtins", "numpy", "scipy")
    raise TypeError(
        "model must be a path, a gpudive.Problem, or a PySCIPOpt, gurobipy, docplex, linopy, Pyomo, PuLP or "
        f"HiGHS model, not {f'a {kind} of {library}' if is_foreign else kind}"
        + f"; have {library} write an MPS or LP file, and pass its path"
        * is_foreign
    )


def read(path: Any, *, max_bytes: int | None = None) -> Problem:
    """A Problem of a front end's model, or of an MPS, LP or CIP file, plain or compressed.

    `max_bytes` replaces the limit on a file's uncompressed size. Raises OSError for a file that cannot
    be opened, and ModelError for a model that is malformed or too large, or that gpudive cannot solve.
    """
    if isinstance(path, str | os.PathLike):
        return read_file(path, max_bytes, never_stop)
    return path._as_it_stands() if isinstance(path, Problem) else load(path).problem
