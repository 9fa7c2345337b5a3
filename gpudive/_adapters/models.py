"""Recognises what kind of model the user has passed."""

import importlib
import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyscipopt

from gpudive._formats.files import read_file
from gpudive._formats.solutions import by_exact_names
from gpudive._model.check import objective_of
from gpudive._model.deadline import Poll, never_stop
from gpudive._model.errors import ModelError
from gpudive._model.fingerprint import fingerprint_of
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


def _keep_nothing(result: Result) -> None:
    """For a model that has no place for a solution."""


class Loaded(NamedTuple):
    problem: Problem
    store: Callable[[Result], None] = _keep_nothing  # Puts it where the model's library keeps one.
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


def store_in(result: Result, model: Any) -> None:
    """Stores a result of any problem that has all of the model's variables."""
    loaded, best = load(model), result.solutions[0]
    if loaded.store is _keep_nothing:
        hint = "; gpudive.warm_start gives SCIP a solution" * isinstance(model, pyscipopt.Model)
        raise TypeError(f"a result is stored in a library's model, and not in a {type(model).__name__}{hint}")
    problem, solved = loaded.problem, best._problem
    x = by_exact_names(problem, best.values, np.nan)
    for j in np.flatnonzero(np.isnan(x))[:1]:
        raise ModelError(f"the result has no value for '{problem.names[j]}', so it is not of this model")
    # The prices are those of the problem that was solved, as long as that has the model's rows.
    priced = solved if (solved.names, solved.row_names) == (problem.names, problem.row_names) else problem
    if fingerprint_of(solved) != fingerprint_of(problem):  # What was proved of an edit does not hold for it.
        result = replace(result, status="feasible", bound=None)
    found = replace(best, objective=objective_of(problem, x), x=x, _problem=priced)
    loaded.store(replace(result, solutions=[found]))


def read(path: Any, *, max_bytes: int | None = None) -> Problem:
    """A Problem of a front end's model, or of an MPS, LP or CIP file, plain or compressed.

    `max_bytes` replaces the limit on a file's uncompressed size. Raises OSError for a file that cannot
    be opened, and ModelError for a model that is malformed or too large, or that gpudive cannot solve.
    """
    if isinstance(path, str | os.PathLike):
        return read_file(path, max_bytes, never_stop)
    return path._as_it_stands() if isinstance(path, Problem) else load(path).problem
