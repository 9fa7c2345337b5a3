"""gpudive on all cores against SCIP and HiGHS on one core each, and against peers that have all cores too."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from bench import pictures
from bench.runs import Runs
from bench.setting import Setting, is_held_out, name_of
from gpudive._bench.metrics import ratio, score, shifted_geometric_mean
from gpudive._bench.peers import NOT_TAKEN, ON_ALL_CORES, ON_ONE_CORE

_DEFAULTS = ("scip", "highs")
_BETTER = "better peer"  # Of the two defaults: for each model, seed and measure, the one that does better.
_BEHIND = 1e-3


def run(setting: Setting, solvers: tuple[str, ...] = ()) -> None:
    runs = Runs(setting, ["gpudive", *_DEFAULTS, *solvers])
    setting.table("race-runs", runs.records(), show=False)
    setting.table("race-models", [_model_row(runs, path) for path in setting.models])
    entrants = [*runs.solvers, _BETTER]
    groups = _with_held_out(setting)
    setting.table(
        "race",
        [{"set": group} | _summary(runs, groups[group], solver) for group in groups for solver in entrants],
    )
    pictures.gaps_over_time(runs, setting.out / "race.png")
    pictures.gaps_by_model(runs, setting.out / "race-models.png")


def long_race_setting(setting: Setting) -> Setting:
    """Twelve models that are drawn by their names, with one seed and thirty times the time."""
    drawn = sorted(setting.models, key=lambda path: zlib.crc32(name_of(path).encode()))[:12]
    return replace(setting, only=[path.name for path in drawn], seeds=1, seconds=30 * setting.seconds)


def run_long(setting: Setting) -> None:
    long = long_race_setting(setting)
    runs = Runs(long, ["gpudive", *_DEFAULTS])
    long.table("long-race-models", [_model_row(runs, path) for path in long.models])
    long.table("long-race", [_summary(runs, long.models, solver) for solver in runs.solvers])


def run_against_all(setting: Setting) -> None:
    """With the peers that have all cores too. On each model and seed, the best of all five counts."""
    rivals = [*ON_ONE_CORE, *ON_ALL_CORES]
    runs, rows = Runs(setting, ["gpudive", *rivals]), []
    setting.table("all-peers-runs", runs.records(), show=False)
    for group, paths in _with_held_out(setting).items():
        own, *others = (_scores(runs.average_gaps, name, paths) for name in runs.solvers)
        own_gaps, *other_gaps = (_scores(runs.gaps, name, paths).mean(axis=1) for name in runs.solvers)
        best = score(np.min(others, axis=0).ravel())
        row = {
            "set": group,
            "models": len(paths),
            "score over the best peer's": ratio(score(own.ravel()), best),
        }
        rows.append(row | {"models behind": int((own_gaps > np.min(other_gaps, axis=0) + _BEHIND).sum())})
    setting.table("all-peers", rows)


def _with_held_out(setting: Setting) -> dict[str, list[Path]]:
    held_out = {
        f"{group}, held out": list(filter(is_held_out, paths)) for group, paths in setting.sets.items()
    }
    return {group: paths for group, paths in (setting.sets | held_out).items() if paths}


def run_without_pdhg_dives(setting: Setting) -> None:
    """The score with those dives over that without, on all models and on the held-out ones."""
    runs, rows = Runs(setting, ["gpudive", "gpudive-without-pdhg-dives"]), []
    for label, paths in (("all", setting.models), ("held out", list(filter(is_held_out, setting.models)))):
        if paths:
            own, other = (score(_scores(runs.average_gaps, name, paths).ravel()) for name in runs.solvers)
            rows.append(
                {
                    "models": f"{label}: {len(paths)}",
                    "with": own,
                    "without": other,
                    "ratio": ratio(own, other),
                }
            )
    setting.table("without-pdhg-dives", rows)


def run_against_scip(setting: Setting) -> None:
    """For quadratic models, which HiGHS does not take with integers."""
    runs = Runs(setting, ["gpudive", "scip"])
    setting.table("quadratic-runs", runs.records(), show=False)
    rows = [_model_row(runs, path, runs.solvers) for path in setting.models]
    own, peer = (score(_scores(runs.average_gaps, name, setting.models).ravel()) for name in runs.solvers)
    setting.table("quadratic-models", rows)
    setting.table("quadratic", [{"gpudive's score": own, "SCIP's": peer, "ratio": ratio(own, peer)}])


def run_heuristics(setting: Setting) -> None:
    """Against each of the further peers, on the models that it can take."""
    runs = Runs(setting, ["gpudive", "local-mip", "cp-sat"])
    setting.table("heuristics", [_pairing(runs, peer) for peer in runs.solvers[1:]])


def _pairing(runs: Runs, peer: str) -> dict[str, Any]:
    paths = [path for path in runs.setting.models if runs.of(peer, path)[0]["status"] != NOT_TAKEN["status"]]
    row: dict[str, Any] = {"peer": peer, "models": len(paths)}
    if not paths:
        return row
    pairs = [
        pair for path in paths for pair in zip(runs.of("gpudive", path), runs.of(peer, path), strict=True)
    ]
    found = [pair for pair in pairs if pair[1]["trace"]]
    for side, (label, solver) in enumerate((("own", "gpudive"), ("peer's", peer))):
        row[f"{label} mean gap %"] = 100 * float(_scores(runs.gaps, solver, paths).mean())
        row[f"{label} PI"] = shifted_geometric_mean(_scores(runs.integrals, solver, paths).ravel())
        firsts = (
            pair[side]["trace"][0][0] if pair[side]["trace"] else runs.setting.seconds for pair in found
        )
        row[f"{label} first solution s"] = shifted_geometric_mean(firsts)
    return row


def _scores(measure: Callable[[str, Path], list[float]], solver: str, paths: list[Path]) -> np.ndarray:
    """(models, seeds)"""
    if solver == _BETTER:
        return np.min([_scores(measure, peer, paths) for peer in _DEFAULTS], axis=0)
    return np.array([measure(solver, path) for path in paths])


def _model_row(runs: Runs, path: Path, solvers: Sequence[str] = ("gpudive", *_DEFAULTS)) -> dict[str, Any]:
    gaps = {f"{solver} gap %": 100 * float(np.mean(runs.gaps(solver, path))) for solver in solvers}
    integrals = {f"{solver} PI": float(np.mean(runs.integrals(solver, path))) for solver in solvers}
    bounds = {
        f"{solver} bound %": 100 * float(np.mean(runs.bound_distances(solver, path))) for solver in solvers
    }
    return {"model": name_of(path)} | gaps | integrals | bounds


def _summary(runs: Runs, paths: list[Path], solver: str) -> dict[str, Any]:
    gaps, peer_gaps = (_scores(runs.gaps, name, paths) for name in (solver, _BETTER))
    integral, peer_integral = (
        shifted_geometric_mean(_scores(runs.integrals, name, paths).ravel()) for name in (solver, _BETTER)
    )
    own_score, peer_score = (
        score(_scores(runs.average_gaps, name, paths).ravel()) for name in (solver, _BETTER)
    )
    row = {
        "solver": solver,
        "mean gap %": 100 * float(gaps.mean()),
        "PI": integral,
        "PI ratio": ratio(integral, peer_integral),
        "score ratio": ratio(own_score, peer_score),
    }
    if solver == _BETTER:
        return row
    own = [run for path in paths for run in runs.of(solver, path)]
    return row | {
        "models behind": int((gaps.mean(axis=1) > peer_gaps.mean(axis=1) + _BEHIND).sum()),
        "runs without a solution": sum(runs.final(run) is None for run in own),
        "solutions failing the check": sum(run["rejected"] for run in own),
    }
