"""The robots of a table: CSV, TSV or columns parted by spaces."""

import re
from collections.abc import Iterable, Iterator, Sequence

from lumiswarm.launch.reading.messages import LineError, shown, warn, within
from lumiswarm.launch.reading.numerals import is_numeral, mark_shown_by, read_numeral
from lumiswarm.launch.starts.fields import NUMERIC_FIELDS, StartRobot, is_word
from lumiswarm.launch.starts.limits import MAX_ROBOTS, SHORTENED, TOO_MANY_ROBOTS
from lumiswarm.launch.starts.lists.json_syntax import parse_json
from lumiswarm.launch.starts.records import Record, robots_of
from lumiswarm.launch.starts.tables.columns import (
    KEEP_ONE_TABLE,
    Columns,
    Heading,
    find_heading,
    header_among,
)
from lumiswarm.launch.starts.tables.lines import SPACES, TableLine, cells, table_lines
from lumiswarm.world.basics.errors import InputError

Row = tuple[int, list[str]]

# After a number any # begins a comment. After text it must stand alone, to spare "robot #1".
_AFTER_NUMBER = re.compile(r"#|//")
_AFTER_TEXT = re.compile(r"\s(?:#|//)\s")
_HASH_CELL = re.compile(r'\s*"?#\w')


def read_table(text: str) -> list[StartRobot]:
    lines = list(table_lines(text))
    if all(line.is_comment for line in lines):
        return []
    heading = find_heading(lines)
    body = list(_body(lines, heading))
    if heading.count and heading.count[1] != len(body):
        number, count = heading.count
        raise LineError(number, f"the count says {count} robots, but the file lists {len(body)}")
    columns = heading.columns
    if _has_row_names(body, columns):
        warn("the rows have one cell more than the header, so the first is taken as a row's label")
        columns = columns.after_row_names()
    rows = [(line.number, _cells(line, columns)) for line in body]
    if not columns.named and len(rows) > 2 and rows[0][1] == [str(len(rows) - 1), "2"]:
        warn(f"line {rows[0][0]} is read as a robot; remove it if it gives the table's size")
    mark = _decimal_mark(rows, columns)
    return robots_of([_record(row, columns, mark) for row in rows])


def has_header(text: str) -> bool:
    try:
        return header_among(list(table_lines(text))) is not None
    except InputError:
        return False


def _body(lines: Iterable[TableLine], heading: Heading) -> Iterator[TableLine]:
    count = 0
    for line in lines:
        if line.is_comment:
            _refuse_if_a_row(line, heading.columns)
        elif line.number < heading.first_row:
            continue
        elif not line.text.strip(" \t.…⋮"):
            raise LineError(line.number, SHORTENED)
        elif _repeats(line, heading.header):
            warn("the header occurs more than once; the rows under each are all robots")
        elif count and _is_all_words(line, heading.columns):
            raise LineError(
                line.number,
                f"{shown(line.text)} holds no number; put # before a note, and {KEEP_ONE_TABLE}",
            )
        else:
            count += 1
            if count > MAX_ROBOTS:
                raise LineError(line.number, TOO_MANY_ROBOTS)
            yield line


def _is_all_words(line: TableLine, columns: Columns) -> bool:
    """As a title or a header is. A column of whole points may hold `POINT (8 0)`."""
    return bool(columns.axes) and all(
        map(is_word, filter(None, cells(line.text, columns.separator)))
    )


def _has_row_names(body: Sequence[TableLine], columns: Columns) -> bool:
    """R and pandas write a label before each row, and leave it out of the header."""
    rows = [cells(line.text, columns.separator) for line in body]
    shifted = columns.after_row_names()
    if not columns.named or any(len(row) != shifted.width for row in rows):
        return False
    labels = [row[0] for row in rows]
    if not rows or len(set(labels)) < len(rows) or not all(shifted.fit(x.text) for x in body):
        return False
    if not all(label.isdigit() or not is_numeral(label) for label in labels):
        return False
    if not all(columns.fit(line.text) for line in body):
        return True
    if any(re.match("#|//", row[-1]) for row in rows):
        return False
    first = next((n for n in (0, 1) if labels == [str(n + k) for k in range(len(rows))]), None)
    counted = first is not None and len(rows) > 1
    if any(row[-1] for row in rows):  # between commas, the extra cell may come from a decimal comma
        return counted or (len(rows) > 1 and columns.separator != ",") or body[0].text[0] == '"'
    doubt = "each row ends in a spare separator, or else begins with a label that the header lacks"
    if counted and first == 1 and 0 in columns.axes:
        raise LineError(body[0].number, f"{doubt}; remove the one, or name the other in the header")
    warn(f"{doubt}; the separator is taken as spare")
    return False


def _repeats(line: TableLine, header: TableLine | None) -> bool:
    """Files that were joined hold their header more than once."""
    return header is not None and line.text == header.text


def _refuse_if_a_row(comment: TableLine, columns: Columns) -> None:
    """A first cell such as `#1` or `#ff0000` looks like a comment."""
    begins_with_number = 0 in columns.axes
    if not begins_with_number and _HASH_CELL.match(comment.text) and columns.fit(comment.text):
        raise LineError(
            comment.number,
            f"{shown(comment.text)} may be a comment or a robot; "
            "put a space after # for a comment, or remove the # for a robot",
        )


def _cells(line: TableLine, columns: Columns) -> list[str]:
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
    return row + [""] * (columns.width - len(row))


def _without_comment(text: str, columns: Columns) -> list[str]:
    ends_in_number = columns.width - 1 in columns.axes
    comment = (_AFTER_NUMBER if ends_in_number else _AFTER_TEXT).search(text)
    if comment and not text.count('"', 0, comment.start()) % 2:
        row = cells(text[: comment.start()], columns.separator)
        if len(row) >= columns.width and (row[columns.width - 1] or not ends_in_number):
            return row
    return cells(text, columns.separator)


def _decimal_mark(rows: Sequence[Row], columns: Columns) -> str | None:
    """How to read `1,234` and `1.234` in this file; None if nothing in it says."""
    numerals = [
        cell
        for _, row in rows
        for field in NUMERIC_FIELDS
        if field in columns.places and ("," in (cell := row[columns.places[field]]) or "." in cell)
    ]
    used = {mark for mark in ".," if any(mark in numeral for numeral in numerals)}
    # Where both occur, a lone 2,5 does not make 1.125 a thousand: the file may just be untidy.
    telling = [cell for cell in numerals if len(used) == 1 or cell.count(".") + cell.count(",") > 1]
    if evident := set(map(mark_shown_by, telling)) - {None}:
        return evident.pop() if len(evident) == 1 else None
    # Semicolons go with decimal commas, and the other separators with decimal points.
    usual = "," if columns.separator == ";" else "."
    if used == {usual} == {","}:
        warn(f"the comma in {shown(numerals[0])} is taken as a decimal mark, not as thousands")
    return usual if used <= {usual} else None


def _record(row: Row, columns: Columns, mark: str | None) -> Record:
    number, own = row
    written = {field: own[place] for field, place in columns.places.items()}
    fields: dict[str, object] = dict(written)
    for field in NUMERIC_FIELDS:
        if written.get(field):
            try:
                fields[field] = read_numeral(written[field], mark)
            except InputError as error:
                raise LineError(number, f"{field}: {error}") from None
    if written.get("at"):
        with within(f"line {number}: {shown(written['at'])}"):
            values = parse_json(written["at"])
        fields["at"] = values[0] if len(values) == 1 else values
    return Record(f"line {number}", fields, {key: own[at] for key, at in columns.extras.items()})
