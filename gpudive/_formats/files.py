"""Reads a model file of any format."""

import os
import re
from pathlib import Path

from gpudive._formats.cip import read_cip
from gpudive._formats.reader import read_lp_or_mps
from gpudive._formats.text import MODEL_SUFFIXES, Source
from gpudive._model.deadline import Poll
from gpudive._model.problem import Problem

_PACKED_SUFFIXES = (".gz", ".bz2", ".xz", ".zip")
_OPENINGS = {
    ".mps": rb"NAME|ROWS|OBJSENSE|OBJNAME",
    ".lp": rb"min|max|subject\s+to|such\s+that|s\.?t\b",
    ".cip": rb"STATISTICS",
}


def read_file(path: str | os.PathLike[str], max_bytes: int | None, poll: Poll) -> Problem:
    source = Source(Path(path), max_bytes, poll)
    suffix = _format_of(source)
    return read_cip(source) if suffix == ".cip" else read_lp_or_mps(source, is_mps=suffix == ".mps")


def _format_of(source: Source) -> str:
    suffixes = [suffix for suffix in source.suffixes if suffix not in _PACKED_SUFFIXES]
    if suffixes and suffixes[-1] in MODEL_SUFFIXES:
        return suffixes[-1]
    lines = (line.strip() for line in next(source.chunks(), b"").splitlines())
    first = next((line for line in lines if line[:1] not in (b"", b"*", b"\\")), b"")
    for suffix, opening in _OPENINGS.items():
        if re.match(opening, first, re.IGNORECASE):
            return suffix
    raise source.error("this is not an MPS, LP or CIP file")
