"""Writes a file in one step, and compresses it if its name says so."""

import bz2
import gzip
import io
import lzma
import os
import secrets
import shutil
import zipfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

_PACKERS: dict[str, Callable[[bytes], bytes]] = {
    ".gz": partial(gzip.compress, compresslevel=6, mtime=0),
    ".bz2": bz2.compress,
    ".xz": lzma.compress,
}


def ending_of(path: str | os.PathLike[str]) -> str:
    """In lower case, and without that of a compression."""
    given = Path(path)
    is_packed = given.suffix.lower() in (*_PACKERS, ".zip")
    return (Path(given.stem) if is_packed else given).suffix.lower()


def save_text(path: str | os.PathLike[str], text: str) -> None:
    """In UTF-8."""
    save_bytes(path, text.encode())


def save_bytes(path: str | os.PathLike[str], data: bytes) -> None:
    given = Path(path)
    if given.suffix.lower() == ".zip":
        archive = io.BytesIO()
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as members:
            members.writestr(given.stem, data)
        data = archive.getvalue()
    replace_file(path, _PACKERS.get(given.suffix.lower(), bytes)(data))


def replace_file(path: str | os.PathLike[str], data: bytes) -> None:
    """At every moment the file is the old one or the new one, whole. It keeps its mode and its owner."""
    target = Path(path)
    if target.exists() and not target.is_file():  # Such as a pipe, which must not be replaced.
        target.write_bytes(data)
        return
    target = target.resolve()
    draft = target.with_name(f".gpudive-{secrets.token_hex(6)}.tmp")
    try:
        # The draft of a private file must never be readable by others.
        draft.touch(0o600 if target.exists() else 0o666, exist_ok=False)
        draft.write_bytes(data)
        if target.exists():
            _copy_access(target, draft)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def _copy_access(origin: Path, target: Path) -> None:
    """A user may keep the group but seldom the owner, and some file systems have neither, nor a mode."""
    status = origin.stat()
    for owner, group in ((-1, status.st_gid), (status.st_uid, -1)) if hasattr(os, "chown") else ():
        with suppress(OSError):
            os.chown(target, owner, group)
    with suppress(OSError):
        shutil.copymode(origin, target)
