"""The lines and cells of a table, before anything is known about its columns."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from lumiswarm.launch.reading.messages import LineError
from lumiswarm.launch.starts.limits import MAX_LINE_LENGTH, MAX_LINES

SPACES = " "
SEPARATORS = ("\t", ";", ",", "|", SPACES)

# A spreadsheet's #N/A stands for a missing number. Skipping it would lose a robot.
_COMMENT = re.compile(r'"?(?:#(?!N/A|[A-Z/0]+[!?])|//|%)')
_EMPTY_ROW = re.compile(r'[\s,;|"]*')
_RULE = re.compile(r"[-=_+:|\s]*")
_COLUMN_TYPES = re.compile(r"(?:\s*+<[a-z]{3}>)++\s*")  # under the header of a tibble, in R
_OPEN_QUOTE = re.compile(r'(?:^|[,;|\t]) *+"(?:[^"]|"")*+$')
_WORD = re.compile(r'"(?:[^"]|"")*+"|\S+')
_BRACKETED = re.compile(r"\(([^()]*)\),?")


class TableLine(NamedTuple):
    number: int
    text: str
    is_comment: bool


def table_lines(text: str) -> Iterator[TableLine]:
    """The lines that hold something. A quoted cell that runs over several makes them one."""
    if text.count("\n") > MAX_LINES:
        raise LineError(MAX_LINES + 1, f"a table has at most {MAX_LINES:,} lines")
    physical = enumerate(text.split("\n"), 1)
    for number, line in physical:
        if len(line) > MAX_LINE_LENGTH:
            raise LineError(number, f"the line is longer than {MAX_LINE_LENGTH:,} characters")
        if _EMPTY_ROW.fullmatch(line) or (_RULE.fullmatch(line) and re.search("---|===|___", line)):
            continue
        if _COLUMN_TYPES.fullmatch(line):
            continue
        is_comment = bool(_COMMENT.match(line.lstrip()))
        if not is_comment and line.count('"') % 2 and _OPEN_QUOTE.search(line):
            line = _with_rest_of_cell(number, line, physical)
        yield TableLine(number, line, is_comment)


def cells(text: str, separator: str) -> list[str]:
    if bracketed := _BRACKETED.fullmatch(text.strip()):
        text = bracketed[1]
    if '"' not in text:
        found = text.split(None if separator == SPACES else separator)
    elif separator == SPACES:
        found = [word.strip('"').replace('""', '"') for word in _WORD.findall(text)]
    else:
        found = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in found]


def _with_rest_of_cell(number: int, line: str, following: Iterator[tuple[int, str]]) -> str:
    for _, more in following:
        line += " " + more
        if len(line) > MAX_LINE_LENGTH:
            break
        if more.count('"') % 2:
            return line
    raise LineError(number, "a quotation mark is opened and never closed")
