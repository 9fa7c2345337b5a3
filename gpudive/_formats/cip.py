"""Reads a CIP file, through SCIP."""

import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pyscipopt

from gpudive._formats.text import Source
from gpudive._model.errors import ModelError
from gpudive._model.problem import Problem
from gpudive._scip import library
from gpudive._scip.view import view

_TRIAL = "import sys, pyscipopt; m = pyscipopt.Model(); m.hideOutput(); m.readProblem(sys.argv[1])"
_POLL_SECONDS = 0.05


def read_cip(source: Source) -> Problem:
    with tempfile.TemporaryDirectory(prefix="gpudive-") as folder:
        plain = Path(folder, "model.cip")
        _copy(source, plain)
        source.line = 0
        _try_apart(source, plain)
        try:
            return view(_parse(plain), poll=source.poll).problem
        except ModelError as error:
            raise source.error(str(error)) from None


def _copy(source: Source, plain: Path) -> None:
    with plain.open("w", encoding="utf-8") as file:
        for line in source.lines():
            without_names = re.sub("<[^<>]*>", "", line)
            if re.search(r"(?<![\w.])nan\b", without_names, re.IGNORECASE) and "name" not in line:
                raise source.error("a number is NaN")
            file.write(line)
            if line.strip() == "END":
                return
    raise source.error("the file ends without END, so it may be truncated")


def _try_apart(source: Source, plain: Path) -> None:
    """SCIP can crash on a bad file, so another process goes first."""
    ends = time.monotonic() + 20 + plain.stat().st_size / 1e5
    command = [sys.executable, "-c", _TRIAL, str(plain)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as trial:
        try:
            while time.monotonic() < ends:
                with suppress(subprocess.TimeoutExpired):
                    output = trial.communicate(timeout=_POLL_SECONDS)[1]
                    break
                source.poll()
            else:
                raise source.error("SCIP's reader does not come to an end on this file")
        finally:
            trial.kill()
    if trial.returncode:
        raise source.error(_complaint(output.decode(errors="replace")))


def _parse(plain: Path) -> pyscipopt.Model:
    model = pyscipopt.Model()
    model.hideOutput()
    with library.errors() as messages:
        try:
            model.readProblem(str(plain))
        except Exception:  # PySCIPOpt raises nothing more specific.
            raise ModelError(_complaint("".join(messages))) from None
    return model


def _complaint(output: str) -> str:
    first = re.search(r"ERROR: (.*)", output)
    return f"SCIP's reader says: {first[1].strip()[:200]}" if first else "SCIP's reader fails on this file"
