"""SCIP's variables for indicator rows and a quadratic objective, which its solutions must state."""

import numpy as np

from gpudive._model.check import quadratic_part
from gpudive._model.data import ModelData
from gpudive._model.types import Floats


def slack_values(problem: ModelData, x: Floats) -> Floats:
    """The values that SCIP's hidden variables take at `x`."""
    _, rows, coefficients, objective_name, constant_name = problem._slacks
    activity = problem.A[rows] @ x
    excess = np.where(
        coefficients < 0, activity - problem.row_upper[rows], problem.row_lower[rows] - activity
    )
    binding = np.zeros(len(problem.row_lower), bool)
    binding[problem.indicators[:, 0]] = x[problem.indicators[:, 1]] == problem.indicators[:, 2]
    slacks = np.where(binding[rows], 0.0, np.maximum(excess, 0) / np.abs(coefficients))
    objective = [quadratic_part(problem, x)] if objective_name else []
    return np.concatenate([slacks, objective, np.ones(int(bool(constant_name)))])
