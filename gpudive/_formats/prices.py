"""The CSV file of prices."""

import csv
import io
import os
import re
from collections.abc import Mapping

from gpudive._formats.solutions import replace_file

_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_LOOKS_LIKE_A_VALUE = re.compile(rf"true|false|({_MONTHS})[a-z]*[-/ .]?\d[-/ .,\d]*", re.IGNORECASE)


def write_prices(
    path: str | os.PathLike[str], prices: Mapping[str, float], reduced_costs: Mapping[str, float]
) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(["kind", "name", "value"])
    for kind, values in (("price", prices), ("reduced_cost", reduced_costs)):
        writer.writerows([kind, _as_text(name), value] for name, value in values.items())
    replace_file(
        path, "\ufeff" + text.getvalue()
    )  # Without the mark, spreadsheets assume a legacy code page.


def _as_text(name: str) -> str:
    """A spreadsheet takes a cell such as =A1, -x, 007 or TRUE for a formula or a value, but not after a '."""
    is_safe = (name[:1].isalpha() or name[:1] == "_") and not _LOOKS_LIKE_A_VALUE.fullmatch(name)
    return (name if is_safe else f"'{name}").encode("utf-8", "backslashreplace").decode()
