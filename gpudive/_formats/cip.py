"""Reads a CIP file, through SCIP."""

import re
import tempfile
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import pyscipopt

from gpudive import _native
from gpudive._apart import Abandoned, call_apart
from gpudive._formats.text import Source
from gpudive._model.errors import ModelError
from gpudive._model.problem import Problem
from gpudive._scip import library
from gpudive._scip.view import view

_POLL_SECONDS = 0.05


def read_cip(source: Source) -> Problem:
    with tempfile.TemporaryDirectory(prefix="gpudive-") as folder:
        plain = Path(folder, "model.cip")
        _copy(source, plain)
        source.line = 0
        try:
            _try_apart(source, plain)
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
    stop = _native.Stop(20 + plain.stat().st_size / 1e5)
    with ThreadPoolExecutor(1) as thread:
        try:
            trial = thread.submit(call_apart, _try, plain, stop=stop)
            while wait([trial], _POLL_SECONDS).not_done:
                source.poll()
            trial.result()
        except Abandoned:
            fault = "does not come to an end" if stop.due() else "fails"
            raise ModelError(f"SCIP's reader {fault} on this file") from None
        finally:
            stop.request()


def _try(plain: Path) -> None:
    """Returns nothing, since SCIP's model cannot be sent to another process."""
    _parse(plain)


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
