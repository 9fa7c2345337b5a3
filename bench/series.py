"""Re-planning: a Solver against cold starts on series of models, and the tools around it."""

import statistics
import time
from itertools import combinations, pairwise
from pathlib import Path
from typing import Any

import numpy as np

import gpudive
from bench.setting import Setting, name_of
from gpudive._bench import metrics

_SHARE = 0.1  # Of --seconds, for each model of a series.
_CHARGE = 300
_EDITS = 4


def _series(setting: Setting) -> dict[str, list[gpudive.Problem]]:
    """Each folder is one, in the order of its names. Without any, own models get other sides and costs."""
    if setting.folders:
        return {group: list(map(gpudive.read, paths)) for group, paths in setting.sets.items()}
    rng, series = np.random.default_rng(0), {}
    for path in setting.models:
        base, edits = gpudive.read(path), []
        for _ in range(_EDITS):
            sides, costs = (rng.normal(1, 0.02, size) for size in base.A.shape)
            edits.append(
                base.replace(
                    c=costs * base.c, row_lower=sides * base.row_lower, row_upper=sides * base.row_upper
                )
            )
        series[name_of(path)] = edits
    return series


def _average_gaps(problems: list[gpudive.Problem], seeds: int, seconds: float) -> np.ndarray:
    """(cold and warm, runs) from the second model on. Gaps are to the best value of all these runs."""
    traces: list[list[Any]] = [[] for _ in problems]
    for seed in range(seeds):
        solver = gpudive.Solver(seed=seed, time_limit=seconds)
        for k, problem in enumerate(problems):
            warm = solver.solve(problem)
            if k:
                traces[k].append((gpudive.solve(problem, seed=seed, time_limit=seconds).trace, warm.trace))
    gaps = []
    for problem, pairs in zip(problems, traces, strict=True):
        finals = [trace[-1][1] for pair in pairs for trace in pair if trace]
        best = (max if problem.maximize else min)(finals, default=None)
        gaps += [
            [metrics.average_gap(trace, best, seconds, problem.maximize) for trace in pair] for pair in pairs
        ]
    return np.transpose(gaps)


def run(setting: Setting) -> None:
    gaps = {
        name: _average_gaps(problems, setting.seeds, _SHARE * setting.seconds)
        for name, problems in _series(setting).items()
    }
    gaps["all"] = np.hstack(list(gaps.values()))
    scores = {name: list(map(metrics.score, both)) for name, both in gaps.items()}
    rows = [
        {"series": name, "cold score": cold, "Solver's": warm, "ratio": metrics.ratio(warm, cold)}
        for name, (cold, warm) in scores.items()
    ]
    setting.table("series", rows)


def run_changes(setting: Setting) -> None:
    """The decisions that change from one model to the next, with and without `stay_near`."""
    rows = []
    for name, problems in _series(setting).items():
        row: dict[str, Any] = {"series": name}
        for label, charge in (("free", 0), ("near", _CHARGE)):
            counts = []
            for seed in range(setting.seeds):
                solver = gpudive.Solver(seed=seed, time_limit=_SHARE * setting.seconds)
                plans = [solver.solve(problems[0])]
                for problem in problems[1:]:
                    plans.append(solver.solve(problem.stay_near(plans[-1], charge)))
                counts += [len(today.changes(yesterday)) for yesterday, today in pairwise(plans)]
            row[label] = statistics.fmean(counts)
        rows.append(row | {"ratio": metrics.ratio(row["near"], row["free"])})
    setting.table("changes", rows)


def _shortage_first(path: Path, seed: int, seconds: float) -> dict[str, Any]:
    problem = gpudive.read(path)
    is_shortage = problem.c == problem.c.max()
    goals = [gpudive.Objective(is_shortage * 1.0), gpudive.Objective(problem.c * ~is_shortage)]
    alone = gpudive.solve(problem.replace(c=goals[0].c), seed=seed, time_limit=seconds)
    in_order = gpudive.solve(problem.replace(objectives=goals), seed=seed, time_limit=seconds)
    row = {"seed": seed, "shortage alone": alone.objective, "its cost": float(goals[1].c @ alone.x)}
    return row | dict(zip(("shortage in order", "cost in order"), in_order.objectives, strict=True))


def run_goals(setting: Setting) -> None:
    """Shortage first and then cost, against shortage alone. The dearest columns are the shortage."""
    path = setting.one("plan-s-tight", "plan")
    setting.table(
        "goals", [_shortage_first(path, seed, setting.seconds / 2) for seed in range(setting.seeds)]
    )


def run_alternatives(setting: Setting) -> None:
    problem, rows = gpudive.read(setting.one("plan-s", "plan")), []
    for seed in range(setting.seeds):
        found = gpudive.alternatives(problem, 3, within=0.01, seed=seed, time_limit=setting.seconds / 2)
        fewest = min((len(a.changes(b)) for a, b in combinations(found, 2)), default=0)
        rows.append({"seed": seed, "found": len(found), "fewest differing decisions": fewest})
    setting.table("alternatives", rows)


def run_tiny(setting: Setting) -> None:
    """The fixed cost of a call: the median on a model of three variables."""
    problem = gpudive.Problem(
        [2, 3, 9], [[1, 1, 1]], 12, lower=[20, 5, 0], semicontinuous=[True, True, False]
    )
    times = []
    for _ in range(200):
        began = time.perf_counter()
        gpudive.solve(problem)
        times.append(time.perf_counter() - began)
    setting.table("tiny", [{"ms": 1e3 * statistics.median(times)}])
