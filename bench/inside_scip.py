"""The two experiments of Halbig et al. (2024): SCIP with and without gpudive, on one core each.

Both come from the same runs. "The end of the root" is the first branching, or the time limit.
"""

from pathlib import Path
from typing import Any

import numpy as np

from bench import pictures
from bench.runs import Runs
from bench.setting import Setting
from gpudive._bench.metrics import ratio
from gpudive._bench.metrics import shifted_geometric_mean as mean
from gpudive._bench.peers import Run

_WITH, _WITHOUT = "scip-gpudive", "scip-watched"
_TIE = 1e-6


def run(setting: Setting) -> None:
    runs = Runs(setting, [_WITH, _WITHOUT])
    setting.table("scip-runs", runs.records(), show=False)
    setting.table("scip-root", [{"set": group} | _root(runs, paths) for group, paths in setting.sets.items()])
    setting.table("scip-tree", [{"set": group} | _tree(runs, paths) for group, paths in setting.sets.items()])
    gaps = {group: _root_gaps(runs, paths) for group, paths in setting.sets.items()}
    pictures.root_gaps(gaps, setting.out / "scip-root.png")


def _all(runs: Runs, solver: str, paths: list[Path]) -> list[Run]:
    return [run for path in paths for run in runs.of(solver, path)]


def _root_gaps(runs: Runs, paths: list[Path]) -> np.ndarray:
    """With and without gpudive: (2, runs)."""
    return np.array([
        [runs.gap(path, run, run["root_objective"]) for path in paths for run in runs.of(solver, path)]
        for solver in (_WITH, _WITHOUT)
    ])  # fmt: skip


def _root(runs: Runs, paths: list[Path]) -> dict[str, Any]:
    own, (ours, theirs) = _all(runs, _WITH, paths), _root_gaps(runs, paths)
    return {
        "runs": len(own),
        "called": sum(run["at_root"]["calls"] > 0 for run in own),
        "found": sum(run["at_root"]["found"] > 0 for run in own),
        "best found": sum(run["root_finder"] == "gpudive" for run in own),
        "root gap with": mean(ours),
        "without": mean(theirs),
        "ratio": ratio(mean(ours), mean(theirs)),
        "wins": int((ours < theirs - _TIE).sum()),
        "losses": int((ours > theirs + _TIE).sum()),
    }


def _tree(runs: Runs, paths: list[Path]) -> dict[str, Any]:
    ours, theirs = (_all(runs, solver, paths) for solver in (_WITH, _WITHOUT))
    integrals = [
        mean(value for path in paths for value in runs.integrals(s, path)) for s in (_WITH, _WITHOUT)
    ]
    solved = [(a, b) for a, b in zip(ours, theirs, strict=True) if b["status"] == "optimal"]
    return {
        "PI ratio": ratio(*integrals),
        "heuristic s": mean(run["at_end"]["seconds"] for run in ours),
        "solving s with": mean(run["seconds"] for run in ours),
        "without": mean(run["seconds"] for run in theirs),
        "time-outs with": sum(run["status"] == "timelimit" for run in ours),
        "time-outs without": sum(run["status"] == "timelimit" for run in theirs),
        "solved by SCIP": len(solved),
        "time ratio on those": ratio(
            mean(a["seconds"] for a, _ in solved), mean(b["seconds"] for _, b in solved)
        ),
        "other optimum": sum(
            a["status"] == "optimal" and not np.isclose(a["trace"][-1][1], b["trace"][-1][1], rtol=1e-6)
            for a, b in solved
        ),
    }
