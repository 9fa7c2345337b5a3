"""The search without each of its parts, on one core for each run."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import gpudive
from bench import peers
from bench.metrics import ratio, shifted_geometric_mean
from bench.runs import Runs, described, require_feasible
from bench.setting import Setting
from gpudive import _native
from gpudive._api import solve_problem
from gpudive._options import Features, Options

_PARTS = [part for part, on in vars(Features()).items() if on is True]
VARIANTS = {
    "everything": Features(),
    **{f"no-{part.replace('_', '-')}": replace(Features(), **{part: False}) for part in _PARTS},
}


def solve(features: Features, path: Path, seed: int, limit: float) -> peers.Run:
    problem = gpudive.read(path)
    result = solve_problem(problem, Options(None, seed, limit, 1, features=features), _native.Stop(limit))
    require_feasible(path, result)
    return described(result) | {"seconds": result.seconds}


def run(setting: Setting) -> None:
    runs = Runs(setting, VARIANTS, {name: partial(solve, features) for name, features in VARIANTS.items()})
    setting.table("ablation-runs", runs.records(), show=False)

    def integral(variant: str) -> float:
        return shifted_geometric_mean(
            value for path in setting.models for value in runs.integrals(variant, path)
        )

    rows = [
        {
            "variant": variant,
            "mean gap %": 100 * float(np.mean([runs.gaps(variant, path) for path in setting.models])),
            "PI ratio": ratio(integral(variant), integral("everything")),
            "runs without a solution": sum(
                not r["trace"] for path in setting.models for r in runs.of(variant, path)
            ),
        }
        for variant in VARIANTS
    ]
    setting.table("ablation", rows)
