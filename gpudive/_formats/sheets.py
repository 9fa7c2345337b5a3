"""CSV files, such as those of a solution and of prices, that a spreadsheet opens and saves without harm."""

import csv
import io
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from gpudive._formats.saving import save_text
from gpudive._formats.text import Source

# A spreadsheet saves with its own separator, and may add empty columns.
SOLUTION_HEADING = re.compile(r'"?name"?([,;\t])"?value"?(\1|\s*$)', re.IGNORECASE)

_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_LOOKS_LIKE_A_VALUE = re.compile(rf"true|false|({_MONTHS})[a-z]*[-/ .]?\d[-/ .,\d]*", re.IGNORECASE)


def _table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC).writerows([heading, *rows])
    return "\ufeff" + text.getvalue()  # Without the mark, spreadsheets assume a legacy code page.


def write_prices(
    path: str | os.PathLike[str], prices: Mapping[str, float], reduced_costs: Mapping[str, float]
) -> None:
    kinds = (("price", prices), ("reduced_cost", reduced_costs))
    rows = ([kind, _as_text(name), value] for kind, values in kinds for name, value in values.items())
    save_text(path, _table(["kind", "name", "value"], rows))


def write_records(path: str | os.PathLike[str], records: Sequence[Mapping[str, object]]) -> None:
    """The records have the same keys, which become the heading."""
    rows = ([_as_text(cell) if isinstance(cell, str) else cell for cell in each.values()] for each in records)
    save_text(path, _table(list(records[0]), rows))


def solution_table(names: Iterable[str], values: Iterable[float]) -> str:
    return _table(["name", "value"], zip(map(_as_text, names), values, strict=True))


def solution_pairs(
    source: Source, separator: str, lines: Iterator[str], known: Callable[[str], str | None]
) -> Iterator[tuple[str, str]]:
    """After the heading. Some spreadsheets keep the ' in front of a name, and others drop it."""
    try:
        for row in csv.reader(lines, delimiter=separator):
            if not any(cell.strip() for cell in row):
                continue
            if len(row) < 2:
                raise source.error("expected a name and a value")
            name = (
                row[0][1:] if row[0].startswith("'") and (known(row[0][1:]) or not known(row[0])) else row[0]
            )
            # Where the comma does not separate the cells, it is the decimal mark.
            value = row[1].strip() if separator == "," else row[1].strip().replace(",", ".")
            yield name, value or "unknown"
    except csv.Error as error:
        raise source.error(f"the CSV is malformed ({error})") from None


def _as_text(name: str) -> str:
    """A spreadsheet takes a cell such as =A1, -x, 007 or TRUE for a formula or a value, but not after a '."""
    is_safe = (name[:1].isalpha() or name[:1] == "_") and not _LOOKS_LIKE_A_VALUE.fullmatch(name)
    return (name if is_safe else f"'{name}").encode("utf-8", "backslashreplace").decode()
