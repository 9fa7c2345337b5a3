"""Checks a ray of an LP. HiGHS calls a badly scaled LP unbounded where it has only ignored a tiny pivot."""

from typing import Any

import numpy as np

from gpudive import _native
from gpudive._model.links import matrix_of
from gpudive._model.types import Floats

_CANCELLED = 1e-9  # Of the terms of a sum. A smaller total is taken for the rounding of a zero.
_NEGLIGIBLE = 1e-12  # Of a ray's largest entry.


def is_ray(lp: _native.Relaxation, direction: Floats) -> bool:
    """Whether the cost falls along it while no bound or side is ever reached.

    Each row is judged by its own terms, so the answer does not depend on the units of rows or columns.
    """
    given = direction.clip(*_open_ends(lp.lower, lp.upper, np.inf))
    cleaned = np.where(np.abs(given) > _NEGLIGIBLE * np.abs(given).max(initial=0), given, 0)
    matrix, (least, most) = matrix_of(lp), _open_ends(lp.row_lower, lp.row_upper, np.inf)
    for ray in (given, cleaned):
        change, noise = matrix @ ray, _CANCELLED * (abs(matrix) @ np.abs(ray))
        keeps_rows = ((least - noise <= change) & (change <= most + noise)).all()
        if keeps_rows and lp.cost @ ray < -_CANCELLED * (np.abs(lp.cost) @ np.abs(ray)):
            return True
    return False


def make_recession(solver: Any, lp: _native.Relaxation) -> None:
    """Turns HiGHS's copy of the LP into that of its steepest ray within the unit box."""
    columns, rows = len(lp.cost), len(lp.row_lower)
    solver.changeColsBounds(columns, np.arange(columns, dtype=np.int32), *_open_ends(lp.lower, lp.upper, 1.0))
    sides = _open_ends(lp.row_lower, lp.row_upper, np.inf)
    solver.changeRowsBounds(rows, np.arange(rows, dtype=np.int32), *sides)


def _open_ends(lower: Floats, upper: Floats, reach: float) -> tuple[Floats, Floats]:
    return np.where(np.isinf(lower), -reach, 0.0), np.where(np.isinf(upper), reach, 0.0)
