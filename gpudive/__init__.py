"""Very good solutions, very fast, for mixed-integer programs with semi-continuous variables."""

import pkgutil

# In a clone, this folder hides the installed package, which holds the compiled extension.
__path__ = pkgutil.extend_path(__path__, __name__)

from typing import Any

from gpudive import _about
from gpudive._adapters.models import read
from gpudive._alternatives import alternatives
from gpudive._api import check, solve
from gpudive._explain import explain
from gpudive._kernels.rule import Candidates
from gpudive._model.errors import DeviceError, GpudiveWarning, ModelError
from gpudive._model.objectives import Objective
from gpudive._model.problem import Problem
from gpudive._plugins import import_hook
from gpudive._plugins.linopy import register_linopy
from gpudive._plugins.scip import add_semicontinuous, warm_start
from gpudive._plugins.scip_heuristic import include_heuristic
from gpudive._plugins.scipy import milp
from gpudive._relax import relax
from gpudive._result.result import Result, Solution
from gpudive._scenarios import scenarios
from gpudive._solver import Solver
from gpudive._what_if import what_if

__version__ = _about.VERSION
__all__ = [
    "Candidates",
    "DeviceError",
    "GpudiveWarning",
    "ModelError",
    "Objective",
    "Problem",
    "Result",
    "Solution",
    "Solver",
    "add_semicontinuous",
    "alternatives",
    "check",
    "explain",
    "include_heuristic",
    "milp",
    "read",
    "register_linopy",
    "relax",
    "scenarios",
    "solve",
    "warm_start",
    "what_if",
]

import_hook.register_when_imported()


def __getattr__(name: str) -> Any:
    """These derive from classes of their libraries, which are extras."""
    if name == "PulpSolver":
        from gpudive._plugins.pulp import PulpSolver

        return PulpSolver
    if name == "CVXPY":
        from gpudive._plugins.cvxpy import CVXPY

        return CVXPY
    raise AttributeError(f"module 'gpudive' has no attribute '{name}'")
