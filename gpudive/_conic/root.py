"""The continuous relaxation of a conic form, by one warm LP that gets the tangents which its points break."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from gpudive import _native
from gpudive._conic.form import ConicForm
from gpudive._conic.tangents import Tangents
from gpudive._lp import highs
from gpudive._model.types import Floats
from gpudive._quadratic.form import closing_tolerance

_MOST_ROUNDS = 40
_CLOSE_ENOUGH = 3e-3  # The sum of the new tangents' excesses, in units of the cones' sides.
_LEAST_EXCESS = 1e-6
_MOST_SHARE = 0.3  # Of the time that is left.
_FAR = 1e6  # An unbounded LP is solved within these bounds. Its point only shows where tangents are missing.


class ConicRoot(NamedTuple):
    x: Floats  # A point of the tangents' relaxation.
    reduced_costs: Floats  # Of the form's columns.
    rows: sparse.csr_array  # The tangents that bind there.
    bound: float = -np.inf  # On the form's objective.


def _add_rows(solver: Any, rows: sparse.csr_array, are_equations: bool = False) -> None:
    terms, sides = rows[:, :-1], -rows[:, [-1]].toarray().ravel()
    lower = sides if are_equations else np.full(len(sides), -np.inf)
    starts, columns = terms.indptr[:-1].astype(np.int32), terms.indices.astype(np.int32)
    solver.addRows(len(sides), lower, sides, terms.nnz, starts, columns, terms.data)


def solved_root(form: ConicForm, tangents: Tangents, stop: _native.Stop) -> ConicRoot:
    """The last point serves if the LP fails. Call it from a worker thread."""
    model, n = form.model, len(form.model.cost)
    end = stop.elapsed() + _MOST_SHARE * stop.remaining()
    solver = highs.load(_native.lp_for_others(model), stop, presolve="off")
    solver.changeColsCost(
        n, np.arange(n, dtype=np.int32), model.cost / (np.abs(model.cost).max(initial=0) or 1)
    )
    solver.addVars(tangents.added_bounds.shape[1], *tangents.added_bounds)
    _add_rows(solver, tangents.definitions, are_equations=True)
    _add_rows(solver, tangents.budgets)
    first = solver.getNumRow()
    x = tangents.extended(np.clip(0.0, model.lower, model.upper))
    root = ConicRoot(x, model.cost, sparse.csr_array((0, tangents.width)))
    rows, is_capped = root.rows, False
    for _ in range(_MOST_ROUNDS):
        solver.run()
        if solver.getModelStatus() == highs.Status.kUnbounded:
            is_capped = True
            bounds = np.clip([model.lower, model.upper], -_FAR, _FAR)
            solver.changeColsBounds(n, np.arange(n, dtype=np.int32), *bounds)
            solver.run()
        if solver.getModelStatus() != highs.Status.kOptimal:
            return root._replace(rows=rows)
        solution = solver.getSolution()
        x, binding = np.append(solution.col_value, 1), np.flatnonzero(solution.row_dual[first:])
        added = tangents.at(x, _LEAST_EXCESS)
        root = ConicRoot(x, np.array(solution.col_dual[:n]), sparse.vstack([rows[binding], added], "csr"))
        if not is_capped:
            value = model.objective(x[:n])
            root = root._replace(bound=value - closing_tolerance(value) / 2)
        if (added @ x).sum() < _CLOSE_ENOUGH or stop.elapsed() > end or stop.due():
            break
        _add_rows(solver, added)
        rows = sparse.vstack([rows, added], "csr")
    return root
