"""Chooses rows or variables by patterns, by names, or by a modelling library's own objects."""

import re
from collections.abc import Iterable, Iterator, Mapping
from numbers import Real
from typing import Any

import numpy as np

from gpudive._model.errors import ModelError
from gpudive._model.types import Floats

_NAME_ATTRIBUTES = ("name", "ConstrName", "VarName", "QCName", "GenConstrName")


def weights_of(label: str, chosen: Any, names: list[str], keys: list[str] | None = None) -> Floats:
    """For a pattern, a list of them, or a mapping from patterns to weights. A name that none fits gets 0.

    In a pattern, only `*` and `?` are special, since names often have brackets. The last one that fits
    counts. `keys` are further names, which tell apart the rows that share one.
    """
    weights, places = np.zeros(len(names)), dict[str, list[int]]()
    for key, weight in _weighted(label, chosen, 1.0):
        pattern = key if isinstance(key, str) else _name_of(key)
        if not (isinstance(weight, Real) and 0 < float(weight) < np.inf):
            raise ValueError(f"the weight of '{pattern}' must be a positive number, not {weight!r}")
        if pattern == "*":
            weights[:] = weight
            continue
        for k, pair in enumerate(zip(names, keys or names, strict=True)) if not places else ():
            for name in set(pair):
                places.setdefault(name, []).append(k)
        # An indexed constraint or variable stands for all of its members.
        fitting = places.get(pattern) or _fitting(pattern if isinstance(key, str) else f"{pattern}[*]", names)
        if not fitting:
            raise ModelError(f"{label}: nothing in the model is named like '{pattern}'")
        weights[fitting] = weight
    return weights


def _name_of(part: Any) -> str:
    return next((name for each in _NAME_ATTRIBUTES if isinstance(name := getattr(part, each, None), str)), "")


def _weighted(label: str, chosen: Any, weight: Any) -> Iterator[tuple[Any, Any]]:
    """A mapping gives weights, unless it is a library's collection of constraints by their index."""
    if isinstance(chosen, str) or _name_of(chosen):
        yield chosen, weight
    elif isinstance(chosen, Mapping):
        for key, value in chosen.items():
            yield from _weighted(label, value, weight) if _name_of(value) else _weighted(label, key, value)
    elif isinstance(chosen, Iterable):
        for each in chosen:
            yield from _weighted(label, each, weight)
    elif chosen is not None:
        raise TypeError(
            f"{label} must be a pattern, a list of names, or a mapping to weights, not {chosen!r}"
        )


def _fitting(pattern: str, names: list[str]) -> list[int]:
    expression = re.compile(re.escape(pattern).replace(r"\*", ".*").replace(r"\?", "."), re.DOTALL)
    return [k for k, name in enumerate(names) if expression.fullmatch(name)]
