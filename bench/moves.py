"""What each move is worth. Every run leaves out a random few, so every run says something of each move."""

import zlib
from pathlib import Path

import numpy as np

import gpudive
from bench import peers
from bench.runs import Runs, described, require_feasible
from bench.setting import Setting, name_of
from gpudive import _native
from gpudive._api import solve_problem
from gpudive._options import Features, Options
from gpudive._search.strategies import activities_of

MOVES = list(dict.fromkeys(move.name for move in activities_of("adaptive") if not move.essential))
_LEFT_OUT = 0.2  # Each move's chance. More gives smaller errors, but on a search less like the whole.
_SOLVER = "some-moves"
_GAP_SHIFT = 0.002  # Differences between gaps far below this do not count.
_INTEGRAL_SHIFT = 0.01  # Differences between mean gaps over a run far below this do not count.


def _solve(path: Path, seed: int, limit: float) -> peers.Run:
    rng = np.random.default_rng([seed, zlib.crc32(name_of(path).encode())])
    without = tuple(move for move in MOVES if rng.random() < _LEFT_OUT)
    options = Options(seed=seed, time_limit=limit, workers=1, features=Features(without_moves=without))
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
    runs = Runs(setting, [_SOLVER], {_SOLVER: _solve})
    every = [runs.of(_SOLVER, path) for path in setting.models]
    left_out = np.array([[np.isin(MOVES, run["without"]) for run in own] for own in every], float)
    integrals = np.array([runs.integrals(_SOLVER, path) for path in setting.models]) / setting.seconds
    gaps = np.array([runs.gaps(_SOLVER, path) for path in setting.models])
    on_integral, integral_error = effects(left_out, np.log(integrals + _INTEGRAL_SHIFT))
    on_gap, gap_error = effects(left_out, np.log(gaps + _GAP_SHIFT))
    rows = [
        {
            "without": move,
            "PI %": 100 * on_integral[k],
            "PI error": 100 * integral_error[k],
            "gap %": 100 * on_gap[k],
            "gap error": 100 * gap_error[k],
            "models won on": sum(any(run["moves"].get(move, {}).get("wins") for run in own) for own in every),
        }
        for k, move in enumerate(MOVES)
    ]
    setting.table("moves", sorted(rows, key=lambda row: -row["PI %"]))
