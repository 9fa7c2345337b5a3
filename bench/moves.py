"""What each move is worth. Every run leaves out a random few, so every run says something of each move."""

import zlib
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import gpudive
from bench.runs import Runs, require_feasible
from bench.setting import Setting, name_of
from gpudive import _native
from gpudive._api import solve_problem
from gpudive._bench import peers
from gpudive._bench.runs import described
from gpudive._options import Features, Options
from gpudive._search.choice import optional_rows

MOVES = optional_rows()
# Members of a family can stand in for each other, so each may seem worthless where the family is not.
FAMILIES = {
    "local search": ("local-search",),
    "fix-and-propagate": ("fix-and-propagate",),
    "PDHG dives": ("pdhg-dive", "rens"),
    "blocks": ("find-blocks", "block-dive", "blocks", "block-bound"),
    "cuts": ("cuts",),
    "trees that learn": ("conflict-tree", "lp-tree"),
    "repairs": ("repair", "elastic"),
    "re-dives": ("redive",),
    "annealing": ("annealing",),
    "sub-MIPs on a part": ("fix-and-optimise",),
    "sub-MIPs by LP or pool": ("rins", "crossover"),
    "neighbourhoods by conflicts": ("conflict-lns",),
}
_WIDE_FAMILIES = {
    "pdhg-dives": FAMILIES["PDHG dives"],
    "blocks": FAMILIES["blocks"],
    "re-dives": ("redive",),
    "annealing": ("annealing",),
    "trees": ("conflict-tree", "lp-tree", "fix-and-optimise", "rins", "crossover", "conflict-lns"),
}
Groups = dict[str, tuple[str, ...]]  # Moves that are left out together, by a label.
Changes = dict[str, Callable[[Features], Features]]  # By a label too.

_LEFT_OUT = 0.2  # Each group's chance. More gives smaller errors, but on a search less like the whole.
_GAP_SHIFT = 0.002  # Differences between gaps far below this do not count.
_INTEGRAL_SHIFT = 0.01  # Differences between mean gaps over a run far below this do not count.


def drawn(changes: Changes, chance: float, *seeds: int) -> list[str]:
    rng = np.random.default_rng(seeds)
    return [label for label in changes if rng.random() < chance]


def changed(changes: Changes, labels: list[str]) -> Features:
    features = Features()
    for label in labels:
        features = changes[label](features)
    return features


def _solve(
    list_changes: Callable[[], Changes], chance: float, path: Path, seed: int, limit: float
) -> peers.Run:
    made = drawn(list_changes(), chance, seed, zlib.crc32(name_of(path).encode()))
    features = changed(list_changes(), made)
    options = Options(seed=seed, time_limit=limit, workers=1, features=features)
    problem = gpudive.read(path)
    result = solve_problem(problem, options, _native.Stop(limit))
    require_feasible(path, result)
    return described(result) | {"seconds": result.seconds, "changes": made}


def effects(left_out: np.ndarray, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Least squares with a level for each model: what leaving out each move adds, and its standard error.

    `left_out` is (models, seeds, moves), and `scores` is (models, seeds).
    """
    design = (left_out - left_out.mean(axis=1, keepdims=True)).reshape(scores.size, -1)
    centred = (scores - scores.mean(axis=1, keepdims=True)).ravel()
    influence = np.linalg.pinv(design)
    effect = influence @ centred
    freedom = max(scores.size - len(scores) - len(effect), 1)
    variance = (influence**2 @ (centred - design @ effect) ** 2) * scores.size / freedom
    return effect, np.sqrt(variance)


def run(setting: Setting) -> None:
    _ablate(setting, "moves", {move: (move,) for move in MOVES})


def run_families(setting: Setting) -> None:
    _ablate(setting, "families", FAMILIES)


def run_without_each_family(setting: Setting) -> None:
    """For too few models for a regression: by how many per cent the final cost rises."""
    groups = {"nothing": ()} | _WIDE_FAMILIES
    solvers = {
        f"without-{label}": partial(_solve, partial(_omissions, {label: moves}), 1.0)
        for label, moves in groups.items()
    }
    runs, rows = Runs(setting, solvers, dict(solvers)), []
    for path in setting.models:
        whole, *others = (
            np.mean([runs.final(run) or np.nan for run in runs.of(solver, path)]) for solver in solvers
        )
        rises = [float(100 * (cost - whole) / abs(whole)) for cost in others]
        rows.append(
            {"model": name_of(path), "cost": float(whole)} | dict(zip(_WIDE_FAMILIES, rises, strict=True))
        )
    setting.table("without-each-family", rows)


def regression(
    setting: Setting, name: str, list_changes: Callable[[], Changes], chance: float
) -> tuple[list[dict[str, Any]], list[list[peers.Run]]]:
    """A row with the effects of each change, and the runs of each model."""
    solver, labels = f"some-{name}", list(list_changes())
    runs = Runs(setting, [solver], {solver: partial(_solve, list_changes, chance)})
    every = [runs.of(solver, path) for path in setting.models]
    made = np.array([[np.isin(labels, run["changes"]) for run in own] for own in every], float)
    integrals = np.array([runs.integrals(solver, path) for path in setting.models]) / setting.seconds
    gaps = np.array([runs.gaps(solver, path) for path in setting.models])
    figures = [*effects(made, np.log(integrals + _INTEGRAL_SHIFT)), *effects(made, np.log(gaps + _GAP_SHIFT))]
    rows = [
        {"change": label} | dict(zip(("PI %", "PI error", "gap %", "gap error"), own, strict=True))
        for label, own in zip(labels, (100 * np.transpose(figures)).tolist(), strict=True)
    ]
    return rows, every


def _omissions(groups: Groups) -> Changes:
    def omit(moves: tuple[str, ...], features: Features) -> Features:
        return replace(features, without_moves=features.without_moves + moves)

    return {f"without {label}": partial(omit, moves) for label, moves in groups.items()}


def _ablate(setting: Setting, name: str, groups: Groups) -> None:
    rows, every = regression(setting, name, partial(_omissions, groups), _LEFT_OUT)

    def total(own: list[peers.Run], moves: Iterable[str], measure: str) -> float:
        return sum(run["moves"].get(move, {}).get(measure, 0) for run in own for move in moves)

    seconds = setting.seconds * setting.seeds * len(every)
    for row, moves in zip(rows, groups.values(), strict=True):
        row["time %"] = 100 * sum(total(own, moves, "seconds") for own in every) / seconds
        row["models won on"] = sum(total(own, moves, "wins") > 0 for own in every)
    setting.table(name, sorted(rows, key=lambda row: -row["PI %"]))
