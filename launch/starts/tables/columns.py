"""Which columns a table has, and where its rows begin.

Above the rows there may be titles, comments, a count and a header. A line is passed over only when
it cannot be a robot, since a robot that goes missing would change the run without a word.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import product

from lumiswarm.launch.reading.messages import LineError, collected_warnings, shown, warn, within
from lumiswarm.launch.reading.numerals import is_numeral
from lumiswarm.launch.starts.fields import (
    are_numbered,
    field_named,
    is_word,
    sorted_out,
    squeezed,
    twin_axes,
)
from lumiswarm.launch.starts.limits import MAX_COLUMNS
from lumiswarm.launch.starts.tables.lines import SEPARATORS, SPACES, TableLine, cells

_MAX_LINES_ABOVE = 50
_COUNT = re.compile(r'[\s"]*+([0-9]{1,18})[\s,;"]*+(?:#.*)?')
_COMMENT = re.compile(r"\s(?:#|//)\s\w")
_POINT_COLUMNS = ("at", "pos", "position", "location", "coordinates", "point", "geometry", "wkt")
_PRINTED_FLOAT = re.compile(r"[.,](?:0|[0-9]{6,})$")
_X_WITH_VALUE = re.compile(r"\bx *(?:[=:]|<-|->) *(?:[\w.]*[(\[{]+ *)?[-+−.0-9]", re.IGNORECASE)
_NUMBER = re.compile(r"(?<![\w.])[0-9][0-9.]*+")
_LAYOUTS_WITH_WORDS = (("name", "x", "y"), ("x", "y", "color"), ("name", "x", "y", "color"))
_ADD_A_HEADER = "add a header that names the columns, such as x,y,color"
KEEP_ONE_TABLE = "if the file holds several tables, keep only the robots' header and rows"


@dataclass(frozen=True)
class Columns:
    separator: str
    width: int
    places: dict[str, int]
    """Which cell holds each field."""
    named: bool
    """Whether a header says so. If not, the other cells must be empty."""
    extras: dict[str, int] = field(default_factory=dict)
    """Which cell holds each column that names no field."""

    def fit(self, text: str) -> bool:
        """Whether the line has numbers where x and y belong."""
        row = cells(text, self.separator)
        return bool(self.axes) and all(p < len(row) and is_numeral(row[p]) for p in self.axes)

    @property
    def axes(self) -> list[int]:
        """The places of x and y. There are none if one column holds the whole point."""
        return [self.places[axis] for axis in "xy" if axis in self.places]

    def after_row_names(self) -> "Columns":
        places = {name: place + 1 for name, place in self.places.items()}
        extras = {"": 0} | {name: place + 1 for name, place in self.extras.items() if name}
        return replace(self, width=self.width + 1, places=places, extras=extras)


@dataclass(frozen=True)
class Heading:
    columns: Columns
    header: TableLine | None
    first_row: int
    """The least line number that a row can have."""
    count: tuple[int, int] | None
    """The number of the line that announces how many robots follow, and how many."""


def find_heading(lines: Sequence[TableLine]) -> Heading:
    """`lines` holds at least one line that is no comment."""
    top = [line for line in lines if not line.is_comment][:_MAX_LINES_ABOVE]
    first = next((line for line in top if not _is_title(line) and not _count_among([line])), None)
    found, commented = header_among(top), None
    if first and not found:
        comments = [line for line in lines if line.is_comment and line.number < first.number]
        commented = _commented_header(comments[-_MAX_LINES_ABOVE:], first)
    if found := found or (None if commented else _numbered_header(lines)):
        header, columns = found
        above = [line for line in top if line.number < header.number]
        for line in above:
            if columns.fit(line.text):
                cause = f"a row above the header of line {header.number}"
                raise LineError(line.number, f"{cause}; {KEEP_ONE_TABLE}")
        _warn_of_numbers_in(above)
        return Heading(columns, header, header.number + 1, _count_among(above))

    if first is None:
        raise LineError(top[0].number, f"{shown(top[0].text)} is no x,y header and no robot")
    above = [line for line in top if line.number < first.number]
    columns = commented or _rows_with_words(top[len(above) :]) or _unnamed(first, above)
    if not columns.named:
        _refuse_damaged_rows(above, columns)
    _warn_of_numbers_in(above)
    return Heading(columns, None, first.number, _count_among(above))


def header_among(lines: Sequence[TableLine]) -> tuple[TableLine, Columns] | None:
    """A title can mention x and y too, so the header is the last such line before any number."""
    top = [line for line in lines if not line.is_comment][:_MAX_LINES_ABOVE]
    for names_in in (_names, _other_names):
        found = None
        for line in top:
            if named := names_in(_COMMENT.split(line.text)[0]):
                found = line, *named
            elif found and any(map(is_numeral, cells(line.text, found[1]))):
                break
        if found:
            with collected_warnings():
                columns = _named(*found)
            below = top[top.index(found[0]) + 1 :]
            if names_in is _names or any(_bears_out(line, columns) for line in below):
                return found[0], _named(*found)
    return None


def _bears_out(line: TableLine, columns: Columns) -> bool:
    """Whether a row shows that a line which may be a title is the header."""
    if columns.axes:
        return columns.fit(line.text) or columns.after_row_names().fit(line.text)
    row = cells(line.text, columns.separator)
    point = row[columns.places["at"]] if len(row) == columns.width > 1 else ""
    return point.endswith((")", "]")) and len(_NUMBER.findall(point)) > 1


def _names(text: str) -> tuple[str, list[str]] | None:
    if "x" in text.lower() and not _X_WITH_VALUE.search(text):
        for separator in SEPARATORS:
            names = cells(text, separator)
            if {"x", "y"} <= set(map(field_named, names[:MAX_COLUMNS])):
                return separator, names
    return None


def _other_names(text: str) -> tuple[str, list[str]] | None:
    """A header with twins such as xcor and ycor, or with a column of whole points."""
    if not re.search(r"[=:]|[(\[] *[-+.0-9]", text):
        for separator in SEPARATORS:
            names = cells(text, separator)
            if not 1 < len(names) <= MAX_COLUMNS or {"x", "y"} & set(map(field_named, names)):
                continue
            if twin_axes(tuple(names)) or set(map(squeezed, names)) & set(_POINT_COLUMNS):
                return separator, names
    return None


def _named(header: TableLine, separator: str, names: Sequence[str]) -> Columns:
    with within(f"line {header.number}"):
        whole = [(name, place) for place, name in enumerate(names) if field_named(name) == "at"]
        places, extras = sorted_out(
            (name, place) for place, name in enumerate(names) if field_named(name) != "at"
        )
    extras.update(whole)  # beside x and y, a column called "position" is an extra one
    if "x" not in places:
        points = [name for name in extras if squeezed(name) in _POINT_COLUMNS]
        if len(points) != 1:
            raise LineError(header.number, f"cannot tell where the points are; {_ADD_A_HEADER}")
        places["at"] = extras.pop(points[0])
    else:
        x, y = (re.findall(r"[(\[] *(.*?) *[)\]]", names[places[axis]]) for axis in "xy")
        if x and y and x != y:
            warn(f"x is in {shown(x[0])} and y in {shown(y[0])}, but units are not converted")
    return Columns(separator, len(names), places, named=True, extras=extras)


def _numbered_header(lines: Sequence[TableLine]) -> tuple[TableLine, Columns] | None:
    """Two columns that a program named by number: `V1,V2`, `[,1] [,2]`, or just `0,1`."""
    body = [line for line in lines if not line.is_comment]
    for ordinal, header in enumerate(body[:_MAX_LINES_ABOVE], 1):
        for separator in SEPARATORS:
            names = cells(header.text, separator)
            places = [place for place, name in enumerate(names) if name]
            if len(places) != 2 or not are_numbered(pair := [names[place] for place in places]):
                continue
            if is_numeral(pair[1]):
                rows = [_filled(row.text, separator) for row in body[ordinal:]]
                if pair != ["0", "1"] or "(" in header.text or not rows:
                    return None
                if not _is_no_robot(rows):
                    warn(
                        f"line {header.number}: {shown(header.text)} is read as a robot; "
                        "if it numbers the columns, write x and y in its place"
                    )
                    return None
            warn(f"line {header.number}: {shown(header.text)} is taken as the header of x and y")
            axes, extras = dict(zip("xy", places, strict=True)), {"": 0} if places[0] else {}
            return header, Columns(separator, len(names), axes, named=True, extras=extras)
        if not _is_title(header):
            break
    return None


def _is_no_robot(rows: Sequence[list[str]]) -> bool:
    """Whether `0,1` differs from the rows: they are numbered, or a program wrote them as floats."""
    if all(len(row) == 3 for row in rows):
        return True
    return all(len(row) == 2 for row in rows) and any(
        all(re.search("[.,]", cell) for cell in column) and any(map(_PRINTED_FLOAT.search, column))
        for column in zip(*rows, strict=True)
    )


def _rows_with_words(rows: Sequence[TableLine]) -> Columns | None:
    """Without a header, a word before x and y is a name, and a word after them a colour."""
    texts = [_COMMENT.split(row.text)[0] for row in rows]
    for separator, layout in product(SEPARATORS, _LAYOUTS_WITH_WORDS):
        places = {name: place for place, name in enumerate(layout)}
        columns = Columns(separator, len(layout), places, named=False)
        # A few rows that do not fit are refused later, each with its own line and cause.
        filled = [_filled(text, separator) for text in texts if columns.fit(text)]
        if 2 * len(filled) <= len(rows):
            continue
        if max(map(len, filled)) == len(layout) and all(_has_words(row, layout) for row in filled):
            names = f"{', '.join(layout[:-1])} and {layout[-1]}"
            warn(f"there is no header, so the columns are taken as {names}")
            return columns
    return None


def _has_words(row: Sequence[str], layout: Sequence[str]) -> bool:
    """Whether the name, and the colour if the row has one, are words."""
    given = dict(zip(layout, row, strict=False))
    if "name" in given:
        is_name = re.fullmatch(r"[^\W\d][\w -]*:?", row[0]) and not is_numeral(row[0])
        if not is_name or field_named(row[0]) == "y":  # a row of ys, below one of xs
            return False
    return "color" not in given or is_word(given["color"])


def _refuse_damaged_rows(titles: Sequence[TableLine], columns: Columns) -> None:
    """Without a header, a first row such as `n/a,2,S` would pass for a title."""
    for title in titles:
        row = cells(title.text, columns.separator)
        is_like_a_row = max(columns.axes) < len(row) <= columns.width and not _introduces(title)
        if (
            is_like_a_row
            and any(is_numeral(row[place]) for place in columns.axes)
            and not _count_among([title])
        ):
            raise LineError(
                title.number,
                f"{shown(title.text)} lacks a number for x or y; if it is a title, put # before it",
            )


def _warn_of_numbers_in(titles: Sequence[TableLine]) -> None:
    for title in titles:
        if len(_NUMBER.findall(title.text)) > 1:
            warn(f"line {title.number}: {shown(title.text)} is taken as a title, not as a robot")


def _commented_header(comments: Sequence[TableLine], first: TableLine) -> Columns | None:
    """numpy.savetxt writes its header as a comment, and not always with the rows' separator."""
    row = _COMMENT.split(first.text)[0]
    for comment in reversed(comments):
        # The whole line too, for a first column that is called "#".
        for text in (comment.text.lstrip("#/% ").rpartition(":")[2], comment.text):
            if (named := _names(text)) and "and" not in named[1]:  # "x and y" is prose
                for separator in SEPARATORS:
                    if len(cells(row, separator)) == len(named[1]):
                        return _named(comment, separator, named[1])
    return None


