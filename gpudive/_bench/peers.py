"""SCIP, HiGHS and CP-SAT as rivals. Their clocks start once the model is in memory.

A rival's final solution is checked like gpudive's. A failure is counted, and its objective still stands.
"""

import math
import re
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import highspy
import numpy as np
import pyscipopt
from scipy import sparse

from gpudive._cores import usable_cores
from gpudive._model.check import tidy, violations, whole_rows
from gpudive._model.errors import import_extra
from gpudive._model.problem import Problem
from gpudive._model.tolerances import INFINITY
from gpudive._scip.view import view

BIG_M = 1e5  # For HiGHS, where bounds give none. It is also the most that HiGHS allows an SC variable.

Run = dict[str, Any]

NOT_TAKEN: Run = {"trace": [], "seconds": 0.0, "status": "not taken", "bound": None, "rejected": 0}

_LARGEST_INTEGER = 2**31  # CP-SAT needs bounds, so it gets this one where there is none.
_LOGGED = re.compile(
    r"^.\s*([\d.]+)s\|[^|]*\|[^|]*\|\s*(-?\d\.\d+e[-+]\d+)", re.MULTILINE
)  # Time and primal bound.


def load(path: Path) -> pyscipopt.Model:
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    return model


def maximizes(path: Path) -> bool:
    return load(path).getObjectiveSense() == "maximize"


def scip_accepts(path: Path, write: Callable[[Path], None]) -> bool:
    model = load(path)
    with tempfile.TemporaryDirectory() as folder:
        write(file := Path(folder, "found.sol"))
        return model.checkSol(model.readSolFile(str(file)), printreason=False, original=True)


class _Watcher(pyscipopt.Eventhdlr):
    def __init__(self) -> None:
        self.start = 0.0
        self.trace: list[tuple[float, float]] = []

    def eventinit(self) -> None:
        self.model.catchEvent(pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND, self)

    def eventexec(self, event: Any) -> None:
        self.trace.append(
            (time.perf_counter() - self.start, self.model.getSolObjVal(self.model.getBestSol()))
        )


def run_scip(
    path: Path,
    seed: int,
    limit: float,
    gap: float = 0.0,
    prepare: Callable[[pyscipopt.Model], object] = lambda model: None,
    conclude: Callable[[pyscipopt.Model], Run] = lambda model: {},
    target: float | None = None,
) -> Run:
    """`prepare` gets the model on the run's clock, and `conclude` adds facts of the run at its end.

    The run ends at a solution that is as good as `target`.
    """
    model, watcher = load(path), _Watcher()
    outcome = _scip_outcome(model)
    model.setParams({"limits/time": limit, "randomization/randomseedshift": seed})
    model.setParam("limits/gap", gap / (1 - gap))  # SCIP divides by the smaller of the two values.
    model.setParams({} if target is None else {"limits/primal": target})
    model.includeEventhdlr(watcher, "watcher", "records incumbents")
    watcher.start = time.perf_counter()
    prepare(model)
    model.optimize()
    return (
        {"trace": watcher.trace, "seconds": time.perf_counter() - watcher.start} | outcome() | conclude(model)
    )


def run_concurrent_scip(path: Path, seed: int, limit: float) -> Run:
    """Its solvers tell no event handler of an incumbent. The log has those that they exchange, so they are
    told to do that often."""
    model, cores = load(path), min(usable_cores(), 64)
    outcome = _scip_outcome(model)
    model.setParams({"limits/time": limit, "concurrent/initseed": seed, "parallel/mode": 0})
    model.setParams({"parallel/minnthreads": cores, "parallel/maxnthreads": cores})
    model.setParams({"concurrent/sync/freqinit": 0.1, "concurrent/sync/freqmax": max(limit / 40, 0.1)})
    with tempfile.TemporaryDirectory() as folder:
        model.setLogfile(str(log := Path(folder, "log")))
        began = time.perf_counter()
        model.solveConcurrent()
        seconds = time.perf_counter() - began
        model.setLogfile(None)
        logged = [(float(at), float(value)) for at, value in _LOGGED.findall(log.read_text(errors="replace"))]
    # The log has only seven digits, so its last value gives way to the exact one.
    trace = [point for k, point in enumerate(logged) if not k or point[1] != logged[k - 1][1]]
    if model.getNSols():
        best = model.getSolObjVal(model.getBestSol())
        is_logged = bool(trace) and math.isclose(trace[-1][1], best, rel_tol=1e-6)
        trace.append((min(trace.pop()[0] if is_logged else seconds, limit), best))
    return {"trace": trace, "seconds": seconds} | outcome()


