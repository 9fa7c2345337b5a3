"""A solution as an .xlsx workbook, with a sheet for each family of variables."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from gpudive._model.errors import ModelError, import_extra
from gpudive._model.families import families_of, index_columns
from gpudive._model.types import Floats

_MOST_ROWS = 2**20 - 1  # Of a sheet, below its heading.
_LONGEST_TITLE = 31
_MOST_SHEETS = 200  # The smallest of any further families share one sheet, as do variables without an index.
# The format spells a character that XML lacks as _x0001_, and so must escape text that looks like that.
_ESCAPED = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def solution_workbook(names: Sequence[str], x: Floats) -> bytes:
    book, titles = import_extra("openpyxl", "xlsx").Workbook(write_only=True), set[str]()
    for family, members, indices in _sheets(names):
        rows = list(
            zip((names[j] for j in members), *indices.values(), (x[members] + 0.0).tolist(), strict=True)
        )
        for first in range(0, max(len(rows), 1), _MOST_ROWS):
            sheet = book.create_sheet(_new_title(family, titles))
            sheet.freeze_panes = "A2"
            sheet.append(["name", *indices, "value"])
            for row in rows[first : first + _MOST_ROWS]:
                sheet.append([_cell(sheet, content) for content in row])
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _sheets(names: Sequence[str]) -> Iterator[tuple[str, list[int], dict[str, Any]]]:
    families = families_of(names)
    indexed = [
        family for family, members in families.items() if names[members[0]] != family or len(members) > 1
    ]
    largest = set(sorted(indexed, key=lambda family: -len(families[family]))[:_MOST_SHEETS])
    others: list[int] = []
    for family, members in families.items():
        if family in largest:
            yield family, members, index_columns(family, [names[j] for j in members])
        else:
            others += members
    if others or not largest:
        yield "other", others, {}


def _new_title(family: str, taken: set[str]) -> str:
    """A sheet's title is short, lacks some characters, and differs from the others by more than its case."""
    stem = "".join(c if c.isprintable() and c not in "[]:*?/\\'" else "_" for c in family) or "_"
    title, number = stem[:_LONGEST_TITLE], 1
    while title.lower() in taken or title.lower() == "history":  # Excel keeps that one for itself.
        number += 1
        title = f"{stem[: _LONGEST_TITLE - 1 - len(str(number))]} {number}"
    taken.add(title.lower())
    return title


def _cell(sheet: Any, content: str | float) -> Any:
    """Text stays text, even if it begins with =.

    A number keeps all of its digits, which openpyxl would not.
    """
    from openpyxl.cell import WriteOnlyCell

    is_text = isinstance(content, str)
    cell = WriteOnlyCell(sheet, _ESCAPED.sub(lambda found: f"_x{ord(found[0]):04X}_", str(content)))
    cell.data_type = "s" if is_text else "n"
    return cell


class Workbook:
    """A workbook to be read, and errors that name it."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def error(self, message: str) -> ModelError:
        return ModelError(f"{self._path}: {message}")

    def solution_pairs(self) -> list[tuple[str, str]]:
        """From each sheet that has the columns `name` and `value`. An empty value is left open."""
        openpyxl, pairs = import_extra("openpyxl", "xlsx"), []
        from openpyxl.utils.escape import unescape

        try:
            book = openpyxl.load_workbook(io.BytesIO(self._path.read_bytes()), data_only=True)
        except (zipfile.BadZipFile, KeyError, ValueError, SyntaxError) as error:
            raise self.error(f"the workbook is malformed ({error})") from None
        for heading, *rows in filter(None, (list(sheet.values) for sheet in book.worksheets)):
            labels = [str(cell).strip().lower() for cell in heading]
            for row in rows if {"name", "value"} <= set(labels) else ():
                name, value = row[labels.index("name")], row[labels.index("value")]
                if name is not None:
                    pairs.append((unescape(str(name)), "unknown" if value is None else str(value)))
        if not pairs:
            raise self.error("no sheet has values under the headings 'name' and 'value'")
        return pairs
