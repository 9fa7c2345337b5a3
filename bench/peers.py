"""SCIP and HiGHS as rivals: one core each, clocks starting once the model is in memory."""

import json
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
from gpudive._readers.scip import view

BIG_M = 1e5  # For HiGHS, where bounds give none. It is also the most that HiGHS allows an SC variable.

Run = dict[str, Any]


def load(path: Path) -> pyscipopt.Model:
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    return model


class _Watcher(pyscipopt.Eventhdlr):
    """Notes each incumbent, and the one held when the first child node is reached."""

    def __init__(self) -> None:
        self.start = 0.0
        self.trace: list[tuple[float, float]] = []
        self.after_root: int | None = None

    def eventinit(self) -> None:
        self.model.catchEvent(pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND, self)
        self.model.catchEvent(pyscipopt.SCIP_EVENTTYPE.NODEBRANCHED, self)

    def eventexec(self, event: Any) -> None:
        if event.getType() == pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND:
            self.trace.append((time.perf_counter() - self.start, self.model.getSolObjVal(self.model.getBestSol())))
        elif self.after_root is None:
            self.after_root = len(self.trace)


def aggressive(model: pyscipopt.Model) -> None:
    model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.AGGRESSIVE)


def indicator_diving_alone(model: pyscipopt.Model) -> None:
    model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
    model.setParam("heuristics/indicatordiving/freq", 0)


def run_scip(
    path: Path, seed: int, limit: float, prepare: Callable[[pyscipopt.Model], object] | None = None
) -> Run:
    model = load(path)
    seen = view(model)
    model.setParams({"limits/time": limit, "randomization/randomseedshift": seed, "limits/maxsol": 1000})
    watcher = _Watcher()
    model.includeEventhdlr(watcher, "watcher", "records incumbents")
    watcher.start = time.perf_counter()
    if prepare:
        prepare(model)
    model.optimize()
    seconds = time.perf_counter() - watcher.start
    variables = model.getVars()
    variables = [variables[j] for j in seen.variables]
    traced = {objective for _, objective in watcher.trace}
    rejected = sum(
        bool(violations(seen.problem, np.array([model.getSolVal(solution, v) for v in variables])))
        for solution in model.getSols()
        if model.getSolObjVal(solution) in traced
    )
    at_root = watcher.trace[: watcher.after_root]
    return {
        "trace": watcher.trace,
        "seconds": seconds,
        "status": model.getStatus(),
        "rejected": rejected,
        "root_objective": at_root[-1][1] if at_root else None,
        "heuristics": _heuristics(model),
    }


def _heuristics(model: pyscipopt.Model) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        model.writeStatisticsJson(f"{folder}/statistics.json")
        plugins = json.loads(Path(folder, "statistics.json").read_text())["heuristics"]["plugins"]
    return {name: plugins[name] for name in ("indicatordiving", "gpudive") if name in plugins}


def _with_big_m(problem: Problem) -> tuple[sparse.csr_array, np.ndarray, np.ndarray]:
    """SCIP's indicator rows have one side; each is relaxed by its largest violation, or by BIG_M."""
    rows, binaries, values = problem.indicators.T
    sign = np.where(np.isfinite(problem.row_upper[rows]), 1.0, -1.0)
    side = np.where(sign > 0, problem.row_upper[rows], -problem.row_lower[rows])
    terms = (sparse.diags_array(sign) @ problem.A[rows]).tocoo()
    reach = terms.data * np.where(terms.data > 0, problem.upper[terms.col], problem.lower[terms.col])
    big = np.bincount(terms.row, reach, len(rows)) - side
    big = sign * np.where(np.isfinite(big), np.maximum(big, 0), BIG_M)
    shift = np.bincount(rows, big * values, len(problem.row_lower))
    added = sparse.csr_array((np.where(values, big, -big), (rows, binaries)), shape=problem.A.shape)
    return problem.A + added, problem.row_lower + shift, problem.row_upper + shift


def run_highs(path: Path, seed: int, limit: float) -> Run:
    problem = view(load(path)).problem
    matrix, row_lower, row_upper = _with_big_m(problem)
    upper = np.where(problem.semicontinuous, np.minimum(problem.upper, BIG_M), problem.upper)
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "time_limit": limit, "random_seed": seed}.items():
        highs.setOptionValue(name, value)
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
        "rejected": sum(bool(violations(problem, x)) for _, _, x in found),
    }
