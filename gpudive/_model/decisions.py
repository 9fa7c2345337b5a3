"""A plan's decisions: the value of each binary, and whether each semi-continuous variable is on."""

import numpy as np

from gpudive._model.data import ModelData
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Bools, Floats


def has_gap(problem: ModelData) -> Bools:
    """The semi-continuous variables whose interval lies apart from zero."""
    return problem.semicontinuous & ((problem.lower > FEASIBILITY) | (problem.upper < -FEASIBILITY))


def fixed_switches(problem: ModelData) -> Bools:
    """Those that were semi-continuous until they were fixed. They remain decisions."""
    is_fixed = np.zeros(len(problem.c), bool)
    is_fixed[problem._fixed_switches] = True
    return is_fixed & ((problem.lower == problem.upper) | (problem.lower > 0) | (problem.upper < 0))


def binaries(problem: ModelData) -> Bools:
    return problem.integer & (problem.lower >= 0) & (problem.upper <= 1)


def decisions_of(problem: ModelData, x: Floats) -> Floats:
    """(n,) 0 or 1, and NaN for a variable that is no decision or whose value is NaN."""
    is_binary = binaries(problem)
    states = np.where(is_binary, x > 0.5, np.abs(x) > FEASIBILITY)
    return np.where((is_binary | has_gap(problem) | fixed_switches(problem)) & ~np.isnan(x), states, np.nan)


def differing(problem: ModelData, x: Floats, other: Floats) -> Bools:
    return np.abs(decisions_of(problem, x) - decisions_of(problem, other)) == 1