def _unnamed(first: TableLine, titles: Sequence[TableLine]) -> Columns:
    text = re.split("#|//", first.text)[0]
    fitting = [
        separator
        for separator in (SPACES, *SEPARATORS[:-1])  # spaces first: they take in tabs as well
        if len(values := _filled(text, separator)) == 2 and all(map(is_numeral, values))
    ]
    if not fitting:
        raise LineError(first.number, _why_no_pair(first.text))
    if {SPACES, ","} <= set(fitting):
        raise LineError(
            first.number,
            f"{shown(text)} is ambiguous, since the space or the comma may part x from y; "
            + _ADD_A_HEADER,
        )
    separator = fitting[0]
    for title in titles:
        if len(_filled(title.text, separator)) == 2 and not _introduces(title):
            raise LineError(
                title.number,
                f"{shown(title.text)} is no robot and does not name the columns x and y; "
                "if it is a title, put # before it",
            )
    row = cells(text, separator)
    x, y = (place for place, cell in enumerate(row) if cell)
    return Columns(separator, y + 1, {"x": x, "y": y}, named=False)


def _why_no_pair(text: str) -> str:
    separator = next((separator for separator in SEPARATORS if separator in text), SPACES)
    values = _filled(text, separator)
    if len(values) > 2:
        return (
            f"cannot tell which of these {len(values):,} columns are x and y; {_ADD_A_HEADER}, "
            "or transpose the table if each column is a robot"
        )
    return f"expected two numbers, x and y, not {shown(text)}"


def _is_title(line: TableLine) -> bool:
    """Words, where a row such as `alice,3,4` or `nan nan` ends in numbers or begins with one."""
    words = [word for word in re.split(r'[\s,;|"]+', line.text) if word]
    return _introduces(line) or not (
        re.match(r"\W*\d", words[0])
        or is_numeral(words[0])
        or any(sum(map(is_numeral, cells(line.text, mark))) > 1 for mark in SEPARATORS[:-1])
        or (len(words) > 2 and all(map(is_numeral, words[1:3])))
    )


def _introduces(line: TableLine) -> bool:
    return line.text.rstrip().endswith((":", "="))


def _count_among(lines: Sequence[TableLine]) -> tuple[int, int] | None:
    counts = [
        (line.number, int(match[1])) for line in lines if (match := _COUNT.fullmatch(line.text))
    ]
    if len(counts) > 1:
        raise LineError(counts[1][0], "expected two numbers, x and y, but found one")
    return counts[0] if counts else None


def _filled(text: str, separator: str) -> list[str]:
    return [cell for cell in cells(text, separator) if cell]
