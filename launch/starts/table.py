"""The robots of a table, as people and spreadsheets save it.

A line is passed over only if it cannot be a robot, and a cell counts only if its column is sure.
That is what refuses other programs' printouts, with their row labels and scale factors.
"""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from lumiswarm.launch.reading.messages import within
from lumiswarm.launch.reading.numerals import is_numeral, read_numeral, readings_of
from lumiswarm.launch.starts.fields import StartRobot, field_named, is_word, sorted_out
from lumiswarm.launch.starts.limits import ADD_A_Y, EXPORT_A_TABLE, MAX_LINES, MAX_WIDTH
from lumiswarm.launch.starts.records import robots_of, warn_of_ignored
from lumiswarm.world.basics.errors import InputError, shown
from lumiswarm.world.model.plan import MAX_ROBOTS

_NUMERIC = ("x", "y", "frame_a", "frame_b")
_SPACES = " "
_SEPARATORS = ("\t", ";", ",", "|", _SPACES)
_TOP = 50  # lines, among which the header is looked for
_TITLE = re.compile(r'"?[^\W\d][^,;|\t=]*+[,;|\s]*+')  # one cell of text
_NOT_A_NAME = re.compile(r"^.*:|^[#/% ]+|\band\b")  # in a comment such as "# columns: y and x"
# A spreadsheet's #N/A stands for a missing number. Skipping it would lose a robot.
_COMMENT = re.compile(r'\s*+"?(?:#(?!N/[A-Z]|NV\b|[A-Z/0]+[!?])|//|%|sep=)')
# After text the mark must stand alone, to spare "robot #1". Quoted text is stepped over.
_LATE_COMMENT = re.compile(r'("[^"]*+")|(?:\s(?:#|//) |(?<=\d) *+(?:#|//)(?= |[a-z])).*')
_OPEN_QUOTE = re.compile(r'(?:^|[,;|\t]) *+"(?:[^"]|"")*+$')
_SUMMARY = re.compile(r"(grand |sub)?(totals?|sums?|summe|gesamt|mean|average|median):?", re.I)


class _TableLine(NamedTuple):
    number: int
    text: str
    is_comment: bool

    def cells(self, separator: str) -> list[str]:
        text = " ".join(self.text.split()) if separator == _SPACES else self.text
        row = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        return [cell.strip() for cell in row]

    def refusal(self, cause: str) -> InputError:
        return InputError(f"line {self.number}: {shown(self.text)} {cause}")


class _Columns:
    def __init__(self, separator: str, names: list[str], *, are_named: bool = True) -> None:
        self.separator, self.names, self.are_named = separator, names, are_named
        self.places, _ = sorted_out((name, place) for place, name in enumerate(names))
        self.places.pop("at", None)  # beside x and y, a column called "position" is an extra one
        x, y = (re.findall(r"[(\[] *+(\w+) *+[)\]]", names[self.places[axis]]) for axis in "xy")
        if x and y and x != y:
            raise InputError(f"x is in {shown(x[0])} and y in {shown(y[0])}; give them one unit")

    def fit(self, row: list[str]) -> bool:
        """Whether the row has numbers where x and y belong."""
        places = self.places["x"], self.places["y"]
        return max(places) < len(row) and all(is_numeral(row[place]) for place in places)


def read_table(text: str) -> list[StartRobot]:
    lines = list(_lines_of(text))
    if all(line.is_comment for line in lines):
        return []
    columns, below = _find_columns(lines)
    body = [line for line in below if not line.is_comment][: MAX_ROBOTS + 1]
    for line in below:  # a first cell such as #1 or #ff0000 looks like a comment
        if re.match(r'"?#\w', line.text) and columns.fit(line.cells(columns.separator)):
            raise line.refusal("may be a comment or a robot; put a space after #, or remove the #")
    rows = [_row(line, columns) for line in body]
    for line, row in [*zip(body, rows, strict=True)][:: max(1, len(rows) - 1)]:  # first and last
        if any(map(_SUMMARY.fullmatch, row)):
            raise line.refusal("looks like a summary of the other rows; remove it, or rename it")
    if not columns.are_named and rows[0] == ["0", "1", ""]:  # as pandas heads unnamed columns
        raise body[0].refusal("may be a robot or number the columns; give them the header x,y")
    mark = _decimal_mark(rows, columns)
    unread = [place for place in range(len(columns.names)) if place not in columns.places.values()]
    warn_of_ignored(columns.names[place] for place in unread if any(row[place] for row in rows))
    records = [_record(line, row, columns, mark) for line, row in zip(body, rows, strict=True)]
    return robots_of(records, [f"line {line.number}" for line in body])


def _lines_of(text: str) -> Iterator[_TableLine]:
    """The lines that hold something. A quoted cell that runs over several makes them one."""
    if text.count("\n") > MAX_LINES:
        raise InputError(f"a table has at most {MAX_LINES:,} lines")
    numbered = enumerate(text.split("\n"), 1)
    for number, line in numbered:
        is_comment = bool(_COMMENT.match(line))
        if not is_comment and line.count('"') % 2 and _OPEN_QUOTE.search(line):
            while line.count('"') % 2 and len(line) <= MAX_WIDTH:
                if (following := next(numbered, None)) is None:
                    raise InputError(f"line {number}: a quotation mark is opened and never closed")
                line += " " + following[1]
        if len(line) > MAX_WIDTH:
            raise InputError(f"line {number}: the row has more than {MAX_WIDTH:,} characters")
        if re.search(r'[^\s,;|"]', line):
            content = line if is_comment else _LATE_COMMENT.sub(r"\1", line)
            yield _TableLine(number, content, is_comment)


