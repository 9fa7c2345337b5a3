"""Bounds that a problem's rows imply, for modelling libraries that state every bound as a row."""

import copy

import numpy as np

from gpudive import _native
from gpudive._model.formulation import Formulation, Switches
from gpudive._model.problem import Problem
from gpudive._model.types import Bools


def with_single_rows_as_bounds(problem: Problem, keep_rows: bool) -> Problem:
    """The same solutions. A row that is not kept loses its sides."""
    rows = np.flatnonzero((np.diff(problem.A.indptr) == 1) & _unconditional(problem))
    rows = rows[~problem.semicontinuous[problem.A.indices[problem.A.indptr[rows]]]]
    columns, factors = problem.A.indices[problem.A.indptr[rows]], problem.A.data[problem.A.indptr[rows]]
    sides = np.array([problem.row_lower[rows], problem.row_upper[rows]]) / factors
    least, most = np.where(factors > 0, sides, sides[::-1])
    restated = copy.copy(problem)
    for name in ("lower", "upper", "row_lower", "row_upper"):
        setattr(restated, name, getattr(problem, name).copy())
    np.maximum.at(restated.lower, columns, least + 0.0)
    np.minimum.at(restated.upper, columns, most + 0.0)
    if not keep_rows:
        restated.row_lower[rows], restated.row_upper[rows] = -np.inf, np.inf
    return restated


def with_implied_bounds(problem: Problem) -> Problem:
    """The same solutions, with finite bounds in place of infinite ones where a row gives them."""
    problem = with_single_rows_as_bounds(problem, keep_rows=False)
    rows, semi = np.flatnonzero(_unconditional(problem)), problem.semicontinuous
    lower = np.where(semi, np.minimum(problem.lower, 0), problem.lower)
    upper = np.where(semi, np.maximum(problem.upper, 0), problem.upper)
    no_switches = Switches(np.zeros(0, int), np.zeros(0, int), np.zeros(0, int), np.zeros(0))
    relaxed = Formulation(
        problem.c,
        0.0,
        lower,
        upper,
        np.zeros(len(lower), bool),
        problem.A[rows],
        problem.row_lower[rows],
        problem.row_upper[rows],
        no_switches,
    )
    implied = _native.implied_bounds(relaxed)
    if implied is not None:  # Otherwise the search will prove the problem infeasible.
        problem.lower = np.where(np.isinf(lower) & ~semi, implied[0], problem.lower)
        problem.upper = np.where(
            np.isinf(upper), np.where(semi, implied[1].clip(0), implied[1]), problem.upper
        )
    return problem


def _unconditional(problem: Problem) -> Bools:
    return ~np.isin(np.arange(len(problem.row_lower)), problem.indicators[:, 0])
