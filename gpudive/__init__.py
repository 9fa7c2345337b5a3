"""Very good solutions, very fast, for mixed-integer programs with semi-continuous variables."""

import pkgutil

# In a clone, this folder hides the installed package, which holds the compiled extension.
__path__ = pkgutil.extend_path(__path__, __name__)

from typing import Any

from gpudive._api import check, solve
from gpudive._errors import DeviceError, GpudiveWarning, ModelError
from gpudive._integrations import pyomo_hook
from gpudive._integrations.scip import add_semicontinuous, warm_start
from gpudive._integrations.scip_heuristic import include_heuristic
from gpudive._integrations.scipy import milp
from gpudive._model.problem import Problem
from gpudive._readers.files import read
from gpudive._result import Result, Solution

__version__ = "0.1.0"
__all__ = [
    "DeviceError",
    "GpudiveWarning",
    "ModelError",
    "Problem",
    "Result",
    "Solution",
    "add_semicontinuous",
    "check",
    "include_heuristic",
    "milp",
    "read",
    "solve",
    "warm_start",
]

pyomo_hook.register_when_imported()


def __getattr__(name: str) -> Any:
    if name == "PulpSolver":  # It derives from a class of PuLP's, which is an extra.
        from gpudive._integrations.pulp import PulpSolver

        return PulpSolver
    raise AttributeError(f"module 'gpudive' has no attribute '{name}'")
