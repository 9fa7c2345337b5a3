"""Chooses the format and the compression by the file's name."""

import bz2
import gzip
import io
import lzma
import os
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from gpudive._formats.solutions import replace_file
from gpudive._formats.writing import lp, mps, names
from gpudive._formats.writing.sheet import Sheet
from gpudive._model.errors import warn
from gpudive._model.problem import Problem

_FORMATS = {".lp": (lp.lines_of, names.for_lp, "\\"), ".mps": (mps.lines_of, names.for_mps, "*")}
_PACKERS: dict[str, Callable[[bytes], bytes]] = {
    ".gz": partial(gzip.compress, compresslevel=6, mtime=0),
    ".bz2": bz2.compress,
    ".xz": lzma.compress,
}
_LONGEST_COMMENT = 240


def format_of(path: Path) -> str:
    is_packed = path.suffix.lower() in (*_PACKERS, ".zip")
    suffix = (Path(path.stem) if is_packed else path).suffix.lower()
    if suffix not in _FORMATS:
        raise ValueError(f"'{path.name}' must end in .lp or .mps, which .gz, .bz2, .xz or .zip may follow")
    return suffix


def write_model(problem: Problem, given: str | os.PathLike[str]) -> None:
    path = Path(given)
    lines_of, rule, comment = _FORMATS[format_of(path)]
    spelling = names.Spelling(rule)
    sheet = Sheet(problem._as_it_stands(), spelling)
    notes = [f"{comment} {own} stands for {name[:_LONGEST_COMMENT]!a}" for name, own in spelling.substitutes]
    data = "\n".join([*notes, *lines_of(sheet), ""]).encode()
    if path.suffix.lower() == ".zip":
        archive = io.BytesIO()
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as members:
            members.writestr(path.stem, data)
        data = archive.getvalue()
    replace_file(path, _PACKERS.get(path.suffix.lower(), bytes)(data))
    if spelling.substitutes:
        name, own = spelling.substitutes[0]
        more = f" and {len(spelling.substitutes) - 1:,} more" if len(spelling.substitutes) > 1 else ""
        warn(f"{path.name} cannot hold the name '{name}'{more}; it has '{own}', and lists all at its top")
