"""Finds rows or variables by names, patterns, families, or a modelling library's own objects."""

import difflib
import importlib
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import repeat
from numbers import Real
from typing import Any

import numpy as np

from gpudive._model.errors import ModelError
from gpudive._model.families import families_of
from gpudive._model.types import Floats

_NAME_ATTRIBUTES = ("name", "ConstrName", "VarName", "QCName", "GenConstrName")
_MOST_COMPARED = 5000  # Names, in the search for those that are near a wrong one.


class Lookup:
    """The places of a model's variables, or of its rows."""

    def __init__(self, label: str, names: Sequence[str], keys: Sequence[str] | None = None) -> None:
        """`label` names the argument in errors.

        `keys` are further names, which tell apart rows that share one.
        """
        self._label, self._names, self._keys = label, names, keys

    @cached_property
    def _places(self) -> dict[str, list[int]]:
        places: dict[str, list[int]] = {}
        for k, name in enumerate(self._names):
            places.setdefault(name, []).append(k)
            if self._keys and self._keys[k] != name:
                places.setdefault(self._keys[k], []).append(k)
        return places

    @cached_property
    def families(self) -> dict[str, list[int]]:
        return families_of(self._names)

    @cached_property
    def _has_wildcards(self) -> bool:
        return any("*" in name or "?" in name for name in self._names)

    def find(self, word: str) -> list[int]:
        """Takes the word as a name, or else as a family, or else as a pattern.

        In a pattern, only `*` and `?` are special, since names often have brackets.
        """
        is_pattern = "*" in word or "?" in word
        # Indexing a million names takes seconds. A pattern needs no index, unless it may be a name too.
        may_be_name = not is_pattern or self._has_wildcards
        if may_be_name and (places := self._places.get(word) or self.families.get(word)):
            return places
        if word == "*":
            return list(range(len(self._names)))
        return self._fitting(word) if is_pattern else []

    def _fitting(self, pattern: str) -> list[int]:
        expression = re.compile(re.escape(pattern).replace(r"\*", ".*").replace(r"\?", "."), re.DOTALL)
        return [k for k, name in enumerate(self._names) if expression.fullmatch(name)]

    def places(self, chosen: Any, unknown: list[str] | None = None) -> list[int]:
        """What the model lacks is an error, unless there is a list `unknown` to take its name."""
        places = []
        for word, is_text in _words_for(self._label, chosen):
            found = self.find(word) if is_text else self._of_object(word)
            # A model may have nothing of a kind, and "all" is then no mistake.
            if not found and word != "*":
                if unknown is None:
                    raise self.error_for(word)
                unknown.append(word)
            places += found
        return places

    def _of_object(self, name: str) -> list[int]:
        """An indexed object stands for all of its members."""
        opening = f"{name}["
        return self._places.get(name) or [k for k, each in enumerate(self._names) if each.startswith(opening)]

    def entries(self, given: Any, unknown: list[str] | None = None) -> dict[int, Any]:
        """The value that a mapping, or a list of pairs, gives to each place. The last one that fits counts.

        A key that stands for several places may have a value for each: an array, or a mapping by index.
        """
        entries: dict[int, Any] = {}
        for key, value in pairs_of(self._label, given):
            if isinstance(value, Mapping) and not isinstance(key, str):
                entries |= self.entries([(key[index], each) for index, each in value.items()], unknown)
                continue
            places = self.places(key, unknown)
            is_array = not isinstance(value, Real | str) and np.ndim(value) > 0
            if is_array and places and np.size(value) != len(places):
                name = self._names[places[0]]
                raise ModelError(
                    f"{self._label} has {np.size(value)} values for the {len(places)} names from '{name}' on"
                )
            entries.update(zip(places, np.ravel(value) if is_array else repeat(value), strict=False))
        return entries

    def error_for(self, word: str) -> ModelError:
        return ModelError(f"{self._label} names '{word}', which the model does not have{self.hint_for(word)}")

    def hint_for(self, word: str) -> str:
        """The end of a sentence that offers the nearest names, if any are near."""
        stem = re.split(r"[\[(*?]", word)[0] or word.strip("*?")
        spelled = {name.lower(): name for name in list(self.families)[:_MOST_COMPARED]}
        near = [spelled[each] for each in difflib.get_close_matches(stem.lower(), spelled, cutoff=0.5)]
        is_pattern_for_families = re.fullmatch(r"[^\[(]*[*?][^\[(]*", word)
        if near and not is_pattern_for_families:
            members = (self._names[k] for k in self.families[near[0]][: 4 * _MOST_COMPARED])
            near = difflib.get_close_matches(word, list(dict.fromkeys([*near, *members])), cutoff=0.4) or near
        elif not near:
            near = difflib.get_close_matches(word, self._names[:_MOST_COMPARED])
        return f"; the nearest: {', '.join(map(repr, near))}" if near else ""


