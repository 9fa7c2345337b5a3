"""Solution files: SCIP's .sol format, and the JSON that `gpudive solve --json` prints."""

import json
import os
import re
import secrets
import unicodedata
from collections.abc import Mapping
from itertools import chain
from pathlib import Path

import numpy as np

from gpudive._formats.text import Source
from gpudive._model.check import objective_of
from gpudive._model.errors import ModelError
from gpudive._model.problem import Problem
from gpudive._model.tolerances import INFINITY
from gpudive._model.types import Floats
from gpudive._scip.slacks import slack_values

FORMAT_VERSION = 1  # Of the JSON.

_HEADING = re.compile(
    r"solution status:|objective value:|log started|variable name|all other|name\b|endata|=obj=|#", re.I
)
_SKIPPED_BY_SCIP = re.compile(r"name|endata|=obj=|#", re.I)  # At the start of a line, even within a name.


def spelled(name: str) -> str:
    """A name as one word of a .sol file."""
    return re.sub(r"[\s\x00-\x1f\ud800-\udfff]", lambda match: f"%{ord(match[0]):02X}", name)


def write_solution(path: str | os.PathLike[str], problem: Problem, x: Floats) -> None:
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
    names |= {spelled(name): name for name in problem.names}
    values: dict[object, object] = {}
    lines = source.lines()
    for line in lines:
        fields = line.split("(obj:")[0].replace("\x1a", "").split()
        if not fields:
            continue
        name = names.get(fields[0]) or names.get(unicodedata.normalize("NFC", fields[0]))
        if name is None and not values and fields[0].startswith("{"):
            return from_mapping(problem, _json_values(source, line + "".join(lines)), missing, unknown)
        if _HEADING.match(line.strip()) and (name is None or len(fields) != 2):
            continue
        if name is None and len(fields) == 2 and unknown is not None:
            _value(source, fields[1], fields[0][:60])
            unknown.append(fields[0])
            continue
        if name is None or len(fields) != 2:
            problem_is = (
                f"'{fields[0][:60]}' is not a variable of the model"
                if name is None
                else "expected a name and a value"
            )
            raise source.error(problem_is)
        value = _value(source, fields[1], name)
        if values.setdefault(name, value) is not value and values[name] != value and name in problem.names:
            raise source.error(f"'{name}' has two values")
    return from_mapping(problem, values, missing)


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


def _json_values(source: Source, text: str) -> dict[object, object]:
    source.line = 0
    try:
        stored = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise source.error(f"the JSON is malformed or truncated ({error})") from None
    if stored.get("format_version") != FORMAT_VERSION:
        raise source.error(
            f"the format version is {stored.get('format_version')}; this release reads {FORMAT_VERSION}"
        )
    if not isinstance(stored.get("values"), dict) or not stored["values"]:
        raise source.error("this result holds no solution")
    return stored["values"]
