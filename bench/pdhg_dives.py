"""What iterations and lanes buy a PDHG dive, on one core. A GPU gives the same plans sooner."""

import time
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np

import gpudive
from bench.setting import Setting, name_of
from gpudive._clock import WorkClock
from gpudive._kernels.cpu_lanes import CpuLanes
from gpudive._model.deadline import NO_LIMIT
from gpudive._model.presolve import Presolved
from gpudive._search.pdhg_dives.dive import PdhgDive, Size
from gpudive._search.pdhg_dives.finishing import finish, keeps_value
from gpudive._search.pdhg_dives.lp import DiveLp
from gpudive._search.shared.lp_points import RootLp
from gpudive._search.shared.root_data import RootData
from gpudive._search.worker import Worker

_SIZES = [Size(iterations) for iterations in (375, 1500, 6000, 24_000, 96_000)]
_SIZES += [Size(iterations, width) for iterations in (1500, 6000) for width in (8, 64)]


def cost_of_dive(root_data: RootData, size: Size, seed: int) -> float | None:
    worker = Worker(RootLp.unsolved(root_data), np.random.default_rng(seed), WorkClock(NO_LIMIT))
    lp, costs = DiveLp(root_data, root_data.subproblem, worker.root_lp.lp_point), []
    for end in filter(None, PdhgDive(lp, CpuLanes(NO_LIMIT), size, seed).stages()):
        report = finish(worker, end, has_floor=False)
        costs += [report.solution.objective] if report.solution else []
        if keeps_value(report, end):
            break
    return min(costs, default=None)


def _rows(path: Path, setting: Setting) -> list[dict[str, Any]]:
    form, rows, slowest = Presolved(gpudive.read(path)), [], {}
    root_data = RootData(form.model, seed=0, probing=True)
    for size in _SIZES:
        if slowest.get(size.width > 1, 0) > setting.seconds:
            continue
        began = time.perf_counter()
        costs = [cost_of_dive(root_data, size, seed) for seed in range(setting.seeds)]
        slowest[size.width > 1] = seconds = (time.perf_counter() - began) / setting.seeds
        found = [form.user_objective(cost) for cost in costs if cost is not None]
        row = {"model": name_of(path), "iterations": size.iterations, "lanes": size.width, "seconds": seconds}
        rows.append(
            row | {"mean objective": mean(found) if found else None, "failed": len(costs) - len(found)}
        )
    return rows


def run(setting: Setting) -> None:
    """Once a dive has taken `--seconds`, the larger ones of its kind are left out."""
    setting.table("pdhg-dives", [row for path in setting.models for row in _rows(path, setting)])
