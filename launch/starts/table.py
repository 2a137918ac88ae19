"""The robots of a table: CSV, TSV or columns parted by spaces."""

import re
from collections.abc import Iterable, Iterator, Sequence

from lumiswarm.launch.starts.columns import Columns, Heading, find_heading
from lumiswarm.launch.starts.fields import NUMERIC_FIELDS, robot_from
from lumiswarm.launch.starts.limits import MAX_ROBOTS, TOO_MANY_ROBOTS
from lumiswarm.launch.starts.lines import SPACES, Line, cells, table_lines
from lumiswarm.launch.starts.messages import LineError, shown, within
from lumiswarm.launch.starts.numerals import mark_shown_by, read_numeral
from lumiswarm.launch.starts.start import StartRobot
from lumiswarm.world.errors import InputError

Row = tuple[int, dict[str, str]]

# After a number any # begins a comment. After text it must stand alone, to spare "robot #1".
_AFTER_NUMBER = re.compile(r"#|//")
_AFTER_TEXT = re.compile(r"\s(?:#|//)\s")
_HASH_CELL = re.compile(r'\s*"?#\w')


def read_table(text: str) -> list[StartRobot]:
    lines = list(table_lines(text))
    if all(line.is_comment for line in lines):
        return []
    heading = find_heading(lines)
    rows = list(_rows(lines, heading))
    if heading.count and heading.count[1] != len(rows):
        number, count = heading.count
        raise LineError(number, f"the count says {count} robots, but the file lists {len(rows)}")
    mark = _decimal_mark(rows, heading.columns.separator)
    return [_robot(row, mark) for row in rows]


def _rows(lines: Iterable[Line], heading: Heading) -> Iterator[Row]:
    columns, count = heading.columns, 0
    for line in lines:
        if line.is_comment:
            _refuse_if_a_row(line, columns)
        elif line.number >= heading.first_row and not _repeats(line, heading.header):
            count += 1
            if count > MAX_ROBOTS:
                raise LineError(line.number, TOO_MANY_ROBOTS)
            yield line.number, _fields(line, columns)


def _repeats(line: Line, header: Line | None) -> bool:
    """Files that were joined hold their header more than once."""
    return header is not None and line.text == header.text


def _refuse_if_a_row(comment: Line, columns: Columns) -> None:
    """A first cell such as `#1` or `#ff0000` looks like a comment."""
    begins_with_number = 0 in (columns.places["x"], columns.places["y"])
    if not begins_with_number and _HASH_CELL.match(comment.text) and columns.fit(comment.text):
        raise LineError(
            comment.number,
            f"{shown(comment.text)} may be a comment or a robot; "
            "put a space after # for a comment, or remove the # for a robot",
        )


def _fields(line: Line, columns: Columns) -> dict[str, str]:
    row = _without_comment(line.text, columns)
    if columns.named:
        # Between spaces an empty cell cannot be seen, so the others would slip into its place.
        misfit = any(row[columns.width :]) or (
            columns.separator == SPACES and len(row) < columns.width
        )
    else:
        misfit = any(cell for place, cell in enumerate(row) if place not in columns.places.values())
    if misfit:
        hint = "; if its numbers hold commas, part the columns with semicolons"
        raise LineError(
            line.number,
            f"{shown(line.text)} has {len(row):,} columns, not {columns.width}"
            + (hint if columns.separator == "," else ""),
        )
    return {field: row[place] for field, place in columns.places.items() if place < len(row)}


def _without_comment(text: str, columns: Columns) -> list[str]:
    ends_in_number = columns.width - 1 in (columns.places["x"], columns.places["y"])
    comment = (_AFTER_NUMBER if ends_in_number else _AFTER_TEXT).search(text)
    if comment and not text.count('"', 0, comment.start()) % 2:
        row = cells(text[: comment.start()], columns.separator)
        if len(row) >= columns.width and (row[columns.width - 1] or not ends_in_number):
            return row
    return cells(text, columns.separator)


def _decimal_mark(rows: Sequence[Row], separator: str) -> str | None:
    """How to read `1,234` and `1.234` in this file; None if nothing in it says."""
    numerals = [
        cell
        for _, fields in rows
        for field in NUMERIC_FIELDS
        if "," in (cell := fields.get(field, "")) or "." in cell
    ]
    used = {mark for mark in ".," if any(mark in numeral for numeral in numerals)}
    # Where both occur, a lone 2,5 does not make 1.125 a thousand: the file may just be untidy.
    telling = [cell for cell in numerals if len(used) == 1 or cell.count(".") + cell.count(",") > 1]
    if evident := set(map(mark_shown_by, telling)) - {None}:
        return evident.pop() if len(evident) == 1 else None
    # Semicolons go with decimal commas, and the other separators with decimal points.
    usual = "," if separator == ";" else "."
    return usual if used <= {usual} else None


def _robot(row: Row, mark: str | None) -> StartRobot:
    number, written = row
    fields: dict[str, object] = dict(written)
    for field in NUMERIC_FIELDS:
        if written.get(field):
            try:
                fields[field] = read_numeral(written[field], mark)
            except InputError as error:
                raise LineError(number, f"{field}: {error}") from None
    with within(f"line {number}"):
        return robot_from(fields)
