"""The two QPs of a convex form: with its integers held, and with them relaxed."""

import threading

import numpy as np
from scipy import sparse

from gpudive import _native
from gpudive._continuous.qp import Optimum, Qp, solve_qp
from gpudive._model.links import with_links
from gpudive._model.types import Floats
from gpudive._quadratic.form import ConvexForm

_POLL_SECONDS = 0.01
_AT_BOUND = 1e-9  # An interior point never quite gets there.


def _solve_in_time(qp: Qp, tolerance: float, stop: _native.Stop) -> Optimum | None:
    """PIQP cannot be interrupted, so it is left to end by itself."""
    answers: list[Optimum | None] = []
    thread = threading.Thread(target=lambda: answers.append(solve_qp(qp, tolerance)), name="gpudive-qp")
    thread.start()
    while thread.is_alive() and not stop.due():
        thread.join(_POLL_SECONDS)
    return answers[0] if answers else None


def refitted(form: ConvexForm, x: Floats, stop: _native.Stop) -> Floats | None:
    """The best point with the same decisions."""
    model = form.model
    lower, upper = (np.where(model.integer, x.round(), bound) for bound in (model.lower, model.upper))
    y, z, on, minimum = model.switches
    is_on = x[z].round() == on
    np.maximum.at(lower, y[is_on], minimum[is_on])
    upper[y[~is_on]] = 0
    qp = Qp(form.Q, model.cost, lower, upper, model.matrix, model.row_lower, model.row_upper)
    solved = _solve_in_time(qp, 1e-9, stop)
    if solved is None:
        return None
    return np.where(
        solved.x - lower < _AT_BOUND, lower, np.where(upper - solved.x < _AT_BOUND, upper, solved.x)
    )


def relaxed(form: ConvexForm, stop: _native.Stop) -> Floats | None:
    model = form.model
    matrix, row_lower, row_upper = with_links(model)
    qp = Qp(form.Q, model.cost, model.lower, model.upper, sparse.csr_array(matrix), row_lower, row_upper)
    solved = _solve_in_time(qp, 1e-6, stop)
    return solved.x if solved else None