def _scip_outcome(model: pyscipopt.Model) -> Callable[[], Run]:
    """Looks at the model before it is solved, and returns the function that judges it afterwards."""
    seen, variables = view(model), model.getVars()

    def outcome() -> Run:
        best = model.getBestSol() if model.getNSols() else None
        x = None if best is None else np.array([model.getSolVal(best, variables[j]) for j in seen.variables])
        is_rejected = x is not None and bool(violations(seen.problem, tidy(seen.problem, x)))
        return {
            "status": model.getStatus(),
            "bound": _finite(model.getDualbound()),
            "rejected": int(is_rejected),
        }

    return outcome


def _finite(bound: float) -> float | None:
    return bound if abs(bound) < INFINITY else None


def _with_big_m(problem: Problem) -> tuple[sparse.csr_array, np.ndarray, np.ndarray]:
    """SCIP's indicator rows have one side; each is relaxed by its largest violation, or by BIG_M."""
    rows, binaries, values = problem.indicators.T
    sign = np.where(np.isfinite(problem.row_upper[rows]), 1.0, -1.0)
    side = np.where(sign > 0, problem.row_upper[rows], -problem.row_lower[rows])
    terms = (sparse.diags_array(sign) @ problem.A[rows]).tocoo()
    capacity = terms.data * np.where(terms.data > 0, problem.upper[terms.col], problem.lower[terms.col])
    big = np.bincount(terms.row, capacity, len(rows)) - side
    big = sign * np.where(np.isfinite(big), np.maximum(big, 0), BIG_M)
    shift = np.bincount(rows, big * values, len(problem.row_lower))
    added = sparse.csr_array((np.where(values, big, -big), (rows, binaries)), shape=problem.A.shape)
    return problem.A + added, problem.row_lower + shift, problem.row_upper + shift


def run_highs(
    path: Path, seed: int, limit: float, gap: float = 1e-4, threads: int = 1, target: float | None = None
) -> Run:
    """HiGHS keeps the thread count of its first run, so runs that differ in it need processes of their
    own."""
    problem = view(load(path)).problem
    if problem.Q is not None or problem.quadratic_constraints or problem.cardinality or problem.sos2:
        return NOT_TAKEN
    matrix, row_lower, row_upper = _with_big_m(problem)
    upper = np.where(problem.semicontinuous, np.minimum(problem.upper, BIG_M), problem.upper)
    highs = highspy.Highs()
    for name, value in {
        "output_flag": False,
        "threads": threads,
        "time_limit": limit,
        "random_seed": seed,
    }.items():
        highs.setOptionValue(name, value)
    highs.setOptionValue("mip_rel_gap", gap)
    if target is not None:
        highs.setOptionValue("objective_target", target)
    highs.setOptionValue("parallel", "on" if threads > 1 else "choose")
    highs.passModel(
        len(problem.c), matrix.shape[0], matrix.nnz, 2, -1 if problem.maximize else 1, problem.offset,
        problem.c, problem.lower, upper, row_lower, row_upper,
        matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data,
        (problem.integer + 2 * problem.semicontinuous).astype(np.int32),
    )  # fmt: skip
    found = []

    def note(event: Any) -> None:
        x = np.array(event.data_out.mip_solution)[: len(problem.c)]
        found.append((time.perf_counter() - start, event.data_out.objective_function_value, x))

    highs.cbMipImprovingSolution.subscribe(note)
    start = time.perf_counter()
    highs.run()
    if (
        not found and highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    ):  # As for an LP.
        x = np.array(highs.getSolution().col_value)
        found.append((time.perf_counter() - start, highs.getInfo().objective_function_value, x))
    return {
        "seconds": time.perf_counter() - start,
        "trace": [(seconds, objective) for seconds, objective, _ in found],
        "status": highs.modelStatusToString(highs.getModelStatus()).lower(),
        "bound": _finite(highs.getInfo().mip_dual_bound),
        "rejected": sum(bool(violations(problem, x)) for _, _, x in found[-1:]),
    }


