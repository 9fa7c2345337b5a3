"""gpudive as a solver of linopy, and so of PyPSA: `n.optimize(solver_name="gpudive")`."""

import functools
import inspect
from pathlib import Path
from typing import Any

from gpudive._explain import explain
from gpudive._model.errors import import_extra
from gpudive._plugins.keywords import own_keywords, solve_with
from gpudive._solver import Solver

NAME = "gpudive"
_TESTED = "0.10"  # The releases of linopy whose workings this relies on. pyproject.toml allows the same.
_UNSUPPORTED = ("basis_fn", "remote", "mock_solve")


def register_linopy(**options: Any) -> Solver:
    """Lets linopy's `Model.solve`, and all that calls it, take `solver_name="gpudive"`.

    The options are those of `solve`. All such solves share the Solver that is returned, so the windows of a
    rolling horizon learn from each other. Its `result` is that of the last run. Called again,
    it begins with a new one.
    """
    linopy = import_extra("linopy", "linopy")
    if not f"{linopy.__version__}.".startswith(f"{_TESTED}."):
        raise ImportError(
            f"gpudive can be registered with linopy {_TESTED}, and this is {linopy.__version__}; "
            "gpudive.solve(model) needs no registration"
        )
    defaults, solver = own_keywords(options), Solver(**own_keywords(options))
    original = getattr(linopy.Model.solve, "_without_gpudive", linopy.Model.solve)
    signature = inspect.signature(original)

    # linopy's list of solvers is an enum, which cannot be extended. So the name is taken up in front of it.
    @functools.wraps(original)
    def solve(model: Any, *arguments: Any, **keywords: Any) -> tuple[str, str]:
        given = signature.bind(model, *arguments, **keywords).arguments
        if given.get("solver_name") != NAME:
            return original(model, *arguments, **keywords)
        return _solve(model, given, defaults, solver)

    solve._without_gpudive = original  # type: ignore[attr-defined]
    linopy.Model.solve = solve
    _take_up_infeasibilities(linopy.Model)
    return solver


def _take_up_infeasibilities(kind: Any) -> None:
    """linopy asks the solver for a clash, and knows only its own solvers."""
    original = getattr(kind.compute_infeasibilities, "_without_gpudive", kind.compute_infeasibilities)

    @functools.wraps(original)
    def compute_infeasibilities(model: Any) -> list[int]:
        from gpudive._adapters.linopy import labels_by_row_name

        if model.solver is not None or model.termination_condition != "infeasible":
            return original(model)
        labels = labels_by_row_name(model)
        return [labels[name] for name in explain(model).rows]

    compute_infeasibilities._without_gpudive = original  # type: ignore[attr-defined]
    kind.compute_infeasibilities = compute_infeasibilities


def _solve(model: Any, given: dict[str, Any], defaults: dict[str, Any], solver: Solver) -> tuple[str, str]:
    for name in _UNSUPPORTED:
        if given.get(name):
            raise TypeError(f"gpudive cannot take linopy's {name}")
    options = dict(given.get("solver_options", {}))
    for name in (
        "log_to_console",
        "output_flag",
    ):  # PyPSA passes the first, and scripts for HiGHS the second.
        if name in options:
            options["display"] = bool(options.pop(name))
    own = defaults | own_keywords({"start": given.get("warmstart_fn")}) | own_keywords(options)
    if given.get("sanitize_infinities", True):
        model.constraints.sanitize_infinities()
    model.solver = None
    if given.get("keep_files"):
        model.to_file(Path(given.get("problem_fn") or model.get_problem_file()))
    result, status = solve_with(model, own, solver._memory)
    solver.result = result
    if given.get("keep_files") and result.solutions:
        result.write(given.get("solution_fn") or model.get_solution_file())
    if given.get("log_fn"):
        Path(given["log_fn"]).write_text(result.summary() + "\n", encoding="utf-8")
    if status == "optimal":  # As for other solvers, a gap that was asked for counts as that.
        model.termination_condition = status
    return model.status, model.termination_condition
