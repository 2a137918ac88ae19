"""Reads back the rows that `csv_writer` wrote. Whatever else the file holds is refused."""

import csv
import io
import re
from pathlib import Path
from typing import Any, NamedTuple

from lumiswarm.launch.sweeps.csv_writer import HEADER, TEXT_MARK, lines
from lumiswarm.launch.sweeps.grid import Grid, Key
from lumiswarm.launch.sweeps.row import COLUMNS, FIELD_TYPES, SweepRow
from lumiswarm.world.basics.errors import InputError, shown

_WHOLE = re.compile(r"[0-9]{1,400}")
_DECIMAL = re.compile(r"[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?|inf")  # a distance can overflow
_UNDECODED = re.compile("[\udc80-\udcff]")


class Table(NamedTuple):
    rows: dict[Key, SweepRow]
    notes: tuple[str, ...] = ()
    """What was left out."""


def read_table(path: Path, grid: Grid) -> Table:
    """Raises `InputError` for a line that is not clearly a row of this grid."""
    try:
        data = path.read_bytes().rstrip(b"\0")  # a crash can leave zeros in place of the last rows
    except FileNotFoundError:
        return Table({})
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    # As the writer encodes: a reason may quote the name of a file, which need not be UTF-8.
    text = data.decode("utf-8-sig", "surrogateescape")
    if not text.strip():
        return Table({})
    notes = []
    if "\n" in text and _is_cut_off(last := text.rpartition("\n")[2]):
        text = text.removesuffix(last)
        line = text.count("\n") + 1
        notes.append(f"line {line} of {path} is cut off, and counts as not run")

    axes = dict(zip(Key._fields, map(set, vars(grid).values()), strict=True))
    reader = csv.reader(io.StringIO(text, newline=""))
    rows: dict[Key, SweepRow] = {}
    try:
        if tuple(next(reader)) != COLUMNS:
            raise InputError(
                "this is not the header that the sweep wrote; put the file back as it was, in "
                f"UTF-8 with commas, under the header {HEADER.decode().strip()}"
            )
        for cells in reader:
            if any(map(str.strip, cells)):
                row = _row(cells, axes)
                if _UNDECODED.search("".join(cells)) and lines([row]) not in data:
                    raise InputError("this is not UTF-8; save it as UTF-8")
                if rows.setdefault(row.key, row) != row:
                    raise _bad_row(f"an earlier line has another result for {row.key}")
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}") from None
    return Table(rows, tuple(notes))


def _is_cut_off(last_line: str) -> bool:
    """An editor may leave out the last line end too, but then the row is whole."""
    return bool(last_line.strip()) and not last_line.rstrip().endswith(
        (',"yes"', ',"no"', ",yes", ",no")
    )


def _row(cells: list[str], axes: dict[str, set[object]]) -> SweepRow:
    if len(cells) != len(COLUMNS):
        raise _bad_row(f"it has {len(cells):,} columns, not {len(COLUMNS)}")
    *fields, ok = cells
    values = {name: _value(name, cell) for name, cell in zip(FIELD_TYPES, fields, strict=True)}
    for name, axis in axes.items():
        if values[name] not in axis:
            raise _bad_row(f"{name} {shown(values[name])} is no part of this sweep")
    row = SweepRow(**values)
    if not row.verdict or ok != ("yes" if row.ok else "no"):
        raise _bad_row(f"verdict {shown(row.verdict)} does not go with ok {shown(ok)}")
    return row


def _value(name: str, cell: str) -> Any:
    text, kind = cell.removeprefix(TEXT_MARK), FIELD_TYPES[name]
    if kind is str:
        if "\n" in text:  # it has swallowed the next row
            raise _bad_row("a quotation mark on an earlier line is not closed")
        return text
    if kind is int and _WHOLE.fullmatch(text):
        return int(text)
    if kind is float and _DECIMAL.fullmatch(text):
        return float(text)
    wanted = "a whole number" if kind is int else "a number such as 1234.5"
    raise _bad_row(f"{name} must be {wanted}, not {shown(text)}")


def _bad_row(cause: str) -> InputError:
    return InputError(f"{cause}; mend or delete the line")
