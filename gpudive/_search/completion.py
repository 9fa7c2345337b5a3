"""The one way to complete a point: to find the best continuous columns for its integers."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpudive import _native
from gpudive._kernels import layout
from gpudive._kernels.tables import Subproblem
from gpudive._lp import highs
from gpudive._lp.pdhg import FINISHED, LpPoint, PdhgLp
from gpudive._model.types import Floats
from gpudive._search.shared.pool import Solution
from gpudive._search.worker import Worker

# Before an exact solve, PDHG gets this share of its work, and iterations within this range. Each saves
# pivots, but ever fewer.
_PDHG_SHARE = 0.3
_EXACT_ITERATIONS = (400, 2000)
_SIMPLEX_WORK = 1e4  # The own simplex gets so many microseconds, which suffice for an easy LP.
_SIMPLEX_WORK_PER_LINE = 1.5  # It gets so many more for each row and column.
_LARGEST_FOR_SIMPLEX = 100_000  # With more rows and columns, its first factorisation alone takes too long.
_LARGEST_FOR_HIGHS = 40_000  # With more rows and columns, PDHG is the quicker way to a feasible point.
_LEAST_HIGHS_PIVOTS = 1000  # HiGHS gets so many pivots, and one for every other row.
_MOST_HIGHS_SECONDS = 2.0  # On a dense factorisation, even those pivots could take the whole run.
# PDHG's iterations towards feasibility at a time: enough for its prices to point along a proof.
_TIME_SLICE = 280
_MOST_TIME_SLICES = 16  # More of them complete a few more points, and waste more on infeasible LPs.
_LEAST_PROGRESS = 0.7  # A time slice that leaves more of the violation suggests that there is no solution.
_NEARLY_FEASIBLE = 2e-3  # At this relative error, PDHG may have stalled on an LP that has a solution.
USUAL_ITERATIONS = 80  # PDHG's on the cost, before simplex takes over from its point.
_NOISE_AROUND_ZERO = 1e-11  # What an LP leaves on a switch without flow.


class Completed(NamedTuple):
    solution: Solution | None
    lp_point: LpPoint
    proof: Floats | None = None  # (m,) Row prices that come near to showing that there is no solution.


def checked(worker: Worker, x: Floats) -> Solution | None:
    """`x` without the integers that it does not need, if it is feasible."""
    root_data, x = worker.root_data, x.copy()
    worker.clock.work += 20 + root_data.model.matrix.nnz / 100
    if not _native.trim(root_data.kernel_model.table, root_data.lower, root_data.upper, x):
        return None
    return Solution(x, root_data.model.objective(x))


def complete_point(worker: Worker, x: Floats, iterations: int = 0, start: LpPoint | None = None) -> Completed:
    """Holds the integers of `x`. PDHG takes its prices from `start`, or else from the root LP."""
    root_data, integer = worker.root_data, worker.root_data.model.integer
    lower, upper = np.where(integer, x, root_data.lower), np.where(integer, x, root_data.upper)
    return complete(worker, lower, upper, replace(start or worker.root_lp.lp_point, x=x), iterations)


def complete(worker: Worker, lower: Floats, upper: Floats, start: LpPoint, iterations: int) -> Completed:
    """Within bounds that fix every integer. The own simplex, PDHG and HiGHS try in turn until one decides.

    `iterations` is what PDHG may spend on the cost before that. A start that is nearly a solution needs none.
    """
    subproblem = worker.within(lower.copy(), upper.copy(), start.x, scope=layout.SWITCHES)
    if subproblem is None or not len(subproblem.free):
        return Completed(None if subproblem is None else checked(worker, subproblem.lower), start)
    if worker.stop.due():  # On a huge model, setting up the LP alone takes most of a second.
        return Completed(None, start)
    lp = worker.root_data.relax(subproblem, start.cuts)
    if lp.infeasible or worker.stop.due():
        return Completed(None, start)
    if not iterations:
        status, x = _by_simplex(worker, lp, lp.crash(subproblem.current))
        if x is None and status != layout.INFEASIBLE:
            x = _by_highs(worker, lp)
        if x is not None or status == layout.INFEASIBLE:
            return Completed(_solution(worker, subproblem, lp, x), start)
    return _from_pdhg(worker, subproblem, lp, start, iterations or USUAL_ITERATIONS)


def best_quantities(worker: Worker, x: Floats, start: LpPoint, work: float) -> tuple[Solution | None, bool]:
    """For the integers of the solution `x`: by PDHG, and then by so many microseconds of simplex.

    Also returns whether the LP was solved. If it was not, the solution is PDHG's, and may be dearer than `x`.
    """
    root_data, integer = worker.root_data, worker.root_data.model.integer
    lower, upper = np.where(integer, x, root_data.lower), np.where(integer, x, root_data.upper)
    subproblem = worker.within(lower, upper, x, scope=layout.SWITCHES)
    if subproblem is None or not len(subproblem.free):
        return checked(worker, x), subproblem is not None
    if worker.stop.due() or (lp := root_data.relax(subproblem)).infeasible:
        return None, False
    pdhg_lp = worker.pdhg_lp(subproblem, replace(start, x=x), lp)
    affordable = _PDHG_SHARE * work / pdhg_lp.solver.tables.microseconds_per_iteration
    worker.iterate(pdhg_lp, int(np.clip(affordable, *_EXACT_ITERATIONS)), FINISHED)
    if pdhg_lp.has_run_off() or worker.stop.due():
        return None, False
    basis = _native.guess_basis(lp, pdhg_lp.solver.primal(), pdhg_lp.solver.dual())
    status, values = _by_simplex(worker, lp, basis, work)
    if values is None and not worker.stop.due():
        values = _by_pdhg(worker, pdhg_lp, _MOST_TIME_SLICES)
    return _solution(worker, subproblem, lp, values), status == layout.SOLVED


def _from_pdhg(
    worker: Worker, subproblem: Subproblem, lp: _native.Relaxation, start: LpPoint, iterations: int
) -> Completed:
    pdhg_lp = worker.pdhg_lp(subproblem, start, lp)
    worker.iterate(pdhg_lp, iterations, FINISHED)
    lp_point = pdhg_lp.lp_point()
    if pdhg_lp.has_run_off():
        pdhg_lp = worker.pdhg_lp(subproblem, start, lp)
    solver = pdhg_lp.solver
    status, x = _by_simplex(worker, lp, _native.guess_basis(lp, solver.primal(), solver.dual()))
    if x is None:
        x = _by_pdhg(worker, pdhg_lp, 1 if status == layout.INFEASIBLE else _MOST_TIME_SLICES)
    if x is None and status == layout.INTERRUPTED and solver.primal_error < _NEARLY_FEASIBLE:
        x = _by_highs(worker, lp)
    if x is None:
        proof = pdhg_lp.lp_point().prices[: len(worker.root_data.model.row_lower)]
        return Completed(None, lp_point, proof)
    return Completed(_solution(worker, subproblem, lp, x), lp_point)


def _by_simplex(
    worker: Worker, lp: _native.Relaxation, basis: _native.Basis, work: float | None = None
) -> tuple[int, Floats | None]:
    """On an unbounded LP, it ends at a vertex, which is a solution too. By default it makes a short try."""
    if work is None:
        if lp.size > _LARGEST_FOR_SIMPLEX:
            return layout.INTERRUPTED, None
        work = _SIMPLEX_WORK + _SIMPLEX_WORK_PER_LINE * lp.size
    with worker.clock.timing("lp"):
        solved = _native.Completion(lp, basis, worker.stop, work)
    worker.clock.work += solved.work
    return solved.status, solved.x if solved.status in (layout.SOLVED, layout.UNBOUNDED) else None


def _by_highs(worker: Worker, lp: _native.Relaxation) -> Floats | None:
    if lp.size > _LARGEST_FOR_HIGHS or worker.stop.due():
        return None
    pivots = _LEAST_HIGHS_PIVOTS + lp.rows // 2
    seconds = worker.clock.real_limit(_MOST_HIGHS_SECONDS)
    with worker.clock.timing("lp"):
        solver = highs.load(
            lp, worker.stop, presolve="on", simplex_iteration_limit=pivots, time_limit=seconds
        )
        solver.run()
    worker.clock.work += 10 * lp.size + max(solver.getInfo().simplex_iteration_count, 0) * highs.pivot_work(
        lp
    )
    return highs.values(solver) if solver.getModelStatus() == highs.Status.kOptimal else None


def _by_pdhg(worker: Worker, pdhg_lp: PdhgLp, time_slices: int) -> Floats | None:
    """Goes on from time slice to time slice while the violations shrink."""
    solver, error = pdhg_lp.solver, np.inf
    for _ in range(time_slices):
        with worker.clock.timing("pdhg"):
            x = solver.make_feasible(pdhg_lp.lp, _TIME_SLICE, worker.stop, worker.thread_pool)
        worker.clock.work += solver.iterations * solver.tables.microseconds_per_iteration
        if pdhg_lp.has_run_off():
            return None
        if x is not None or solver.primal_error > _LEAST_PROGRESS * error:
            return x
        error = solver.primal_error
    return None


def _solution(
    worker: Worker, subproblem: Subproblem, lp: _native.Relaxation, x: Floats | None
) -> Solution | None:
    if x is None:
        return None
    model, columns = worker.root_data.model, subproblem.free[lp.position]
    point = subproblem.lower.copy()
    point[columns] = np.clip(x, model.lower[columns], model.upper[columns])
    point[np.abs(point) < _NOISE_AROUND_ZERO] = 0
    return checked(worker, point)
