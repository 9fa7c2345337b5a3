"""A formulation's switches as rows, for solvers that know none."""

import numpy as np
from scipy import sparse

from gpudive._model.formulation import Formulation
from gpudive._model.problem import Problem
from gpudive._model.types import Floats, Ints


def _links(model: Formulation, chosen: Ints, levels: Floats) -> tuple[sparse.csr_array, Floats]:
    """`y - level * is_on` for the chosen switches: its terms, and the side that stands for its constant."""
    y, z, on = (part[chosen] for part in model.switches[:3])
    count, level = len(chosen), levels[chosen]
    values = np.append(np.ones(count), np.where(on, -level, level))
    places = np.tile(np.arange(count), 2), np.append(y, z)
    return sparse.csr_array((values, places), (count, len(model.cost))), np.where(on, 0, level)


def with_links(model: Formulation) -> tuple[sparse.csr_array, Floats, Floats]:
    """The rows and their sides, with `minimum * is_on <= y <= maximum * is_on` where those say anything."""
    maximum, minimum = model.upper[model.switches.variable], model.switches.minimum
    caps, most = _links(model, np.flatnonzero(np.isfinite(maximum)), maximum)
    floors, least = _links(model, np.flatnonzero(minimum > 0), minimum)
    return (
        sparse.vstack([model.matrix, caps, floors], "csr"),
        np.concatenate([model.row_lower, np.full(len(most), -np.inf), least]),
        np.concatenate([model.row_upper, most, np.full(len(least), np.inf)]),
    )


def as_problem(
    model: Formulation,
    cost: Floats,
    offset: float,
    added_bounds: Floats,
    rows: sparse.csr_array,
    row_lower: Floats,
    row_upper: Floats,
) -> Problem:
    """With another objective, further rows, and further continuous columns with these bounds (2, k)."""
    y, z, on, minimum = model.switches
    floors, least = _links(model, np.flatnonzero(minimum > 0), minimum)
    closed = sparse.csr_array((np.ones(len(y)), (np.arange(len(y)), y)), (len(y), len(model.cost)))
    own = sparse.vstack([closed, floors, model.matrix], "csr")
    own.resize((own.shape[0], len(cost)))
    return Problem(
        cost,
        sparse.vstack([own, rows]),
        np.concatenate([np.full(len(y), -np.inf), least, model.row_lower, row_lower]),
        np.concatenate([np.zeros(len(y)), np.full(len(least), np.inf), model.row_upper, row_upper]),
        lower=np.append(model.lower, added_bounds[0]),
        upper=np.append(model.upper, added_bounds[1]),
        integer=np.append(model.integer, np.zeros(added_bounds.shape[1], bool)),
        indicators=np.c_[np.arange(len(y)), z, 1 - on],
        offset=offset,
    )
