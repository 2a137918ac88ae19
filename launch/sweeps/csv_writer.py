"""Rows as lines of CSV that a spreadsheet leaves as they are."""

import csv
import io
import re
from collections.abc import Iterable

from lumiswarm.launch.sweeps.row import COLUMNS, FIELD_TYPES, SweepRow

TEXT_MARK = "'"
HEADER = (",".join(COLUMNS) + "\n").encode()

_SPREADSHEET_WHOLES = 10**15  # from here on a spreadsheet drops digits
_BEGINS_AS_TEXT = re.compile(r"[^\W\d]|\.{0,2}/|~")
_DATE_OR_CONSTANT = re.compile(
    r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[\W_]*\d[\W\d]*"
    r"|true|false|nan|inf|infinity",
    re.IGNORECASE,
)


def lines(rows: Iterable[SweepRow]) -> bytes:
    text = io.StringIO()
    # Quoted, so that a semicolon in a text starts no new cell where that is the separator.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    for row in rows:
        cells = [_cell(getattr(row, name)) for name in FIELD_TYPES]
        writer.writerow([*cells, "yes" if row.ok else "no"])
    return text.getvalue().encode(errors="surrogateescape")


def _cell(value: str | float) -> str | float:
    if isinstance(value, str):
        is_safe = not value or (
            _BEGINS_AS_TEXT.match(value) and not _DATE_OR_CONSTANT.fullmatch(value)
        )
    else:
        is_safe = isinstance(value, float) or value < _SPREADSHEET_WHOLES
    return value if is_safe else f"{TEXT_MARK}{value}"
