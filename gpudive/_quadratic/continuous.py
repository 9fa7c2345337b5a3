"""The two QPs of a convex form: with its integers held, and with them relaxed."""

import numpy as np
from scipy import sparse

from gpudive import _native
from gpudive._continuous.qp import Qp, solve_qp_in_time
from gpudive._model.formulation import Formulation
from gpudive._model.links import with_links
from gpudive._model.types import Floats
from gpudive._quadratic.form import ConvexForm

_AT_BOUND = 1e-9  # An interior point never quite gets there.


def bounds_with_decisions(model: Formulation, x: Floats) -> tuple[Floats, Floats]:
    """Those that hold the integers of `x`, with what their switches then say."""
    lower, upper = (np.where(model.integer, x.round(), bound) for bound in (model.lower, model.upper))
    y, z, on, minimum = model.switches
    is_on = x[z].round() == on
    np.maximum.at(lower, y[is_on], minimum[is_on])
    upper[y[~is_on]] = 0
    return lower, upper


def refitted(form: ConvexForm, x: Floats, stop: _native.Stop) -> Floats | None:
    """The best point with the same decisions."""
    model = form.model
    lower, upper = bounds_with_decisions(model, x)
    qp = Qp(form.Q, model.cost, lower, upper, model.matrix, model.row_lower, model.row_upper)
    solved = solve_qp_in_time(qp, 1e-9, stop)
    if solved is None:
        return None
    return np.where(
        solved.x - lower < _AT_BOUND, lower, np.where(upper - solved.x < _AT_BOUND, upper, solved.x)
    )


def relaxed(form: ConvexForm, stop: _native.Stop) -> Floats | None:
    model = form.model
    matrix, row_lower, row_upper = with_links(model)
    qp = Qp(form.Q, model.cost, model.lower, model.upper, sparse.csr_array(matrix), row_lower, row_upper)
    solved = solve_qp_in_time(qp, 1e-5, stop)
    return solved.x if solved else None
