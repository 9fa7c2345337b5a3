"""Bounds that a problem's rows imply, for modelling libraries that state every bound as a row."""

import copy

import numpy as np
from scipy import sparse

from gpudive._model.problem import Problem
from gpudive._model.types import Bools, Floats, Ints

_PASSES = 2
_PADDING = 1e-9  # Of the terms' sizes. It covers the rounding in a row's sum.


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
    below = np.flatnonzero(np.isfinite(problem.row_upper) & _unconditional(problem))
    above = np.flatnonzero(np.isfinite(problem.row_lower) & _unconditional(problem))
    terms = sparse.vstack([problem.A[below], -problem.A[above]]).tocoo()
    sides = np.append(problem.row_upper[below], -problem.row_lower[above])
    rising, semi = terms.data > 0, problem.semicontinuous
    for _ in range(_PASSES):
        lower = np.where(semi, np.minimum(problem.lower, 0), problem.lower)
        upper = np.where(semi, np.maximum(problem.upper, 0), problem.upper)
        least = terms.data * np.where(rising, lower[terms.col], upper[terms.col])
        limits = _room(terms.row, least, sides) / terms.data
        caps = rising & np.isinf(upper[terms.col])
        floors = ~rising & np.isinf(lower[terms.col]) & ~semi[terms.col]
        np.minimum.at(problem.upper, terms.col[caps], np.where(semi[terms.col], limits.clip(0), limits)[caps])
        np.maximum.at(problem.lower, terms.col[floors], limits[floors] + 0.0)
    return problem


def _unconditional(problem: Problem) -> Bools:
    return ~np.isin(np.arange(len(problem.row_lower)), problem.indicators[:, 0])


def _room(row: Ints, least: Floats, sides: Floats) -> Floats:
    """For each term, the most that it can be while the others of its row are at their least."""
    endless = np.isinf(least)
    finite = np.where(endless, 0, least)
    total, size, unknown = (np.bincount(row, part, len(sides)) for part in (finite, np.abs(finite), endless))
    room = sides[row] - (total[row] - finite) + _PADDING * size[row]
    return np.where(unknown[row] - endless > 0, np.inf, room)
