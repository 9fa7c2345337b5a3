"""Reads a model file: through a layer that checks and normalises it, then SCIP's reader."""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from itertools import islice
from pathlib import Path

import pyscipopt

from gpudive._formats.lp import LpLayer
from gpudive._formats.mps import MpsLayer
from gpudive._formats.text import Source
from gpudive._model.errors import ModelError
from gpudive._model.problem import Problem
from gpudive._scip import library
from gpudive._scip.view import view

_OPENINGS = {"mps": r"NAME|ROWS|OBJSENSE", "lp": r"min|max", "cip": r"STATISTICS"}
_TRIAL = "import sys, pyscipopt; m = pyscipopt.Model(); m.hideOutput(); m.readProblem(sys.argv[1])"


def read(path: str | os.PathLike[str], *, max_bytes: int | None = None) -> Problem:
    """Reads an MPS, LP or CIP file, plain or compressed with gzip, bzip2 or xz.

    `max_bytes` replaces the limit on the file's uncompressed size. Raises OSError for a file that cannot
    be opened, and ModelError for one that is malformed, too large, or not linear.
    """
    source = Source(Path(path), max_bytes)
    kind = _kind(source)
    with tempfile.TemporaryDirectory(prefix="gpudive-") as folder:
        plain = Path(folder, f"model.{kind}")
        with plain.open("w", encoding="utf-8") as file:
            notes = None
            if kind == "cip":
                _copy_cip(source, file.write)
            else:
                notes = (MpsLayer if kind == "mps" else LpLayer)(source, file.write).run()
        source.line = 0
        if kind == "cip":
            _try_apart(source, plain)
        try:
            problem = _parse(plain, exact=bool(notes))
            return notes.apply(problem) if notes else problem
        except ModelError as error:
            raise source.error(notes.restore(str(error)) if notes else str(error)) from None


def _kind(source: Source) -> str:
    suffixes = [s[1:] for s in map(str.lower, source.path.suffixes) if s not in (".gz", ".bz2", ".xz")]
    if suffixes and suffixes[-1] in _OPENINGS:
        return suffixes[-1]
    first = next(
        (line for line in islice(source.lines(), 1000) if line.strip()[:1] not in ("", "*", "\\")), ""
    )
    for kind, opening in _OPENINGS.items():
        if re.match(opening, first.strip(), re.IGNORECASE):
            return kind
    raise source.error("this is not an MPS, LP or CIP file")


def _copy_cip(source: Source, write: Callable[[str], object]) -> None:
    for line in source.lines():
        if re.search(r"(?<![\w.])nan\b", re.sub("<[^<>]*>", "", line), re.IGNORECASE) and "name" not in line:
            raise source.error("a number is NaN")
        write(line)
        if line.strip() == "END":
            return
    raise source.error("the file ends without END, so it may be truncated")


def _try_apart(source: Source, plain: Path) -> None:
    """No layer checks a CIP file's syntax, and SCIP can crash on a bad one, so another process goes first."""
    seconds = 20 + plain.stat().st_size / 1e5
    try:
        trial = subprocess.run(
            [sys.executable, "-c", _TRIAL, plain], capture_output=True, timeout=seconds, check=False
        )
    except subprocess.TimeoutExpired:
        raise source.error("SCIP's reader does not come to an end on this file") from None
    if trial.returncode:
        raise source.error(_complaint(trial.stderr.decode(errors="replace")))


def _parse(plain: Path, exact: bool) -> Problem:
    model = pyscipopt.Model()
    model.hideOutput()
    if exact:
        model.setParam("numerics/epsilon", 1e-20)  # Or SCIP would drop smaller coefficients.
    with library.errors() as messages:
        try:
            model.readProblem(str(plain))
        except Exception:  # PySCIPOpt raises nothing more specific.
            raise ModelError(_complaint("".join(messages))) from None
    return view(model).problem


def _complaint(output: str) -> str:
    first = re.search(r"ERROR: (.*)", output)
    return f"SCIP's reader says: {first[1].strip()[:200]}" if first else "SCIP's reader fails on this file"
