"""gpudive's PDHG beside HiGHS's hipdlp and OR-Tools' PDLP, on the largest root LPs and on one core."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from bench.setting import Setting, name_of
from gpudive import _native
from gpudive._bench import peers
from gpudive._bench.metrics import shifted_geometric_mean
from gpudive._lp import highs
from gpudive._model.errors import import_extra
from gpudive._model.presolve import Presolved
from gpudive._scip.view import view
from gpudive._search.shared.root_data import RootData

_TOLERANCE = 1e-3  # On the relative primal error, dual error and gap, as each solver measures them.
_ROOTS = 8


def _own(lp: _native.Relaxation, limit: float) -> bool:
    return _native.Pdhg(lp, np.zeros(0), np.zeros(0)).run(
        10**9, _TOLERANCE, _native.Stop(limit), _native.ThreadPool(0)
    )


def _hipdlp(lp: _native.Relaxation, limit: float) -> bool:
    options: dict[str, Any] = {"solver": "hipdlp", "presolve": "off", "kkt_tolerance": _TOLERANCE}
    solver = highs.load(lp, _native.Stop(limit), pdlp_optimality_tolerance=_TOLERANCE, **options)
    solver.run()
    # HiGHS calls a converged point unknown if it misses the absolute tolerances of its own check.
    return solver.getModelStatus() in (highs.Status.kOptimal, highs.Status.kUnknown)


def _pdlp(lp: _native.Relaxation, limit: float) -> bool:
    pdlp = import_extra("ortools.pdlp.python.pdlp", "bench")
    parameters = import_extra("ortools.pdlp.solvers_pb2", "bench").PrimalDualHybridGradientParams()
    criteria = parameters.termination_criteria
    criteria.simple_optimality_criteria.eps_optimal_relative = _TOLERANCE
    criteria.simple_optimality_criteria.eps_optimal_absolute = _TOLERANCE
    criteria.time_sec_limit = limit
    parameters.num_threads = 1
    program = pdlp.QuadraticProgram()
    program.objective_vector = lp.cost
    # OR-Tools takes only a writeable matrix, and the relaxation's arrays are read-only.
    shape = lp.rows, len(lp.cost)
    program.constraint_matrix = sparse.csc_matrix((lp.value, lp.index, lp.start), shape, copy=True)
    program.constraint_lower_bounds, program.constraint_upper_bounds = lp.row_lower, lp.row_upper
    program.variable_lower_bounds, program.variable_upper_bounds = lp.lower, lp.upper
    reasons = import_extra("ortools.pdlp.solve_log_pb2", "bench")
    log = pdlp.primal_dual_hybrid_gradient(program, parameters).solve_log
    return log.termination_reason == reasons.TERMINATION_REASON_OPTIMAL


def _seconds(
    solve: Callable[[_native.Relaxation, float], bool], lp: _native.Relaxation, limit: float
) -> float:
    """A solve that does not converge counts as the limit."""
    began = time.perf_counter()
    return min(time.perf_counter() - began, limit) if solve(lp, limit) else limit


def run(setting: Setting) -> None:
    roots = {
        name_of(path): RootData(Presolved(view(peers.load(path)).problem).model, 0).relaxation
        for path in setting.models
    }
    solvers = {"gpudive": _own, "hipdlp": _hipdlp, "pdlp": _pdlp}
    rows: list[dict[str, Any]] = [
        {"model": name}
        | {solver: _seconds(solve, roots[name], setting.seconds) for solver, solve in solvers.items()}
        for name in sorted(roots, key=lambda name: -roots[name].size)[:_ROOTS]
    ]
    for row in rows:
        row["faster peer"] = min(row["hipdlp"], row["pdlp"])
    means = {key: shifted_geometric_mean(row[key] for row in rows) for key in (*solvers, "faster peer")}
    setting.table("pdhg", [*rows, {"model": "mean"} | means])