def _find_columns(lines: list[_TableLine]) -> tuple[_Columns, list[_TableLine]]:
    """The columns, and the lines from the first row on. Some line must be no comment."""
    top = [line for line in lines if not line.is_comment][:_TOP]
    header = columns = None
    for line in top:  # a title can mention x and y too, so the last line to do so counts
        if named := _named_by(line):
            header, columns = line, named
        elif columns and any(map(is_numeral, line.cells(columns.separator))):
            break
    if not (header and columns):
        first = next((line for line in top if not _TITLE.fullmatch(line.text)), top[0])
        place = lines.index(first)
        return _without_header(first, lines[:place]), lines[place:]
    # A name of two words would make up for the missing name of a printout's row labels.
    is_indented = header.text.startswith(" ") and columns.separator == _SPACES
    if is_indented and 0 in columns.places.values() and len(columns.places) < len(columns.names):
        raise header.refusal(f"may lack the name of a first column; {EXPORT_A_TABLE}")
    for title in top[: top.index(header)]:
        if columns.fit(title.cells(columns.separator)):
            raise title.refusal(f"is a row above the header of line {header.number}")
    return columns, lines[lines.index(header) + 1 :]


def _named_by(line: _TableLine) -> _Columns | None:
    for separator in _SEPARATORS:
        names = line.cells(separator)
        if {"x", "y"} <= set(map(field_named, names)) and "=" not in names:
            with within(f"line {line.number}"):
                return _Columns(separator, names)
    return None


def _without_header(first: _TableLine, above: list[_TableLine]) -> _Columns:
    """x, y and perhaps a colour, unless a comment names the columns, as numpy.savetxt does."""
    titles = [line for line in above if not line.is_comment]
    top = (titles or [first])[0]
    no_table = top.refusal(f"is neither a header such as x,y nor a robot; {EXPORT_A_TABLE}")
    if "x" in map(field_named, re.split("[,;|\t]", top.text)) and "=" not in top.text:
        raise top.refusal(f"names no column y; {ADD_A_Y}")
    fitting = [each for each in _SEPARATORS if sum(map(is_numeral, first.cells(each))) > 1]
    if not fitting and is_numeral(first.text):
        raise first.refusal(f"is only one number; {ADD_A_Y}")
    # Above numbers between spaces, a title is most often the heading of a printout.
    if not fitting or (fitting[0] == _SPACES and titles):
        raise no_table
    if fitting == [",", _SPACES] and all(map(is_numeral, first.cells(_SPACES))):
        raise first.refusal("is ambiguous: a space or a comma may part x from y; add a header")
    row = first.cells(fitting[0])
    for comment in reversed(above[-_TOP:]):
        said = _named_by(comment._replace(text=_NOT_A_NAME.sub("", comment.text)))
        if said and (len(said.names) == len(row) or said.places["y"] < said.places["x"]):
            return _Columns(fitting[0], said.names)
    if not all(map(is_numeral, row[:2])) or not all(map(is_word, filter(None, row[2:]))):
        raise no_table
    return _Columns(fitting[0], ["x", "y", "color"], are_named=False)


def _row(line: _TableLine, columns: _Columns) -> list[str]:
    row, width = line.cells(columns.separator), len(columns.names)
    # A cell too many may be a row's label or half a decimal, and then the others have slipped.
    has_slipped = any(row[width:]) or (len(row) > width and columns.fit(row[1:]))
    if columns.separator == _SPACES:  # where an empty cell cannot be seen
        has_slipped |= not columns.fit(row) or (columns.are_named and len(row) < width)
    if not columns.are_named:  # nothing but a colour may follow y
        has_slipped |= any(cell and not is_word(cell) for cell in row[width - 1 :])
    if has_slipped:
        commas = "if its numbers hold commas, part the columns with semicolons"
        advice = commas if columns.separator == "," else EXPORT_A_TABLE
        raise line.refusal(f"does not fit the columns {shown(','.join(columns.names))}; {advice}")
    return row + [""] * (width - len(row))


def _decimal_mark(rows: list[list[str]], columns: _Columns) -> str | None:
    """How to read `1,234` and `1.234` in this file; None if nothing in it says."""
    places = [place for field, place in columns.places.items() if field in _NUMERIC]
    numerals = [row[place] for row in rows for place in places]
    used = {mark for mark in ".," if any(mark in numeral for numeral in numerals)}
    # Where both occur, a lone 2,5 does not make 1.125 a thousand: the file may just be untidy.
    telling = [cell for cell in numerals if len(used) == 1 or cell.count(".") + cell.count(",") > 1]
    if evident := {mark for each in map(readings_of, telling) if len(each) == 1 for mark in each}:
        return evident.pop() if len(evident) == 1 else None
    # Semicolons go with decimal commas, so between them a point may mark thousands.
    return "." if "," not in used and columns.separator != ";" else None


def _record(line: _TableLine, row: list[str], columns: _Columns, mark: str | None) -> object:
    fields: dict[str, object] = {field: row[place] for field, place in columns.places.items()}
    for field in _NUMERIC:
        if fields.get(field):
            with within(f"line {line.number}: {field}"):
                fields[field] = read_numeral(row[columns.places[field]], mark)
    return fields
