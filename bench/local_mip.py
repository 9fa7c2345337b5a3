"""Local-MIP as a rival on one core, on the models that it can take."""

import threading
import time
from pathlib import Path

import numpy as np

from gpudive._bench.peers import NOT_TAKEN, Run, is_plain, load, rows_of
from gpudive._model.check import violations
from gpudive._model.errors import import_extra
from gpudive._scip.view import view

_POLL_SECONDS = 0.005


def run_local_mip(path: Path, seed: int, limit: float) -> Run:
    local_mip = import_extra("localmip_py", "bench")
    problem = view(load(path)).problem
    if not is_plain(problem):
        return NOT_TAKEN
    builder = local_mip.ModelBuilder()
    builder.set_sense(local_mip.Sense.maximize if problem.maximize else local_mip.Sense.minimize)
    builder.set_obj_offset(problem.offset)
    lower, upper = (np.clip(bound, -1e20, 1e20).tolist() for bound in (problem.lower, problem.upper))
    for j, cost in enumerate(problem.c.tolist()):
        kind = local_mip.VarType.general_integer if problem.integer[j] else local_mip.VarType.real
        builder.add_var(f"x{j}", lower[j], upper[j], cost, kind)
    for row_lower, row_upper, columns, values in rows_of(problem):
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