def is_plain(problem: Problem) -> bool:
    return not (
        problem.semicontinuous.any()
        or len(problem.indicators)
        or problem.cardinality
        or problem.sos2
        or problem.Q is not None
        or problem.quadratic_constraints
    )


def rows_of(problem: Problem) -> list[tuple[float, float, list[int], list[float]]]:
    starts, columns, values = (
        part.tolist() for part in (problem.A.indptr, problem.A.indices, problem.A.data)
    )
    sides = zip(problem.row_lower.tolist(), problem.row_upper.tolist(), starts, starts[1:], strict=False)
    return [(lower, upper, columns[first:end], values[first:end]) for lower, upper, first, end in sides]


def run_cp_sat(path: Path, seed: int, limit: float) -> Run:
    cp_model = import_extra("ortools.sat.python.cp_model", "bench")
    problem = view(load(path)).problem
    if not (is_plain(problem) and problem.integer.all() and whole_rows(problem.A, problem.integer).all()):
        return NOT_TAKEN
    model = cp_model.CpModel()
    lower, upper = (
        np.clip(bound, -_LARGEST_INTEGER, _LARGEST_INTEGER) for bound in (problem.lower, problem.upper)
    )
    x = [
        model.new_int_var(int(low), int(high), "")
        for low, high in zip(np.ceil(lower), np.floor(upper), strict=True)
    ]
    for row_lower, row_upper, columns, values in rows_of(problem):
        total = cp_model.LinearExpr.weighted_sum([x[j] for j in columns], [int(value) for value in values])
        model.add_linear_constraint(
            total, int(np.ceil(max(row_lower, -(2**60)))), int(np.floor(min(row_upper, 2**60)))
        )
    objective = cp_model.LinearExpr.weighted_sum(x, problem.c.tolist()) + problem.offset
    (model.maximize if problem.maximize else model.minimize)(objective)
    trace: list[tuple[float, float]] = []

    class Watcher(cp_model.CpSolverSolutionCallback):  # type: ignore[name-defined]
        def on_solution_callback(self) -> None:
            trace.append((time.perf_counter() - began, self.objective_value))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = limit
    solver.parameters.num_workers = usable_cores()
    solver.parameters.random_seed = seed
    began = time.perf_counter()
    status = solver.status_name(solver.solve(model, Watcher())).lower()
    seconds = time.perf_counter() - began
    rejected = bool(trace) and bool(violations(problem, np.array([solver.value(v) for v in x], float)))
    return {"trace": trace, "seconds": seconds, "status": status, "bound": None, "rejected": int(rejected)}


def run_parallel_highs(path: Path, seed: int, limit: float) -> Run:
    return run_highs(path, seed, limit, threads=usable_cores())


Solver = Callable[[Path, int, float], Run]  # Takes the model, the seed and the time limit.
ON_ONE_CORE: dict[str, Solver] = {"scip": run_scip, "highs": run_highs}
ON_ALL_CORES: dict[str, Solver] = {
    "scip-concurrent": run_concurrent_scip,
    "highs-parallel": run_parallel_highs,
    "cp-sat": run_cp_sat,
}
