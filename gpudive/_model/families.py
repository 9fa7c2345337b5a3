"""Splits the names of indexed variables, such as `make[FG0,P1,3]`, into a family and an index."""

import csv
import re
from collections.abc import Sequence

# Pyomo and linopy write make[a,1], LP files make(a_1), and PuLP make_('a',_1) or make_a_1.
_BRACKETS = re.compile(r"\[((?:'[^']*'|[^\[\]])*)\]|_?\(((?:'[^']*'|[^()])*)\)")
_PLAIN_FAMILY = re.compile(r".[^_]*(?=_)|\D+(?=\d+\Z)", re.DOTALL)

Index = list[str | int]


def families_of(names: Sequence[str]) -> dict[str, list[int]]:
    """Returns the places of each family's members. A name without an index is a family of its own."""
    families: dict[str, list[int]] = {}
    plain: dict[str, list[int]] = {}  # The names without brackets, by what comes before `_` or a number.
    for k, name in enumerate(names):
        family = _BRACKETS.sub("", name) or name
        stem = _PLAIN_FAMILY.match(name) if family == name else None
        (plain.setdefault(stem[0], []) if stem else families.setdefault(family, [])).append(k)
    for start, members in plain.items():
        shared = _common_start([names[k] for k in members])  # It may be longer, as in dc_stock_a_1.
        family = shared if len(members) == 1 else shared.rpartition("_")[0] or start
        families.setdefault(family, []).extend(members)
    return dict(sorted(families.items(), key=lambda item: item[1][0]))


def _common_start(names: list[str]) -> str:
    first, last = min(names), max(names)
    return first[: next((k for k, (a, b) in enumerate(zip(first, last, strict=False)) if a != b), len(first))]


def index_columns(family: str, names: Sequence[str]) -> dict[str, Index]:
    """Returns the indices of a family's members as columns. One that holds only whole numbers has ints."""
    indices = [_index_of(family, name) for name in names]
    if all(len(index) == 1 and "[" not in name for index, name in zip(indices, names, strict=True)):
        parts = [index[0].split("_") for index in indices]
        # If the counts differ, some index has an underscore of its own, and the parts cannot be told apart.
        indices = parts if len(set(map(len, parts))) == 1 else indices
    width = max(map(len, indices), default=0)
    columns = zip(*(index + [""] * (width - len(index)) for index in indices), strict=True)
    return {f"index_{k}": _as_numbers_if_all_are(column) for k, column in enumerate(columns, 1)}


def _index_of(family: str, name: str) -> list[str]:
    groups = [square or rounded.replace(",_", ",") for square, rounded in _BRACKETS.findall(name)]
    if not groups:
        return [name.removeprefix(family).removeprefix("_")] if name != family else []
    return next(csv.reader([re.sub(r"[\r\n]", " ", ",".join(groups))], quotechar="'"))


def _as_numbers_if_all_are(column: Sequence[str]) -> Index:
    """A code such as 007 stays text."""
    are_whole = all(re.fullmatch(r"0|-?[1-9][0-9]{0,14}", part) for part in set(column))
    return [int(part) if are_whole else part for part in column]
