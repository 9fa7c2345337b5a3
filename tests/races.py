"""Drives every part of the CPU search on eight workers. `tests/sanitize --threads` runs it."""

from unittest.mock import patch

import gpudive
from gpudive._options import Features
from gpudive._run import local
from tests.conftest import problem_of
from tests.features import WITHOUT_SIMPLEX, solve_with

_WORKERS = 8
_MODELS = {"lots": 0.15, "supply-setup": 0.1, "network": 0.1, "transport": 0.05, "plan": 0.1}
_MUST_RUN = {
    "root-simplex",
    "root-pdhg",
    "cuts",
    "pdhg-dive",
    "lp-dive",
    "redive",
    "annealing",
    "blocks",
    "paper",
}


def moves_of(problem, features=None, **options):
    """A race that the sanitizer misses may still spoil a solution or the record of the run."""
    result = solve_with(features or Features(), problem, workers=_WORKERS, **options)
    assert not any(gpudive.check(problem, solution) for solution in result.solutions)
    objectives = [objective for _, objective in result.trace]
    assert objectives == sorted(objectives, reverse=True)
    dived = [stats for move, stats in result.moves.items() if move not in ("scip", "highs")]  # No provers.
    assert sum(stats.tries for stats in dived) == len(result.dives)
    return set(result.moves)


def main():
    moves = set()
    for family, scale in _MODELS.items():
        problem = problem_of(family, scale)
        for options in ({"n_dives": 200}, {"time_limit": 6}, {"time_limit": 3, "strategy": "paper"}):
            moves |= moves_of(problem, **options)
    with patch.object(local, "usable_cores", lambda: _WORKERS):
        # This LP is large enough for PDHG to share its passes among threads.
        moves |= moves_of(problem_of("supply-setup", 4), WITHOUT_SIMPLEX, time_limit=20)
    moves |= moves_of(problem_of("transport", 0.02), time_limit=6, prove=True)
    print("moves that ran:", *sorted(moves))
    assert moves >= _MUST_RUN, f"these parts were not driven: {_MUST_RUN - moves}"


if __name__ == "__main__":
    main()
