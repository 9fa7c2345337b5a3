"""Solution files: SCIP's .sol format, JSON, spreadsheets, and the formats of other solvers."""

import json
import os
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from gpudive._formats import other_solutions, sheets
from gpudive._formats.other_solutions import spelled
from gpudive._formats.saving import ending_of, save_bytes, save_text
from gpudive._formats.text import Source
from gpudive._formats.workbooks import Workbook, solution_workbook
from gpudive._model.check import objective_of
from gpudive._model.data import ModelData
from gpudive._model.decisions import decisions_of
from gpudive._model.errors import ModelError
from gpudive._model.patterns import Lookup
from gpudive._model.tolerances import INFINITY
from gpudive._model.types import Floats
from gpudive._scip.slacks import slack_values

FORMAT_VERSION = 1  # Of the JSON.
FORMATS = ("scip", *other_solutions.WRITERS, "csv", "xlsx", "json")

_BY_ENDING = {".mst": "gurobi", ".xml": "cplex", ".csv": "csv", ".xlsx": "xlsx", ".json": "json"}
_HEADING = re.compile(
    r"solution status:|objective value:|log started|variable name|all other|name\b|endata|=obj=|#", re.I
)
_SKIPPED_BY_SCIP = re.compile(r"name|endata|=obj=|#", re.I)  # At the start of a line, even within a name.
_NONE_IS_OFF = "# No decision is off."
# The marks of formats that list every variable, and a line of any other that lists a zero.
_LISTS_ZEROS = re.compile(
    rf"""^\s*({_NONE_IS_OFF}|# Objective value|# MIP start|# Columns \d+\s*$|<CPLEXSolution|"?name"?[,;\t])"""
    r"""|"format_version"|^\s*\S+\s+-?0(\.0*)?\s*(\(obj:.*)?$""",
    re.MULTILINE | re.IGNORECASE,
)


def format_for(path: str | os.PathLike[str], chosen: str | None) -> str:
    """By default it goes by the file's ending, and is SCIP's for any ending that names none."""
    if chosen is not None and chosen not in FORMATS:
        raise ValueError(f"format must be one of {', '.join(FORMATS)}, not {chosen!r}")
    return chosen or _BY_ENDING.get(ending_of(path), "scip")


def write_solution(
    path: str | os.PathLike[str], problem: ModelData, x: Floats, chosen: str | None = None
) -> None:
    if (kind := format_for(path, chosen)) == "xlsx":
        save_bytes(path, solution_workbook(problem.names, x))
    else:
        save_text(path, solution_text(problem, x, kind))


def solution_text(problem: ModelData, x: Floats, kind: str) -> str:
    if kind == "csv":
        return sheets.solution_table(problem.names, (x + 0.0).tolist())
    if kind == "json":
        stored = {"format_version": FORMAT_VERSION, "objective": objective_of(problem, x)}
        return json.dumps(stored | {"values": dict(zip(problem.names, x.tolist(), strict=True))}) + "\n"
    return "\n".join([*other_solutions.WRITERS.get(kind, _for_scip)(problem, x), ""])


def _for_scip(problem: ModelData, x: Floats) -> list[str]:
    """A decision that is off is listed too, since a later model could not tell it from a new variable."""
    names, values = [*problem.names, *problem._slacks.all_names], np.append(x, slack_values(problem, x)) + 0.0
    decisions, is_listed = decisions_of(problem, x), values != 0
    is_listed[: len(x)] |= decisions == 0
    lines = [f"objective value: {objective_of(problem, x)!r}"]
    for j, value in zip(np.flatnonzero(is_listed).tolist(), values[is_listed].tolist(), strict=True):
        lines.append(f"{' ' if _SKIPPED_BY_SCIP.match(names[j]) else ''}{spelled(names[j])} {value!r}")
    return lines + [_NONE_IS_OFF] * bool((decisions == 1).any() and not (decisions == 0).any())


def _is_workbook(path: str | os.PathLike[str]) -> bool:
    return Path(path).suffix.lower() == ".xlsx"


def leaves_out_zeros(path: str | os.PathLike[str]) -> bool:
    """Whether a variable that this solution file does not name may be one that is zero."""
    return not _is_workbook(path) and not _LISTS_ZEROS.search("".join(Source(Path(path)).lines()))


