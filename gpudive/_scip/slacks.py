"""SCIP's hidden variable for each indicator row, which its solutions must state too."""

import numpy as np

from gpudive._model.problem import Problem
from gpudive._model.types import Floats


def slack_values(problem: Problem, x: Floats) -> Floats:
    """The values that SCIP's hidden indicator slacks take at `x`."""
    _, rows, coefficients = problem._slacks
    activity = problem.A[rows] @ x
    excess = np.where(
        coefficients < 0, activity - problem.row_upper[rows], problem.row_lower[rows] - activity
    )
    binding = np.zeros(len(problem.row_lower), bool)
    binding[problem.indicators[:, 0]] = x[problem.indicators[:, 1]] == problem.indicators[:, 2]
    return np.where(binding[rows], 0.0, np.maximum(excess, 0) / np.abs(coefficients))
