"""Seconds until each solver has shown its solution to be within 1%."""

from pathlib import Path

import numpy as np

from bench.runs import CERTIFIED, Runs
from bench.setting import Setting, name_of
from gpudive._bench.metrics import ratio, shifted_geometric_mean
from gpudive._result.result import relative_gap

_SOLVERS = ("gpudive", "scip", "highs")
_MISS = 2  # Time limits.


def _seconds(runs: Runs, solver: str, path: Path) -> list[float]:
    limit, seconds = runs.setting.seconds, []
    for run in runs.of(f"{solver}-to-gap", path):
        gap = relative_gap(run["trace"][-1][1] if run["trace"] else None, run["bound"])
        is_proved = run["status"] == "optimal" or (gap is not None and gap <= CERTIFIED * (1 + 1e-6))
        seconds.append(run["seconds"] if is_proved and run["seconds"] <= limit else _MISS * limit)
    return seconds


def run(setting: Setting) -> None:
    runs = Runs(setting, [f"{solver}-to-gap" for solver in _SOLVERS])
    # (models, solvers, seeds)
    seconds = np.array([[_seconds(runs, solver, path) for solver in _SOLVERS] for path in setting.models])
    rows = [
        {"model": name_of(path)} | dict(zip(_SOLVERS, own.mean(axis=1).tolist(), strict=True))
        for path, own in zip(setting.models, seconds, strict=True)
    ]
    setting.table("certify-models", rows)
    certified = seconds[(seconds <= setting.seconds).any(axis=(1, 2))]
    own = shifted_geometric_mean(certified[:, 0].ravel())
    peer = shifted_geometric_mean(certified[:, 1:].min(axis=1).ravel())
    summary = {"models": len(certified), "gpudive s": own, "better peer s": peer, "ratio": ratio(own, peer)}
    setting.table("certify", [summary])
