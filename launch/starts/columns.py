"""Which columns a table has, and where its rows begin.

Above the rows there may be titles, comments, a count and a header. A line is passed over only when
it cannot be a robot, since a robot that goes missing would change the run without a word.
"""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from lumiswarm.launch.starts.fields import field_named, known_fields
from lumiswarm.launch.starts.limits import MAX_COLUMNS
from lumiswarm.launch.starts.lines import SEPARATORS, SPACES, Line, cells
from lumiswarm.launch.starts.messages import LineError, shown, within
from lumiswarm.launch.starts.numerals import is_numeral

_MAX_LINES_ABOVE = 50
_COUNT = re.compile(r'[\s"]*+([0-9]{1,18})[\s,;"]*+(?:#.*)?')
_COMMENT = re.compile(r"\s(?:#|//)\s\w")
_OFTEN_MISSPELT = frozenset({"color", "mirrored"})
_ADD_A_HEADER = "add a header that names the columns, such as x,y,color"


@dataclass(frozen=True)
class Columns:
    separator: str
    width: int
    places: dict[str, int]
    """Which cell holds each field."""
    named: bool
    """Whether a header says so. If not, the other cells must be empty."""

    def fit(self, text: str) -> bool:
        """Whether the line has numbers where x and y belong."""
        row = cells(text, self.separator)
        places = self.places["x"], self.places["y"]
        return all(place < len(row) and is_numeral(row[place]) for place in places)


@dataclass(frozen=True)
class Heading:
    columns: Columns
    header: Line | None
    first_row: int
    """The least line number that a row can have."""
    count: tuple[int, int] | None
    """The number of the line that announces how many robots follow, and how many."""


def find_heading(lines: Sequence[Line]) -> Heading:
    """`lines` holds at least one line that is no comment."""
    top = [line for line in lines if not line.is_comment][:_MAX_LINES_ABOVE]
    if found := _header_among(top):
        header, columns = found
        above = [line for line in top if line.number < header.number]
        for line in above:
            if columns.fit(line.text):
                raise LineError(line.number, f"a row above the header of line {header.number}")
        return Heading(columns, header, header.number + 1, _count_among(above))

    first = next((line for line in top if not _is_title(line) and not _count_among([line])), None)
    if first is None:
        raise LineError(top[0].number, f"{shown(top[0].text)} is no x,y header and no robot")
    above = [line for line in top if line.number < first.number]
    comments = [line for line in lines if line.is_comment and line.number < first.number]
    columns = _commented_header(comments[-_MAX_LINES_ABOVE:], first) or _unnamed(first, above)
    return Heading(columns, None, first.number, _count_among(above))


def _header_among(top: Sequence[Line]) -> tuple[Line, Columns] | None:
    """A title can mention x and y too, so the header is the last such line before any number."""
    found = None
    for line in top:
        if named := _names(_COMMENT.split(line.text)[0]):
            found = line, *named
        elif found and any(map(is_numeral, cells(line.text, found[1]))):
            break
    return found and (found[0], _named(*found))


def _names(text: str) -> tuple[str, list[str]] | None:
    if "x" in text.lower():
        for separator in SEPARATORS:
            names = cells(text, separator)
            if {"x", "y"} <= set(map(field_named, names[:MAX_COLUMNS])):
                return separator, names
    return None


def _named(header: Line, separator: str, names: Sequence[str]) -> Columns:
    with within(f"line {header.number}"):
        places = known_fields((name, place) for place, name in enumerate(names))
    places.pop("at", None)  # beside x and y, a column called "position" is an extra one
    for name in names[:MAX_COLUMNS]:
        meant = get_close_matches(name.lower()[:20], _OFTEN_MISSPELT - places.keys(), 1, 0.8)
        if meant and not field_named(name):
            logging.getLogger("lumiswarm").warning(
                "the start's column %s is ignored; did you mean %r?", shown(name), meant[0]
            )
    return Columns(separator, len(names), places, named=True)


def _commented_header(comments: Sequence[Line], first: Line) -> Columns | None:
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


def _unnamed(first: Line, titles: Sequence[Line]) -> Columns:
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
        if len(_filled(title.text, separator)) == 2:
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
        return f"cannot tell which of these {len(values):,} columns are x and y; {_ADD_A_HEADER}"
    return f"expected two numbers, x and y, not {shown(text)}"


def _is_title(line: Line) -> bool:
    """Words, where a row such as `alice,3,4` or `nan nan` ends in numbers or begins with one."""
    words = [word for word in re.split(r'[\s,;|"]+', line.text) if word]
    return not (
        re.match(r"\W*\d", words[0])
        or is_numeral(words[0])
        or any(sum(map(is_numeral, cells(line.text, mark))) > 1 for mark in SEPARATORS[:-1])
        or (len(words) > 2 and all(map(is_numeral, words[1:3])))
    )


def _count_among(lines: Sequence[Line]) -> tuple[int, int] | None:
    counts = [
        (line.number, int(match[1])) for line in lines if (match := _COUNT.fullmatch(line.text))
    ]
    if len(counts) > 1:
        raise LineError(counts[1][0], "expected two numbers, x and y, but found one")
    return counts[0] if counts else None


def _filled(text: str, separator: str) -> list[str]:
    return [cell for cell in cells(text, separator) if cell]
