"""Runs of SCIP that also note what the plug-in has done, by the end of the root and by the end."""

import ctypes
from pathlib import Path
from typing import Any

import pyscipopt

import gpudive
from gpudive._bench import peers
from gpudive._bench.peers import Run
from gpudive._scip import library

_LIBRARY = ctypes.CDLL(pyscipopt.scip.__file__)


def run_scip(path: Path, seed: int, limit: float, with_plug_in: bool = False) -> Run:
    watcher = _RootWatcher()

    def prepare(model: pyscipopt.Model) -> None:
        model.includeEventhdlr(watcher, "root", "records the first branching")
        if with_plug_in:
            gpudive.include_heuristic(model, seed=seed, workers=1)

    def conclude(model: pyscipopt.Model) -> Run:
        return (watcher.root or _snapshot(model)) | {"at_end": _plug_in_statistics(model)}

    return peers.run_scip(path, seed, limit, prepare=prepare, conclude=conclude)


class _RootWatcher(pyscipopt.Eventhdlr):
    root: Run | None = None

    def eventinit(self) -> None:
        self.model.catchEvent(pyscipopt.SCIP_EVENTTYPE.NODEBRANCHED, self)

    def eventexec(self, event: Any) -> None:
        self.root = self.root or _snapshot(self.model)


def _snapshot(model: pyscipopt.Model) -> Run:
    has_solution = model.getNSols() > 0
    return {
        "root_objective": model.getSolObjVal(model.getBestSol()) if has_solution else None,
        "root_finder": _finder(model) if has_solution else None,
        "at_root": _plug_in_statistics(model),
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
