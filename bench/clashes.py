"""`explain` against HiGHS's `getIis`, on models that one mistyped side has made infeasible."""

import time
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import highspy
import numpy as np

import gpudive
from bench.setting import Setting, name_of
from gpudive._model.errors import without_warnings

_TRIES = 5
# From the LP, and then made irreducible.
_STRATEGY = int(highspy.IisStrategy.kIisStrategyFromLp) | int(highspy.IisStrategy.kIisStrategyIrreducible)


def _mistyped(path: Path, seed: int) -> gpudive.Problem | None:
    """Its LP with one side a thousand times too large, if that makes it infeasible."""
    problem, rng = gpudive.read(path), np.random.default_rng(seed)
    if problem.semicontinuous.any() or len(problem.indicators) or problem.cardinality or problem.sos2:
        return None
    for row in rng.permutation(np.flatnonzero(problem.row_lower > 0))[:_TRIES]:
        factors = np.where(np.arange(len(problem.row_lower)) == row, 1000.0, 1.0)
        sides = {"row_lower": factors * problem.row_lower, "row_upper": factors * problem.row_upper}
        broken = problem.replace(integer=False, **sides)
        if gpudive.solve(broken, time_limit=5).status == "infeasible":
            return broken
    return None


def _row(path: Path, seed: int, setting: Setting) -> dict[str, Any] | None:
    problem, written = _mistyped(path, seed), setting.out / "mistyped.mps"
    if problem is None:
        return None
    with without_warnings():  # About names that the format cannot hold.
        problem.write(written)
    clash, peer = gpudive.explain(problem, setting.seconds), highspy.Highs()
    options = {"output_flag": False, "iis_strategy": _STRATEGY, "iis_time_limit": float(setting.seconds)}
    for name, value in options.items():
        peer.setOptionValue(name, value)
    peer.readModel(str(written))
    began = time.perf_counter()
    _, iis = peer.getIis()
    seconds = time.perf_counter() - began
    if not len(iis.row_index_) or not clash.rows:
        return None
    row = {"model": name_of(path), "seed": seed, "rows": len(clash.rows), "HiGHS's": len(iis.row_index_)}
    return row | {"seconds": clash.seconds, "its seconds": seconds}


def run(setting: Setting) -> None:
    rows = [row for path in setting.models for k in range(setting.seeds) if (row := _row(path, k, setting))]
    columns = ("rows", "HiGHS's", "seconds", "its seconds") if rows else ()
    means = {column: geometric_mean(row[column] for row in rows) for column in columns}
    setting.table("clashes", [*rows, {"model": "geometric mean"} | means])
