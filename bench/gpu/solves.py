"""Whole solves: the GPU against the same machine's cores, and those cores by their number."""

import time
from itertools import product
from pathlib import Path
from typing import Any

import gpudive
from bench.gpu.record import Visit
from bench.setting import name_of
from gpudive._bench.metrics import objective_at
from gpudive._kernels.cuda import compiler

_WORKERS = (1, 2, 4, 8, 16)
# These seconds keep the whole visit within eight minutes.
_LIMIT, _LONGEST_DEFAULT_CALL, _ALL_DEVICE_RUNS = 10.0, 12.0, 280.0
_WORKERS_LIMIT, _WORKERS_MODELS = 3.0, 2


def _solved(path: Path, problem: gpudive.Problem, **options: Any) -> dict[str, Any]:
    """Raises if the solution fails the check. A run without a time limit may be cut short."""
    stop = None if "time_limit" in options else lambda progress: progress.seconds > _LONGEST_DEFAULT_CALL
    result = gpudive.solve(problem, stop=stop, **options)
    if result.x is not None and (violations := gpudive.check(problem, result)):
        raise RuntimeError(f"the solution of {path} with {options} fails the check: {violations[0]}")
    call = f"{options['time_limit']:g} s" if "time_limit" in options else f"n_dives={options['n_dives']}"
    return {
        "model": name_of(path),
        "call": call,
        "workers": options.get("workers"),
        "asked for": options["device"],
        "ran on": result.device,
        "objective": result.objective,
        "at half time": objective_at(result.trace, result.seconds / 2),
        "found by": result.solutions[0].move if result.solutions else None,
        "dives": len(result.dives),
        "seconds": result.seconds,
        "ended by": result.stop_reason,
    }


def run_devices(visit: Visit) -> None:
    """With the kernels compiled, as they are from a machine's second run on."""
    for loading in [compiler.load(0, entry) for entry in (compiler.LANES, compiler.SEARCHES)]:
        loading.result()
    table, ends_at = visit.table("solves"), time.perf_counter() + _ALL_DEVICE_RUNS
    problems = {path: gpudive.read(path) for path in visit.models}
    for path, call in product(visit.models, ({"time_limit": _LIMIT}, {"n_dives": 64})):
        if time.perf_counter() > ends_at:
            print(f"No time is left for {name_of(path)} with {call}.")
            continue
        for device in ("cuda", "cpu"):
            table.add(_solved(path, problems[path], device=device, **call))


def run_workers(visit: Visit) -> None:
    """The smallest model gets the default call too."""
    table, limit = visit.table("workers"), {"time_limit": 0.5 if visit.is_rehearsal else _WORKERS_LIMIT}
    runs = [(visit.models[0], {"n_dives": 64}), *product(visit.models[:_WORKERS_MODELS], [limit])]
    for path, call in runs:
        problem = gpudive.read(path)
        for workers in _WORKERS:
            table.add(_solved(path, problem, device="cpu", workers=workers, **call))
