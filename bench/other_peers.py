"""Local-MIP on one core and CP-SAT on two as rivals, on the models that they can take."""

import threading
import time
from pathlib import Path

import numpy as np

from bench.peers import Run, load
from gpudive._model.check import violations, whole_rows
from gpudive._model.errors import import_extra
from gpudive._model.problem import Problem
from gpudive._scip.view import view

NOT_TAKEN: Run = {"trace": [], "seconds": 0.0, "status": "not taken", "rejected": 0}
_POLL_SECONDS = 0.005
_LARGEST_INTEGER = 2**31  # CP-SAT needs bounds, so it gets this one where there is none.


def _is_plain(problem: Problem) -> bool:
    return not (
        problem.semicontinuous.any() or len(problem.indicators) or problem.cardinality or problem.sos2
    )


def _rows(problem: Problem) -> list[tuple[float, float, list[int], list[float]]]:
    starts, columns, values = (
        part.tolist() for part in (problem.A.indptr, problem.A.indices, problem.A.data)
    )
    sides = zip(problem.row_lower.tolist(), problem.row_upper.tolist(), starts, starts[1:], strict=False)
    return [(lower, upper, columns[first:end], values[first:end]) for lower, upper, first, end in sides]


def run_local_mip(path: Path, seed: int, limit: float) -> Run:
    local_mip = import_extra("localmip_py", "bench")
    problem = view(load(path)).problem
    if not _is_plain(problem):
        return NOT_TAKEN
    builder = local_mip.ModelBuilder()
    builder.set_sense(local_mip.Sense.maximize if problem.maximize else local_mip.Sense.minimize)
    builder.set_obj_offset(problem.offset)
    lower, upper = (np.clip(bound, -1e20, 1e20).tolist() for bound in (problem.lower, problem.upper))
    for j, cost in enumerate(problem.c.tolist()):
        kind = local_mip.VarType.general_integer if problem.integer[j] else local_mip.VarType.real
        builder.add_var(f"x{j}", lower[j], upper[j], cost, kind)
    for row_lower, row_upper, columns, values in _rows(problem):
        if columns:  # It refuses an empty row. The check still sees those.
            builder.add_con(max(row_lower, -1e20), min(row_upper, 1e20), columns, values)

    began = time.perf_counter()
    solver = local_mip.LocalMIP(builder.prepare())
    solver.set_random_seed(seed + 1)
    solver.set_log_obj(False)
    solver.set_time_limit(max(limit - (time.perf_counter() - began), 0.01))
    thread = threading.Thread(target=solver.run)
    thread.start()
    trace: list[tuple[float, float]] = []
    running = True
    while running:  # It has no callback for incumbents.
        thread.join(_POLL_SECONDS)
        running = thread.is_alive()
        if solver.is_feasible() and (not trace or solver.get_obj_value() != trace[-1][1]):
            trace.append((time.perf_counter() - began, solver.get_obj_value()))
    rejected = bool(trace) and bool(violations(problem, np.array(solver.get_solution())))
    status = "feasible" if trace else "no solution"
    return {
        "trace": trace,
        "seconds": time.perf_counter() - began,
        "status": status,
        "rejected": int(rejected),
    }


def run_cp_sat(path: Path, seed: int, limit: float) -> Run:
    cp_model = import_extra("ortools.sat.python.cp_model", "bench")
    problem = view(load(path)).problem
    if not (_is_plain(problem) and problem.integer.all() and whole_rows(problem.A, problem.integer).all()):
        return NOT_TAKEN
    model = cp_model.CpModel()
    lower, upper = (
        np.clip(bound, -_LARGEST_INTEGER, _LARGEST_INTEGER) for bound in (problem.lower, problem.upper)
    )
    x = [
        model.new_int_var(int(low), int(high), "")
        for low, high in zip(np.ceil(lower), np.floor(upper), strict=True)
    ]
    for row_lower, row_upper, columns, values in _rows(problem):
        total = cp_model.LinearExpr.weighted_sum([x[j] for j in columns], [int(value) for value in values])
        model.add_linear_constraint(
            total, int(np.ceil(max(row_lower, -(2**60)))), int(np.floor(min(row_upper, 2**60)))
        )
    objective = cp_model.LinearExpr.weighted_sum(x, problem.c.tolist()) + problem.offset
    (model.maximize if problem.maximize else model.minimize)(objective)
    trace: list[tuple[float, float]] = []

    class Watcher(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            trace.append((time.perf_counter() - began, self.objective_value))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = limit
    solver.parameters.num_workers = 2
    solver.parameters.random_seed = seed
    began = time.perf_counter()
    status = solver.status_name(solver.solve(model, Watcher())).lower()
    seconds = time.perf_counter() - began
    rejected = bool(trace) and bool(violations(problem, np.array([solver.value(v) for v in x], float)))
    return {"trace": trace, "seconds": seconds, "status": status, "rejected": int(rejected)}
