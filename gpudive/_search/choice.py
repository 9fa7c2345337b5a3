"""Turns the arguments `score`, `moves` and `presolve` into the options of a run."""

import difflib
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from gpudive._options import Options
from gpudive._search.devices import Devices
from gpudive._search.table import adaptive_table

# A Solver, presolve or a GPU adds these rows to the table.
_OF_SOME_RUNS = ("memory", "presolve", "gpu-dive", "gpu-local-search")
# These find no solution themselves, and the moves need them.
_PREPARATIONS = ("root-pdhg", "gpu-pdhg", "find-blocks")
_NEED_A_BASIS = {"lp-dive", "lp-tree", "repair"}


def with_choices(options: Options, score: Any = None, moves: Any = None, presolve: Any = True) -> Options:
    if score is not None and not callable(score):
        raise TypeError(f"score must be a function of the candidates, not {type(score).__name__}")
    if presolve not in (True, False):
        raise ValueError(f"presolve must be True or False, not {presolve!r}")
    features = replace(options.features, score=score, presolve=options.features.presolve and bool(presolve))
    names = None if moves is None else _checked_names(moves)
    if score is not None or options.strategy == "paper" or (names and "paper" in names):
        if names and set(names) != {"paper"}:
            raise ValueError("the paper's dive, with its own rule or with a score, runs without other moves")
        return replace(options, strategy="paper", features=features)
    if names:
        # Where simplex has solved the root, the table prefers its dives to PDHG's. So it runs only on demand.
        simplex = ["root-simplex"] * (
            not {"pdhg-dive", "rens"} & set(names) or bool(_NEED_A_BASIS & set(names))
        )
        features = replace(features, only_moves=(*names, *simplex, *_PREPARATIONS))
    return replace(options, features=features)


def optional_rows() -> list[str]:
    """The names in the adaptive table that a run may be told to leave out."""
    table = adaptive_table(Devices(Options(device="cpu"), 0))
    return [entry.name for entry in table if not entry.is_essential]


def _checked_names(moves: Any) -> list[str]:
    names = [moves] if isinstance(moves, str) else list(moves) if isinstance(moves, Iterable) else []
    if not names:
        raise ValueError(f"moves must list at least one name, not {moves!r}")
    known = [*optional_rows(), *_OF_SOME_RUNS, "paper"]
    for name in names:
        if name not in known:
            near = "".join(
                f" (the nearest is '{each}')" for each in difflib.get_close_matches(str(name), known, 1)
            )
            raise ValueError(f"there is no move {name!r}{near}; the moves are {', '.join(sorted(known))}")
    return names
