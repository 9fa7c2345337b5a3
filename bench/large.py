"""Cost, certified gap and peak memory on large models, at a short and at a long limit."""

import resource
from pathlib import Path
from typing import Any

import gpudive
from bench.setting import Setting, name_of
from gpudive._bench.runs import processes


def _measured(path: Path, seed: int, seconds: float) -> dict[str, Any]:
    """The peak is that of the whole process, and includes reading the model."""
    problem = gpudive.read(path)
    result = gpudive.solve(problem, seed=seed, time_limit=seconds)
    row = {"model": name_of(path), "variables": len(problem.c), "seconds": seconds, "seed": seed}
    row |= {"objective": result.objective, "bound": result.bound, "gap %": result.gap and 100 * result.gap}
    return row | {"peak MiB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024}


def run(setting: Setting) -> None:
    limits = setting.seconds / 2, 3 * setting.seconds
    with processes(1) as pool:
        rows = [
            pool.submit(_measured, path, seed, seconds).result()
            for path in setting.models
            for seconds in limits
            for seed in range(setting.seeds)
        ]
    setting.table("large", rows)
