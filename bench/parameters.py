"""Which parameters matter. Every run halves or doubles a random few, and a regression tells them apart."""

import zlib
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import gpudive
from bench import moves, pdhg_dives
from bench.setting import Setting, name_of
from gpudive._bench.runs import processes
from gpudive._cores import usable_cores
from gpudive._model.presolve import Presolved
from gpudive._options import Features
from gpudive._parameters import DEFAULTS, Parameters
from gpudive._search.pdhg_dives.dive import Size
from gpudive._search.shared.root_data import RootData

_CHANGED = 0.1  # The chance of each change in a run.
_WORST = 0.3  # A dive that fails, or ends further above its model's median, counts as this far above it.


def _numbers(tuned: Any) -> list[str]:
    return [field.name for field in fields(tuned) if isinstance(getattr(tuned, field.name), int | float)]


_OF_THE_SEARCH = _numbers(DEFAULTS)
_OF_A_DIVE = [f"descent.{name}" for name in _numbers(DEFAULTS.descent)]


def scaled(tuned: Any, name: str, factor: float) -> Any:
    """A share stays below 1."""
    part, _, rest = name.partition(".")
    old = getattr(tuned, part)
    if rest:
        return replace(tuned, **{part: scaled(old, rest, factor)})
    new = min(factor * old, (1 + old) / 2) if old < 1 else factor * old
    return replace(tuned, **{part: type(old)(new)})


def _changes(names: list[str]) -> moves.Changes:
    def change(name: str, factor: float, features: Features) -> Features:
        return replace(features, parameters=scaled(features.parameters, name, factor))

    return {f"{name} x{factor:g}": partial(change, name, factor) for name in names for factor in (0.5, 2)}


def _search_changes() -> moves.Changes:
    return _changes(_OF_THE_SEARCH)


def run(setting: Setting) -> None:
    """On whole runs."""
    setting.table("parameters", moves.regression(setting, "parameters", _search_changes, _CHANGED)[0])


def _dives(path: Path, seeds: int) -> tuple[list[list[bool]], np.ndarray]:
    """Which changes each dive has had, and by what share it has ended above the median."""
    changes, made, costs = _changes(_OF_A_DIVE), [], []
    model = Presolved(gpudive.read(path)).model
    for seed in range(seeds):
        chosen = moves.drawn(changes, _CHANGED, zlib.crc32(name_of(path).encode()), seed)
        tuned: Parameters = moves.changed(changes, chosen).parameters
        root_data = RootData(model, seed=0, probing=True, tuned=tuned)
        made.append([label in chosen for label in changes])
        costs.append(pdhg_dives.cost_of_dive(root_data, Size(tuned.first_iterations), seed))
    found = np.array([np.inf if cost is None else cost for cost in costs])
    median = np.median(found[found < np.inf]) if (found < np.inf).any() else 1.0
    return made, np.minimum((found - median) / (abs(median) or 1), _WORST)


def run_on_dives(setting: Setting) -> None:
    """On single PDHG dives, whose results vary far less than those of whole runs."""
    with processes(usable_cores()) as pool:
        made, excess = zip(*pool.map(partial(_dives, seeds=setting.seeds), setting.models), strict=True)
    effects, errors = moves.effects(np.array(made, float), np.array(excess))
    rows = [
        {"change": label, "cost %": 100 * effect, "error": 100 * error}
        for label, effect, error in zip(_changes(_OF_A_DIVE), effects, errors, strict=True)
    ]
    setting.table("dive-parameters", rows)
