"""What the command line prints and returns."""

import json
import os
import sys
from contextlib import suppress
from enum import IntEnum
from typing import Any, TextIO

from gpudive._formats.solutions import FORMAT_VERSION


class Exit(IntEnum):
    OK = 0
    NO_SOLUTION = 1
    USAGE = 2
    FILE = 3
    INFEASIBLE = 4
    UNBOUNDED = 5
    MISSING = 6
    SHORT = 7
    INTERRUPTED = 130


def say(line: str, stream: TextIO | None = None) -> None:
    """One line. A name in it can neither steer the terminal nor fail to encode."""
    stream = stream or sys.stdout
    if stream is None:  # The process was started with it closed.
        return
    shown = "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in line)
    encoding = stream.encoding or "utf-8"
    print(shown.encode(encoding, "backslashreplace").decode(encoding), file=stream)


def complain(level: str, message: str) -> None:
    if sys.stderr is not None:
        with suppress(OSError):
            say(f"gpudive: {level}: {message}", sys.stderr)


def flush(stream: TextIO | None) -> bool:
    """Returns whether all was written. If not, the rest is dropped, or Python would try again as it exits."""
    try:
        if stream is not None:
            stream.flush()
    except OSError:
        assert stream is not None
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return False
    return True


def report(facts: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print(json.dumps({"format_version": FORMAT_VERSION} | facts, allow_nan=False))
        return
    width = max(21, 2 + max(map(len, facts)))
    for name, value in facts.items():
        parts = [f"{key}: {part}" for key, part in value.items()] if isinstance(value, dict) else value
        lines = (parts or ["none"]) if isinstance(parts, list) else ["none" if value is None else parts]
        for k, line in enumerate(lines):
            say(f"{'' if k else name.replace('_', ' '):<{width}}{line}")
