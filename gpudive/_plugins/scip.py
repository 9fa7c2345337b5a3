"""Helpers for a user's own PySCIPOpt model."""

import math
from typing import Any

import pyscipopt

from gpudive._api import solve
from gpudive._model.errors import ModelError
from gpudive._result.result import Result
from gpudive._scip.models import Translator
from gpudive._scip.view import view

_MOST_STARTS = 5  # SCIP keeps ten solutions before it solves, and the user may have added some.


def require_problem_stage(model: pyscipopt.Model, caller: str) -> None:
    if not isinstance(model, pyscipopt.Model):
        raise TypeError(f"{caller} takes a pyscipopt.Model, not {type(model).__name__}")
    if model.getStage() != pyscipopt.SCIP_STAGE.PROBLEM:
        raise ModelError(
            f"{caller} needs a model that has not been presolved or solved, but its stage is "
            f"{model.getStageName()}; call it before optimize(), or after freeTransform()"
        )


def warm_start(model: pyscipopt.Model, n_dives: int | None = None, **options: Any) -> Result:
    """Dives on a PySCIPOpt model, and adds the best solutions to it as starts for `optimize()`.

    The options are those of `solve`, and so is the Result that it returns. The model must not be solved yet.
    """
    require_problem_stage(model, "warm_start")
    seen = view(model)
    result = solve(seen.problem, n_dives, **options)
    translator = Translator(model, seen)
    for solution in result.solutions[:_MOST_STARTS]:
        model.addSol(translator.to_scip(solution.x))
    return result


def add_semicontinuous(
    model: pyscipopt.Model,
    minimum: float,
    ub: float | None = None,
    setup_cost: float = 0.0,
    *,
    cost: float = 0.0,
    integer: bool = False,
    name: str | None = None,
) -> tuple[pyscipopt.Variable, pyscipopt.Variable]:
    """Adds `y`, which is zero or in `[minimum, ub]`, and its binary `z`, and returns both.

    The rows are `z = 0 -> y <= 0` and `y >= minimum * z`. `cost` and `setup_cost` are the objective
    coefficients of `y` and `z`; a later `setObjective` replaces them unless it is given `clear=False`.
    """
    require_problem_stage(model, "add_semicontinuous")
    if not 0 <= minimum < math.inf:
        raise ModelError(f"minimum must be a finite number of at least 0, not {minimum}")
    if ub is not None and not ub >= minimum:
        raise ModelError(f"ub must be None or at least the minimum {minimum}, not {ub}")
    if not math.isfinite(cost + setup_cost):
        raise ModelError(f"cost and setup_cost must be finite, not {cost} and {setup_cost}")
    name = name or f"y{model.getNVars()}"
    y = model.addVar(name, "I" if integer else "C", 0, None if ub == math.inf else ub, cost)
    z = model.addVar(f"{name}_on", "B", obj=setup_cost)
    model.addConsIndicator(y <= 0, z, activeone=False, name=f"{name}_off")
    model.addCons(y >= minimum * z, name=f"{name}_minimum")
    return y, z
