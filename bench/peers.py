"""SCIP and HiGHS as rivals: one core each, clocks starting once the model is in memory.

A rival's final solution is checked like gpudive's. A failure is counted, and its objective still stands.
"""

import ctypes
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import highspy
import numpy as np
import pyscipopt
from scipy import sparse

from gpudive._model.check import violations
from gpudive._model.problem import Problem
from gpudive._model.tolerances import INFINITY
from gpudive._scip import library
from gpudive._scip.view import view

BIG_M = 1e5  # For HiGHS, where bounds give none. It is also the most that HiGHS allows an SC variable.

Run = dict[str, Any]

_LIBRARY = ctypes.CDLL(pyscipopt.scip.__file__)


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
    """Notes each incumbent and its finder, and the state of things at the first branching."""

    def __init__(self) -> None:
        self.start = 0.0
        self.trace: list[tuple[float, float]] = []
        self.finders: list[str | None] = []
        self.root: Run | None = None

    def eventinit(self) -> None:
        self.model.catchEvent(pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND, self)
        self.model.catchEvent(pyscipopt.SCIP_EVENTTYPE.NODEBRANCHED, self)

    def eventexec(self, event: Any) -> None:
        if event.getType() == pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND:
            self.trace.append(
                (time.perf_counter() - self.start, self.model.getSolObjVal(self.model.getBestSol()))
            )
            self.finders.append(_finder(self.model))
        elif self.root is None:
            self.root = self.snapshot()

    def snapshot(self) -> Run:
        objective, finder = (self.trace[-1][1], self.finders[-1]) if self.trace else (None, None)
        return {
            "root_objective": objective,
            "root_finder": finder,
            "at_root": _plug_in_statistics(self.model),
        }


def _scip(function: str, returns: Any, *arguments: Any) -> Any:
    """PySCIPOpt does not say which heuristic found a solution, so this asks the C library."""
    call = _LIBRARY[function]
    call.restype, call.argtypes = (
        returns,
        [ctypes.c_char_p if isinstance(a, bytes) else ctypes.c_void_p for a in arguments],
    )
    return call(*arguments)


def _finder(model: pyscipopt.Model) -> str | None:
    heuristic = _scip(
        "SCIPsolGetHeur", ctypes.c_void_p, _scip("SCIPgetBestSol", ctypes.c_void_p, library.pointer(model))
    )
    return _scip("SCIPheurGetName", ctypes.c_char_p, heuristic).decode() if heuristic else None


def _plug_in_statistics(model: pyscipopt.Model) -> dict[str, Any] | None:
    """What SCIP has counted for gpudive's heuristic, if the model has it."""
    heuristic = _scip("SCIPfindHeur", ctypes.c_void_p, library.pointer(model), b"gpudive")
    if not heuristic:
        return None
    return {
        "calls": _scip("SCIPheurGetNCalls", ctypes.c_longlong, heuristic),
        "found": _scip("SCIPheurGetNSolsFound", ctypes.c_longlong, heuristic),
        "seconds": _scip("SCIPheurGetTime", ctypes.c_double, heuristic),
    }


def run_scip(
    path: Path,
    seed: int,
    limit: float,
    prepare: Callable[[pyscipopt.Model], object] | None = None,
    gap: float = 0.0,
) -> Run:
    model = load(path)
    seen, variables = view(model), model.getVars()
    model.setParams({"limits/time": limit, "randomization/randomseedshift": seed})
    model.setParam("limits/gap", gap / (1 - gap))  # SCIP divides by the smaller of the two values.
    watcher = _Watcher()
    model.includeEventhdlr(watcher, "watcher", "records incumbents")
    watcher.start = time.perf_counter()
    if prepare:
        prepare(model)
    model.optimize()
    seconds = time.perf_counter() - watcher.start
    best = model.getBestSol() if model.getNSols() else None
    x = None if best is None else np.array([model.getSolVal(best, variables[j]) for j in seen.variables])
    return (watcher.root or watcher.snapshot()) | {
        "trace": watcher.trace,
        "seconds": seconds,
        "status": model.getStatus(),
        "bound": _finite(model.getDualbound()),
        "rejected": int(x is not None and bool(violations(seen.problem, x))),
        "at_end": _plug_in_statistics(model),
    }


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


def run_highs(path: Path, seed: int, limit: float, gap: float = 1e-4) -> Run:
    problem = view(load(path)).problem
    matrix, row_lower, row_upper = _with_big_m(problem)
    upper = np.where(problem.semicontinuous, np.minimum(problem.upper, BIG_M), problem.upper)
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "time_limit": limit, "random_seed": seed}.items():
        highs.setOptionValue(name, value)
    highs.setOptionValue("mip_rel_gap", gap)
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
    return {
        "seconds": time.perf_counter() - start,
        "trace": [(seconds, objective) for seconds, objective, _ in found],
        "status": highs.modelStatusToString(highs.getModelStatus()).lower(),
        "bound": _finite(highs.getInfo().mip_dual_bound),
        "rejected": sum(bool(violations(problem, x)) for _, _, x in found[-1:]),
    }