def weights_of(label: str, chosen: Any, names: list[str], keys: list[str] | None = None) -> Floats:
    """For what `Lookup` finds, or a mapping from that to weights. A name that is not chosen gets 0."""
    weights, lookup = np.zeros(len(names)), Lookup(label, names, keys)
    for key, weight in _weighted(chosen, 1.0):
        if not (isinstance(weight, Real) and 0 < float(weight) < np.inf):
            name = key if isinstance(key, str) else _name_of(key)
            raise ValueError(f"the weight of '{name}' must be a positive number, not {weight!r}")
        weights[lookup.places(key)] = weight
    return weights


def _weighted(chosen: Any, weight: Any) -> Iterator[tuple[Any, Any]]:
    """A mapping gives weights, unless it is a library's collection of constraints by their index."""
    if isinstance(chosen, Mapping) and not _name_of(chosen):
        for key, value in chosen.items():
            is_member = _name_of(value) or isinstance(value, Mapping)
            yield from _weighted(value, weight) if is_member else _weighted(key, value)
    elif isinstance(chosen, list | tuple | set):
        for each in chosen:
            yield from _weighted(each, weight)
    elif chosen is not None:
        yield chosen, weight


def pairs_of(label: str, given: Any) -> Iterable[tuple[Any, Any]]:
    """Most libraries' variables cannot be the keys of a dict, so a list of pairs does as well."""
    if callable(getattr(given, "items", None)):
        return given.items()
    if isinstance(given, list | tuple) and all(isinstance(each, tuple) and len(each) == 2 for each in given):
        return given
    raise TypeError(f"{label} takes a mapping from names to values, not {type(given).__name__}")


def _name_of(part: Any) -> str:
    # Pyomo's slices take any attribute for their members'.
    if type(part).__name__ == "IndexedComponent_slice":
        return ""
    return next((name for each in _NAME_ATTRIBUTES if isinstance(name := getattr(part, each, None), str)), "")


def _words_for(label: str, chosen: Any) -> Iterator[tuple[str, bool]]:
    """Each with whether it is the user's own text, which may be a pattern, and not the name of an object."""
    if isinstance(chosen, str | Real):
        yield str(chosen), True
    elif type(chosen).__module__.startswith("linopy."):
        # A selection from a linopy variable has the name of the whole, so its labels must tell.
        for name in importlib.import_module("gpudive._adapters.linopy").names_of(chosen):
            yield name, False
    elif name := _name_of(chosen):
        yield name, False
    elif isinstance(chosen, Iterable) or hasattr(type(chosen), "tolist"):
        for each in chosen.values() if isinstance(chosen, Mapping) else _members(chosen):
            yield from _words_for(label, each)
    else:
        raise TypeError(
            f"{label} takes a pattern, a name, a library's object or a list of them, not {chosen!r}"
        )


def _members(collection: Any) -> Iterable[Any]:
    """Gurobi's matrix objects give their variables as nested lists, or as one variable if they have no
    axis."""
    if not hasattr(type(collection), "tolist"):
        return collection
    members = collection.tolist()
    return members if isinstance(members, list) else [members]
