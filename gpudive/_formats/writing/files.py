"""Chooses the format by the file's name."""

import os
from pathlib import Path

from gpudive._formats.saving import ending_of, save_text
from gpudive._formats.writing import lp, mps, names, readers
from gpudive._formats.writing.restating import restated
from gpudive._formats.writing.sheet import Sheet
from gpudive._model.data import ModelData
from gpudive._model.errors import warn

_FORMATS = {".lp": (lp.lines_of, names.for_lp, "\\"), ".mps": (mps.lines_of, names.for_mps, "*")}
_LONGEST_COMMENT = 240


def format_of(path: Path) -> str:
    if (ending := ending_of(path)) not in _FORMATS:
        raise ValueError(f"'{path.name}' must end in .lp or .mps, which .gz, .bz2, .xz or .zip may follow")
    return ending


def write_model(given: ModelData, path: str | os.PathLike[str]) -> None:
    ending, file_name = format_of(Path(path)), Path(path).name
    lines_of, rule, comment = _FORMATS[ending]
    spelling, problem = names.Spelling(rule), given._as_it_stands()
    sheet = Sheet(restated(problem, ending), spelling, ending)
    limits = readers.limits_of(sheet.problem, ending)
    notes = [readers.CONSTANT_NOTE.format(sheet.constant)] if sheet.constant else []
    notes += [limit.words for limit in limits]
    notes += [f"{own} stands for {ascii(name)[:_LONGEST_COMMENT]}" for name, own in spelling.substitutes]
    save_text(path, "\n".join([*(f"{comment} {note}" for note in notes), *lines_of(sheet), ""]))
    if added := len(sheet.problem.c) - len(problem.c):
        warn(
            f"{file_name} gets {added:,} further variables, such as '{sheet.problem.names[len(problem.c)]}', "
            "for constraints that solvers do not read alike"
        )
    for limit in limits:
        if limit.is_misread:
            warn(f"{file_name}: {limit.words}")
    if spelling.substitutes:
        name, own = spelling.substitutes[0]
        more = f" and {len(spelling.substitutes) - 1:,} more" if len(spelling.substitutes) > 1 else ""
        warn(f"{file_name} cannot hold the name '{name}'{more}; it has '{own}', and lists all at its top")
