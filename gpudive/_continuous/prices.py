"""The duals of a problem with one solution's decisions fixed."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from gpudive._continuous.qp import Optimum, Qp, solve_qp
from gpudive._model.check import idle_rows
from gpudive._model.deadline import OutOfTime
from gpudive._model.extended import with_linear_charges, with_rows, with_shortfalls
from gpudive._model.helpers import Helpers
from gpudive._model.problem import Problem
from gpudive._model.row_keys import row_keys
from gpudive._model.tolerances import FEASIBILITY
from gpudive._model.types import Floats

_NOISE = 1e-9  # Of the largest price: what an interior point leaves of a zero.


class Duals(NamedTuple):
    """Changes of the user's objective: per unit of each row's side, and of each variable."""

    rows: Floats
    columns: Floats
    quadratic: Floats  # For each quadratic constraint.


def duals_of(problem: Problem, x: Floats, seconds: float = np.inf) -> Duals:
    """Raises ValueError if the LP or QP has no optimum, and OutOfTime if an LP takes more than `seconds`."""
    if problem._move_charges is not None:
        duals = duals_of(with_linear_charges(problem), with_shortfalls(problem, x), seconds)
        return duals._replace(rows=duals.rows[: len(problem.row_lower)], columns=duals.columns[: len(x)])
    qp, sense = with_decisions_fixed(problem, x), -1.0 if problem.maximize else 1.0
    if qp.Q.nnz:
        optimum = solve_qp(qp, 1e-10) or solve_qp(qp, 1e-7)
    else:
        # HiGHS ties its thread count to the first run in each thread, and the caller's is the user's.
        with ThreadPoolExecutor(1, "gpudive") as thread:
            optimum = thread.submit(_solve_lp, qp, seconds).result()
    if optimum is None:
        cause = "with its decisions fixed, the model was not solved to an optimum"
        if problem.quadratic_constraints:
            cause += ", as happens where a norm is zero and so has no tangent"
        raise ValueError(f"there are no prices: {cause}")
    gradient = qp.cost + qp.Q @ optimum.x
    rows, columns = optimum.prices, gradient - optimum.prices @ qp.matrix
    if qp.Q.nnz:
        noise = _NOISE * np.abs(gradient).max()
        rows, columns = (np.where(np.abs(part) > noise, part, 0) for part in (rows, columns))
    rows, count = sense * rows + 0.0, len(problem.row_lower)
    return Duals(
        rows[:count], sense * columns[: len(x)] + 0.0, rows[count:][: len(problem.quadratic_constraints)]
    )


def by_row_name(problem: Problem, duals: Duals) -> dict[str, float]:
    """The two sides of a range are priced as moving together."""
    named: dict[str, float] = {}
    prices = np.append(duals.rows, duals.quadratic).tolist()
    for i, (key, price) in enumerate(zip(row_keys(problem), prices, strict=True)):
        named[key] = named.get(key, 0.0) + problem._stated_rows.get(i, ("", 1.0))[1] * price
    return named


def _with_tangents(problem: Problem, x: Floats) -> Problem:
    """At an optimum, a convex constraint has the same effect as its tangent."""
    rows = problem.quadratic_constraints
    if not rows:
        return problem
    gradients = sparse.vstack([sparse.csr_array(row.tangent_at(x)[np.newaxis]) for row in rows])
    sides = gradients @ x + [max(row.upper - row.activity(x), 0) for row in rows]
    return with_rows(problem, [row.name for row in rows], gradients, -np.inf, sides)


def with_decisions_fixed(given: Problem, solution: Floats) -> Qp:
    helpers = Helpers(_with_tangents(given, solution))
    problem = helpers.problem
    x = np.append(solution, np.zeros(len(problem.c) - len(solution)))
    for derive in helpers.derivations:
        derive(x)
    is_zero = np.abs(x) <= FEASIBILITY
    is_held = problem.integer | (
        problem.semicontinuous & is_zero & ((problem.lower > 0) | (problem.upper < 0))
    )
    for columns, allowed in problem.cardinality:
        is_held[columns] |= is_zero[columns] & (allowed < len(columns))
    for columns in problem.sos2:
        first = min(int(np.argmin(is_zero[columns])), len(columns) - 2) if len(columns) else 0
        is_held[np.delete(columns, slice(max(first, 0), first + 2))] = True
    row_lower, row_upper = problem.row_lower.copy(), problem.row_upper.copy()
    idle = idle_rows(problem, x)
    row_lower[idle], row_upper[idle] = -np.inf, np.inf
    activity = problem.A @ x
    excess = activity - activity.clip(row_lower, np.maximum(row_upper, row_lower))  # What the check allowed.
    sense = -1.0 if problem.maximize else 1.0
    Q = sparse.csr_array((len(solution),) * 2) if given.Q is None else sense * given.Q
    Q.resize((len(x), len(x)))
    return Qp(
        Q,
        sense * problem.c,
        np.where(is_held, x, np.minimum(problem.lower, x)),
        np.where(is_held, x, np.maximum(problem.upper, x)),
        problem.A,
        row_lower + excess,
        row_upper + excess,
    )


def _solve_lp(lp: Qp, seconds: float) -> Optimum | None:
    if not len(lp.cost):
        return Optimum(lp.cost, np.zeros(len(lp.row_lower)))
    highs, matrix = highspy.Highs(), lp.matrix
    options = {"output_flag": False, "threads": 1, "large_matrix_value": 1e20, "small_matrix_value": 1e-12}
    for name, value in (options | {"time_limit": float(seconds)}).items():
        highs.setOptionValue(name, value)
    largest = np.abs(lp.cost).max()
    scale = 2.0 ** np.ceil(-np.log2(largest)) if 0 < largest < 1 else 1.0  # Its tolerances are absolute.
    highs.passModel(
        len(lp.cost), len(lp.row_lower), matrix.nnz, int(highspy.MatrixFormat.kRowwise), 1, 0.0,
        scale * lp.cost, lp.lower, lp.upper, lp.row_lower, lp.row_upper,
        matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data,
        np.zeros(len(lp.cost), np.int32),
    )  # fmt: skip
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
        raise OutOfTime
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    solution = highs.getSolution()
    return Optimum(np.array(solution.col_value), np.array(solution.row_dual) / scale)