def from_mapping(problem: ModelData, values: Any, missing: float, unknown: list[str] | None = None) -> Floats:
    """The keys are those of `Lookup.entries`."""
    n, names = len(problem.c), [*problem.names, *problem._slacks.all_names]
    lookup, strangers = Lookup("the solution", names), list[str]()
    x = np.full(len(names), missing)
    for j, value in lookup.entries(values, strangers if unknown is None else unknown).items():
        try:
            x[j] = value
        except (TypeError, ValueError, OverflowError):
            raise ModelError(f"the value of '{names[j]}' is {value!r}, which is not a number") from None
    for name in strangers[:1]:
        cause = f"the solution gives a value for '{name}', which is not a variable of the model"
        raise ModelError(cause + lookup.hint_for(name))
    return x[:n]


def by_exact_names(problem: ModelData, values: Mapping[str, float], missing: float) -> Floats:
    return np.array([values.get(name, missing) for name in problem.names], float)


def read_solution(
    path: str | os.PathLike[str], problem: ModelData, missing: float = 0.0, unknown: list[str] | None = None
) -> Floats:
    """Values that the file calls unknown are NaN. `unknown` takes the names that the problem lacks."""
    source = Workbook(Path(path)) if _is_workbook(path) else Source(Path(path))
    names = {
        unicodedata.normalize("NFC", spelled(name)): name
        for name in chain(problem._slacks.all_names, problem.names)
    }
    names |= {spelled(name): name for name in problem.names} | {name: name for name in problem.names}

    def known(word: str) -> str | None:
        return names.get(word) or names.get(unicodedata.normalize("NFC", word))

    values: dict[str, float] = {}
    for word, text in source.solution_pairs() if isinstance(source, Workbook) else _pairs(source, known):
        name = known(word)
        if name is None and unknown is None:
            raise source.error(f"'{word[:60]}' is not a variable of the model")
        value = _value(source, text, name or word[:60])
        if name is None:
            assert unknown is not None
            unknown.append(word)
        elif values.setdefault(name, value) is not value and values[name] != value and name in problem.names:
            raise source.error(f"'{name}' has two values")
    return by_exact_names(problem, values, missing)


def _pairs(source: Source, known: Callable[[str], str | None]) -> other_solutions.Pairs:
    """The first line tells the formats apart."""
    lines = source.lines()
    first = next((line for line in lines if line.strip()), "")
    opening = first.strip()
    if heading := sheets.SOLUTION_HEADING.match(opening):
        return sheets.solution_pairs(source, heading[1], lines, known)
    if other_solutions.HIGHS_HEADING.match(opening):
        return other_solutions.of_highs(source, lines)
    if other_solutions.HIGHS_TABLE_HEADING.match(opening):
        return other_solutions.of_highs_table(source, lines)
    if other_solutions.CBC_HEADING.match(opening):
        return other_solutions.of_cbc(source, lines)
    if opening[:1] not in ("<", "{") or known(opening.split()[0]):
        return _of_sol_file(source, chain([first], lines), known)
    text = first + "".join(lines)
    return other_solutions.of_cplex(source, text) if opening[0] == "<" else _of_json(source, text)


def _of_sol_file(
    source: Source, lines: Iterable[str], known: Callable[[str], str | None]
) -> other_solutions.Pairs:
    for line in lines:
        fields = re.split(r"(?<=[\s\d])\(obj:[^()\s]*\)?\s*$", line)[0].replace("\x1a", "").split()
        if not fields or (_HEADING.match(line.strip()) and not (known(fields[0]) and len(fields) == 2)):
            continue
        if len(fields) != 2:
            is_known = known(fields[0]) is not None
            raise source.error(
                "expected a name and a value"
                if is_known
                else f"'{fields[0][:60]}' is not a variable of the model"
            )
        yield fields[0], fields[1]


def _value(source: Source | Workbook, text: str, name: str) -> float:
    if text.lower() == "unknown":
        return np.nan
    try:
        value = float(re.sub(r"(?<=[\d.])[dD]", "e", text))  # Fortran's exponent, too.
    except ValueError:
        raise source.error(f"the value of '{name}' is '{text[:40]}', which is not a number") from None
    if not abs(value) < INFINITY or "_" in text:
        raise source.error(f"the value of '{name}' is {text[:40]}; it must be a finite number")
    return value


def _of_json(source: Source, text: str) -> other_solutions.Pairs:
    source.line = 0
    try:
        stored = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise source.error(f"the JSON is malformed or truncated ({error})") from None
    if "format_version" not in stored and stored.keys() & {"SolutionInfo", "Vars"}:
        return other_solutions.of_gurobi(source, stored)
    if stored.get("format_version") != FORMAT_VERSION:
        raise source.error(
            f"the format version is {stored.get('format_version')}; this release reads {FORMAT_VERSION}"
        )
    if not isinstance(stored.get("values"), dict) or not stored["values"]:
        raise source.error("this result holds no solution")
    return [(name, "unknown" if value is None else str(value)) for name, value in stored["values"].items()]
