"""Shows for many members of a clash at once that they are needed.

An irreducible set of linear constraints has exactly one linear dependency (Gleeson and Ryan, 1990). Without
any one member, all others can therefore hold at their limits, and one factorisation gives all those points.
The points are only candidates: a member counts as needed if its point satisfies everything else.
"""

import numpy as np

from gpudive._clash.members import Part
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Bools, Floats, Ints

_MOST_ROWS, _MOST_ENTRIES = 1000, 10**7  # The factorisation and the points are dense.
_NEGLIGIBLE = 1e-10  # Of the largest singular value.
_TOLERANCE = 0.01 * FEASIBILITY


def needed_members(part: Part) -> Ints:
    """Some members without any one of which the part has a solution."""
    problem, has_bounds = part.problem, part.bounds >= 0
    rows, columns = problem.A.shape
    is_linear = not len(part.others) and not len(problem.indicators)
    is_small = rows <= _MOST_ROWS and (rows + columns) * columns <= _MOST_ENTRIES
    members = np.append(part.rows, part.bounds[has_bounds])
    if not (is_linear and is_small and 0 < rows <= 1 + np.count_nonzero(~has_bounds)):
        return members[:0]

    matrix = problem.A.toarray()
    left, singular, right = np.linalg.svd(matrix[:, ~has_bounds])
    rank = np.count_nonzero(singular > _NEGLIGIBLE * singular.max(initial=0))
    if rank != rows - 1:
        return members[:0]
    inverse = right[:rank].T @ (left[:, :rank] / singular[:rank]).T
    is_needed = np.zeros(len(members), bool)
    with np.errstate(all="ignore"):  # The wrong sign meets infinite sides, and its points fail the test.
        for multipliers in (left[:, -1], -left[:, -1]):
            is_needed |= _breaks_only_its_member(part, _points(part, matrix, inverse, multipliers))
    return members[is_needed]


def _points(part: Part, matrix: Floats, inverse: Floats, multipliers: Floats) -> Floats:
    """(variables, members) A positive multiplier stands for its row's lower side."""
    problem, has_bounds = part.problem, part.bounds >= 0
    totals = multipliers @ matrix[:, has_bounds]
    lower = np.where(problem.semicontinuous, np.minimum(problem.lower, 0), problem.lower)
    sides = np.where(multipliers > 0, problem.row_lower, problem.row_upper)
    limits = np.append(sides, np.where(totals > 0, problem.upper[has_bounds], lower[has_bounds]))

    # Each member in turn gives way by as much as makes the equations consistent.
    weights = np.append(multipliers, -totals)
    targets = limits[:, np.newaxis] - np.diag(weights @ limits / weights)
    row_targets, bounded_values = np.split(targets, [len(sides)])
    points = np.empty((len(has_bounds), len(limits)))
    points[has_bounds] = bounded_values
    points[~has_bounds] = inverse @ (row_targets - matrix[:, has_bounds] @ bounded_values)
    points[problem.integer] = np.round(points[problem.integer])
    return points


def _breaks_only_its_member(part: Part, points: Floats) -> Bools:
    problem = part.problem
    rows_hold = _is_within(problem.A @ points, problem.row_lower, problem.row_upper)
    is_off = problem.semicontinuous[:, np.newaxis] & (points == 0)
    bounds_hold = _is_within(points, problem.lower, problem.upper) | is_off
    holds = np.vstack([rows_hold, bounds_hold[part.bounds >= 0]])
    np.fill_diagonal(holds, True)
    # A huge point could satisfy a row by rounding alone.
    rounding = np.finfo(float).eps * (abs(problem.A) @ np.abs(points)).max(axis=0)
    return holds.all(axis=0) & np.isfinite(points).all(axis=0) & (rounding <= FEASIBILITY)


def _is_within(values: Floats, lower: Floats, upper: Floats) -> Bools:
    return (values >= lower[:, np.newaxis] - _TOLERANCE) & (values <= upper[:, np.newaxis] + _TOLERANCE)
