"""The files that a command writes: checks before the run, and what happens if the disk fails."""

import errno
import os
import tempfile
from itertools import combinations
from pathlib import Path

from gpudive._cli.output import complain, say
from gpudive._formats.solutions import solution_text
from gpudive._model.errors import import_extra
from gpudive._result.result import Result


def write_or_print(result: Result, path: str, chosen: str | None, is_printed: bool) -> None:
    """If the disk fails, the values go to standard output, unless the result's JSON is going there anyway."""
    try:
        result.write(path, chosen)
    except OSError:
        if not is_printed:
            complain("warning", f"{path} cannot be written, so the solution is on standard output")
            best = result.solutions[0]
            for line in solution_text(best._problem, best.x, "scip").splitlines():
                say(line)
        raise


def require_own_files(outputs: dict[str, str | None], model: str) -> None:
    """Each output, by its option, must be writable and have a file of its own."""
    for path in filter(None, outputs.values()):
        _require_writable(Path(path), Path(model))
    require_apart(outputs)


def require_apart(files: dict[str, str | None]) -> None:
    named = [(option, Path(path)) for option, path in files.items() if path]
    for (first, one), (second, other) in combinations(named, 2):
        exist = one.exists() and other.exists()
        if one.is_file() and one.samefile(other) if exist else one.resolve() == other.resolve():
            raise ValueError(f"{second} needs a file of its own, not '{other}', which {first} names too")


def _require_writable(path: Path, model: Path) -> None:
    if path.is_dir():
        raise OSError(errno.EISDIR, "is a folder, so it cannot be written", str(path))
    if path.exists() and model.exists() and path.samefile(model):
        raise OSError(errno.EEXIST, "is the model file, which will not be overwritten", str(path))
    if path.exists() and not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, "cannot be written: it is read-only", str(path))
    if path.is_file() or not path.exists():
        try:
            tempfile.NamedTemporaryFile(dir=path.resolve().parent).close()
        except OSError as error:
            raise OSError(error.errno, f"cannot be written: {error.strerror}", str(path)) from None


def require_picture_format(path: Path) -> None:
    formats = import_extra("matplotlib.backend_bases", "plot").FigureCanvasBase.get_supported_filetypes()
    if path.suffix[1:].lower() not in formats:
        raise ValueError(
            f"--plot needs a file name that ends in .png, .svg, .pdf or the like, not '{path.name}'"
        )
