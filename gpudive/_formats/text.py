"""Opens a text file however it was saved: the one place that decompresses and decodes."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import warnings
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from gpudive._model.errors import GpudiveWarning, ModelError

MAX_BYTES = 2**31
# Real models shrink by a factor of 5 to 50. Small files are let off, since they cost little to read.
MAX_EXPANSION, ALWAYS_ALLOWED_BYTES = 200, 2**26

_PACKERS: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_UNDECODED = re.compile("[\udc80-\udcff]")


class Source:
    """The numbered lines of a file, and errors and warnings that point at the current one."""

    def __init__(self, path: Path, max_bytes: int | None = None) -> None:
        self.path, self.line = path, 0
        self._warned: set[str] = set()
        with open(path, "rb") as file:
            magic = file.read(6)
        self._open = next((opener for mark, opener in _PACKERS.items() if magic.startswith(mark)), open)
        head = self._measure(max_bytes)
        if not head.strip():
            raise self.error("the file is empty")
        self._encoding = _encoding(head)
        declared = re.search(rb"^[\\*] ?ENCODING=([\w-]+)", head, re.MULTILINE)
        self._declared = declared[1].decode() if declared else None

    def error(self, message: str) -> ModelError:
        return ModelError(f"{self.path}{f', line {self.line}' if self.line else ''}: {message}")

    def warn(self, message: str, kind: str) -> None:
        """Once for each kind."""
        if kind not in self._warned:
            self._warned.add(kind)
            warnings.warn(str(self.error(message)), GpudiveWarning, stacklevel=2)

    def number(self, text: str, what: str, infinite: bool = False) -> float:
        try:
            value = float(text)
        except ValueError:
            if not re.fullmatch(r"[+-]?[\d.]*\d\.?[dD][+-]?\d+", text) or text.count(".") > 1:
                raise self.error(f"{what} is '{text[:40]}', which is not a number") from None
            value = float(text.lower().replace("d", "e"))  # Fortran's exponent.
        if (not abs(value) < 1e20 and (not infinite or value != value)) or "_" in text:
            raise self.error(f"{what} is {text[:40]}; it must be a {'' if infinite else 'finite '}number")
        return value

    def lines(self) -> Iterator[str]:
        with io.TextIOWrapper(self._open(self.path, "rb"), self._encoding, "surrogateescape") as file:
            try:
                for self.line, line in enumerate(file, 1):
                    if _CONTROL.search(line):
                        raise self.error("the file is binary, not text")
                    yield line if line.isascii() or not _UNDECODED.search(line) else self._legacy(line)
            except UnicodeError:
                raise self.error(f"the file is not valid {self._encoding}; it may be truncated") from None

    def _legacy(self, line: str) -> str:
        if not self._declared and not line.lstrip().startswith(("*", "\\")):
            self.warn("the text is not UTF-8, so names are read as Windows-1252", "encoding")
        try:
            return line.encode("utf-8", "surrogateescape").decode(self._declared or "cp1252")
        except (LookupError, UnicodeError):
            raise self.error("the file is binary, or in an unknown encoding; save it as UTF-8") from None

    def _measure(self, max_bytes: int | None) -> bytes:
        """Refuses a damaged or oversized file before any of it is parsed. Returns its first bytes."""
        stored = self.path.stat().st_size
        limit = (
            min(MAX_BYTES, max(ALWAYS_ALLOWED_BYTES, MAX_EXPANSION * stored))
            if max_bytes is None
            else max_bytes
        )
        with self._open(self.path, "rb") as file:
            try:
                head = file.read(4096)
                size = stored if self._open is open else len(head)
                while self._open is not open and size <= limit and (chunk := file.read(2**22)):
                    size += len(chunk)
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise self.error(f"the compressed file is damaged or truncated ({error})") from None
        if size > limit:
            raise self.error(
                f"it holds more than the limit of {limit:,} bytes; raise max_bytes (--max-bytes)"
            )
        return head


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, high in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if head.count(0) * 0.9 < high.count(0) > 0.8 * len(high):  # UTF-16 without its mark.
            return encoding
    return "utf-8-sig"
