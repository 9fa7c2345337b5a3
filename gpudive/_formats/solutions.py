"""Solution files: SCIP's .sol format, the JSON that `gpudive solve --json` prints, and other solvers'."""

import json
import os
import re
import secrets
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from itertools import chain
from pathlib import Path

import numpy as np

from gpudive._formats import other_solutions
from gpudive._formats.text import Source
from gpudive._model.check import objective_of
from gpudive._model.errors import ModelError
from gpudive._model.problem import Problem
from gpudive._model.tolerances import INFINITY
from gpudive._model.types import Floats
from gpudive._scip.slacks import slack_values

FORMAT_VERSION = 1  # Of the JSON.
SOLVERS = ("scip", *other_solutions.WRITERS)

_BY_ENDING = {".mst": "gurobi", ".xml": "cplex"}
_HEADING = re.compile(
    r"solution status:|objective value:|log started|variable name|all other|name\b|endata|=obj=|#", re.I
)
_SKIPPED_BY_SCIP = re.compile(r"name|endata|=obj=|#", re.I)  # At the start of a line, even within a name.


def spelled(name: str) -> str:
    """A name as one word of a .sol file."""
    return re.sub(r"[\s\x00-\x1f\ud800-\udfff]", lambda match: f"%{ord(match[0]):02X}", name)


def write_solution(
    path: str | os.PathLike[str], problem: Problem, x: Floats, solver: str | None = None
) -> None:
    """For that solver to start from. By default that goes by the file's ending, and is SCIP for any other."""
    solver = _BY_ENDING.get(Path(path).suffix.lower(), "scip") if solver is None else solver
    if solver not in SOLVERS:
        raise ValueError(f"format must be one of {', '.join(SOLVERS)}, not {solver!r}")
    if solver != "scip":
        replace_file(path, "\n".join([*other_solutions.WRITERS[solver](problem, x), ""]))
        return
    names, values = [*problem.names, *problem._slacks.all_names], np.append(x, slack_values(problem, x))
    lines = [f"objective value: {objective_of(problem, x)!r}\n"]
    for j, value in zip(np.flatnonzero(values).tolist(), values[values != 0].tolist(), strict=True):
        lines.append(f"{' ' if _SKIPPED_BY_SCIP.match(names[j]) else ''}{spelled(names[j])} {value!r}\n")
    replace_file(path, "".join(lines))


def replace_file(path: str | os.PathLike[str], content: str | bytes) -> None:
    """At every moment the file is the old one or the new one, whole."""
    target, data = Path(path), content.encode() if isinstance(content, str) else content
    if target.exists() and not target.is_file():  # Such as a pipe, which must not be replaced.
        target.write_bytes(data)
        return
    target = target.resolve()
    draft = target.with_name(f".gpudive-{secrets.token_hex(6)}.tmp")
    try:
        draft.write_bytes(data)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def from_mapping(
    problem: Problem, values: Mapping[object, object], missing: float, unknown: list[str] | None = None
) -> Floats:
    """Keys are names, or objects with a `name`, such as PySCIPOpt's variables."""
    place = dict.fromkeys(problem._slacks.all_names, -1) | {name: j for j, name in enumerate(problem.names)}
    x = np.full(len(problem.c) + 1, missing)
    for key, value in values.items():
        name = str(getattr(key, "name", key))
        if name not in place and unknown is not None:
            unknown.append(name)
            continue
        if name not in place:
            raise ModelError(f"the solution gives a value for '{name}', which is not a variable of the model")
        try:
            x[place[name]] = value
        except (TypeError, ValueError, OverflowError):
            raise ModelError(f"the value of '{name}' is {value!r}, which is not a number") from None
    return x[:-1]


def read_solution(
    path: str | os.PathLike[str], problem: Problem, missing: float = 0.0, unknown: list[str] | None = None
) -> Floats:
    """Values that the file calls unknown are NaN. `unknown` takes the names that the problem lacks."""
    source = Source(Path(path))
    names = {
        unicodedata.normalize("NFC", spelled(name)): name
        for name in chain(problem._slacks.all_names, problem.names)
    }
    names |= {spelled(name): name for name in problem.names} | {name: name for name in problem.names}

    def known(word: str) -> str | None:
        return names.get(word) or names.get(unicodedata.normalize("NFC", word))

    values: dict[object, object] = {}
    for word, text in _pairs(source, known):
        name = known(word)
        if name is None and unknown is None:
            raise source.error(f"'{word[:60]}' is not a variable of the model")
        value = _value(source, text, name or word[:60])
        if name is None and unknown is not None:
            unknown.append(word)
        elif values.setdefault(name, value) is not value and values[name] != value and name in problem.names:
            raise source.error(f"'{name}' has two values")
    return from_mapping(problem, values, missing)


def _pairs(source: Source, known: Callable[[str], str | None]) -> other_solutions.Pairs:
    """The first line tells the formats apart."""
    lines = source.lines()
    first = next((line for line in lines if line.strip()), "")
    opening = first.strip()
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
        fields = line.split("(obj:")[0].replace("\x1a", "").split()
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


def _value(source: Source, text: str, name: str) -> float:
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
