"""What each move is worth. Every run leaves out a random few, so every run says something of each move."""

import zlib
from collections.abc import Iterable
from functools import partial
from pathlib import Path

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
Groups = dict[str, tuple[str, ...]]  # Moves that are left out together, by a label.

_LEFT_OUT = 0.2  # Each group's chance. More gives smaller errors, but on a search less like the whole.
_GAP_SHIFT = 0.002  # Differences between gaps far below this do not count.
_INTEGRAL_SHIFT = 0.01  # Differences between mean gaps over a run far below this do not count.


def _solve(groups: Groups, path: Path, seed: int, limit: float) -> peers.Run:
    rng = np.random.default_rng([seed, zlib.crc32(name_of(path).encode())])
    without = [label for label in groups if rng.random() < _LEFT_OUT]
    features = Features(without_moves=tuple(move for label in without for move in groups[label]))
    options = Options(seed=seed, time_limit=limit, workers=1, features=features)
    problem = gpudive.read(path)
    result = solve_problem(problem, options, _native.Stop(limit))
    require_feasible(path, result)
    return described(result) | {"seconds": result.seconds, "without": without}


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


def _ablate(setting: Setting, name: str, groups: Groups) -> None:
    solver = f"some-{name}"
    runs = Runs(setting, [solver], {solver: partial(_solve, groups)})
    every = [runs.of(solver, path) for path in setting.models]
    left_out = np.array([[np.isin(list(groups), run["without"]) for run in own] for own in every], float)
    integrals = np.array([runs.integrals(solver, path) for path in setting.models]) / setting.seconds
    gaps = np.array([runs.gaps(solver, path) for path in setting.models])
    on_integral, integral_error = effects(left_out, np.log(integrals + _INTEGRAL_SHIFT))
    on_gap, gap_error = effects(left_out, np.log(gaps + _GAP_SHIFT))

    def total(own: list[peers.Run], moves: Iterable[str], measure: str) -> float:
        return sum(run["moves"].get(move, {}).get(measure, 0) for run in own for move in moves)

    seconds = setting.seconds * setting.seeds * len(every)
    rows = [
        {
            "without": label,
            "PI %": 100 * on_integral[k],
            "PI error": 100 * integral_error[k],
            "gap %": 100 * on_gap[k],
            "gap error": 100 * gap_error[k],
            "time %": 100 * sum(total(own, moves, "seconds") for own in every) / seconds,
            "models won on": sum(total(own, moves, "wins") > 0 for own in every),
        }
        for k, (label, moves) in enumerate(groups.items())
    ]
    setting.table(name, sorted(rows, key=lambda row: -row["PI %"]))
