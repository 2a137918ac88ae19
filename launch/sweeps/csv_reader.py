"""Reads a sweep's rows back, even as a spreadsheet has saved them. None is dropped silently."""

import contextlib
import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from lumiswarm.launch.reading.numerals import read_decimal
from lumiswarm.launch.reading.text import decode
from lumiswarm.launch.sweeps.csv_writer import TEXT_MARK
from lumiswarm.launch.sweeps.grid import Grid, Key
from lumiswarm.launch.sweeps.row import COLUMNS, FIELD_TYPES, SweepRow
from lumiswarm.world.basics.errors import InputError

_SEPARATORS = ",;\t|"
_LINES_ABOVE_HEADER = 20


class Table(NamedTuple):
    rows: dict[Key, SweepRow]
    notes: tuple[str, ...] = ()
    """What was guessed or left out."""


class _CsvLine(NamedTuple):
    line: int
    cells: dict[str, str]


class _BadLine(Exception):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")
        self.line = line


def read_table(path: Path, grid: Grid) -> Table:
    """Raises `InputError` for a line that is not clearly a row of this grid."""
    try:
        text, is_guess = decode(path.read_bytes(), may_be_torn=True)
    except FileNotFoundError:
        return Table({})
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    text = text.rstrip("\0\x1a")  # a crash can leave zeros where the last rows were to go
    if not text.strip():
        return Table({})
    found = _find_header(text)
    if isinstance(found, str):
        raise InputError(f"{path} {found}")
    notes = [f"{path} is not UTF-8; read as Windows-1252, reasons may look wrong"] * is_guess
    try:
        records = list(_records(text, *found))
        if records and not text.endswith("\n") and _is_torn(records[-1]):
            notes.append(f"line {records.pop().line} of {path} is cut off, and counts as not run")
        return Table(_unambiguous_rows(records, grid, separator=found[1]), tuple(notes))
    except _BadLine as error:
        raise InputError(f"{path}, {error}; mend or delete the line") from None


def _column_name(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.strip().lower())


def _split(text: str, separator: str) -> Any:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)


def _find_header(text: str) -> tuple[int, str] | str:
    """The header's line and the separator, or what is wrong."""
    missing = list(COLUMNS)
    for line, content in enumerate(text.split("\n", _LINES_ABOVE_HEADER)[:-1] or [text], 1):
        for separator in _SEPARATORS:
            names = list(map(_column_name, next(_split(content[:10_000], separator), [])))
            if twice := [name for name in COLUMNS if names.count(name) > 1]:
                return f"has the column {twice[0]} twice"
            missing = min(missing, [name for name in COLUMNS if name not in names], key=len)
            if not missing:
                return line, separator
    if len(missing) == len(COLUMNS):
        return "is not a sweep's table: it has no header; save it as CSV"
    return f"lacks the column {missing[0]}"


def _records(text: str, header_line: int, separator: str) -> Iterator[_CsvLine]:
    reader = _split(text.split("\n", header_line - 1)[-1], separator)
    names = list(map(_column_name, next(reader)))
    line = header_line + 1
    try:
        for cells in reader:
            record = _CsvLine(line, dict(zip(names, map(str.strip, cells), strict=False)))
            if any("\n" in record.cells.get(name, "") for name in COLUMNS):
                raise _BadLine(line, "a quotation mark is not closed")
            if any(cell.strip() for cell in cells) and list(map(_column_name, cells)) != names:
                yield record
            line = header_line + reader.line_num
    except csv.Error as error:
        raise _BadLine(line, str(error)) from None


def _is_torn(record: _CsvLine) -> bool:
    """Spreadsheets may leave out the last line end too, but their last row is whole."""
    return record.cells.get("ok", "").lower() in ("", "y", "ye", "n")


def _unambiguous_rows(records: list[_CsvLine], grid: Grid, separator: str) -> dict[Key, SweepRow]:
    """Tries a decimal point and a decimal comma, each for the whole file."""
    readings, errors = [], []
    for mark in ".,":
        try:
            readings.append(_rows(records, grid, mark))
        except _BadLine as error:
            errors.append(error)
        if readings and separator == ",":
            break
    if not readings:
        raise max(errors, key=lambda error: error.line)
    for record, one, other in zip(records, readings[0], readings[-1], strict=True):
        if one != other:
            raise _BadLine(record.line, "a number such as 1,234 or 1.234 can be read in two ways")
    rows: dict[Key, SweepRow] = {}
    for record, row in zip(records, readings[0], strict=True):
        if rows.setdefault(row.key, row) != row:
            raise _BadLine(record.line, f"an earlier line has another result for {row.key}")
    return rows


def _rows(records: list[_CsvLine], grid: Grid, mark: str) -> list[SweepRow]:
    axes = {
        name: {_canonical(value): value for value in axis}
        for name, axis in zip(Key._fields, vars(grid).values(), strict=True)
    }
    rows = []
    for record in records:
        values = {name: _value(record, name, mark) for name in FIELD_TYPES}
        for name, axis in axes.items():
            if (value := _canonical(values[name])) not in axis:
                raise _BadLine(record.line, f"{name} {values[name]!r} is no part of this sweep")
            values[name] = axis[value]
        row, ok = SweepRow(**values), record.cells.get("ok", "")
        if not row.verdict or ok.lower() != ("yes" if row.ok else "no"):
            raise _BadLine(record.line, f"verdict {row.verdict!r} does not go with ok {ok!r}")
        rows.append(row)
    return rows


def _canonical(value: object) -> object:
    return unicodedata.normalize("NFC", value) if isinstance(value, str) else value


def _value(record: _CsvLine, name: str, mark: str) -> Any:
    if name not in record.cells:
        raise _BadLine(record.line, f"it ends before the column {name}")
    text, kind = record.cells[name].removeprefix(TEXT_MARK), FIELD_TYPES[name]
    if kind is str:
        return text
    with contextlib.suppress(InputError, OverflowError):
        if (number := read_decimal(text, mark)) is not None and number >= 0:
            rounded = int(number.numerator) / int(number.denominator)
            if kind is float or number.denominator == 1:
                return rounded if kind is float else int(number)
    wanted = "a number" if kind is float else "a whole number"
    raise _BadLine(record.line, f"{name} must be {wanted}, not {text[:40]!r}")
