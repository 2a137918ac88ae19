"""A JSON reader that keeps numbers as text and remembers lines, which the standard one does not.

It also takes what people type into JSON files: comments, trailing commas, single quotes, bare
words, Python's tuples, and one value after another (JSON Lines).
"""

import json
import re

from lumiswarm.launch.starts.limits import MAX_KEYS, MAX_NESTING, MAX_TOKENS
from lumiswarm.launch.starts.messages import LineError, shown

_TOKEN = re.compile(
    r"""(?P<space>\s*+)(?:
        (?P<comment>(?://|\#)[^\n]*+|/\*.*?\*/)
      | (?P<token>"(?:[^"\\\n]++|\\.)*+" | '[^'\\\n]*+' | “[^”\n]*+”
                 | (?:[^][(){},:\s"'“\#/]++|/(?![/*]))++ | . | \Z)
    )""",
    re.VERBOSE | re.DOTALL,
)
_CLOSING = {"[": "]", "(": ")", "{": "}"}
_NO_VALUE = {"", *"[](){},:\"'“/"}
_CONSTANTS = {
    "true": True,
    "false": False,
    "null": None,
    "True": True,
    "False": False,
    "None": None,
}


class Array(list[object]):
    __slots__ = ("line",)
    line: int


class Object(dict[str, object]):
    __slots__ = ("line",)
    line: int


def parse_json(text: str) -> Array:
    """The values at the top of the file. Numbers and strings both come back as `str`."""
    return _Parser(text).document()


class _Parser:
    def __init__(self, text: str) -> None:
        self._matches = _TOKEN.finditer(text.rstrip())
        self._count = 0
        self._line = 1
        self._token = ""
        self._advance()

    def document(self) -> Array:
        values = Array()
        values.line = self._line
        while self._token:
            values.append(self._value(0))
            if self._token == ",":
                self._advance()
        return values

    def _advance(self) -> None:
        for match in self._matches:
            space, comment, token = match.groups()
            self._line += space.count("\n")
            self._count += 1
            if self._count > MAX_TOKENS:
                raise LineError(self._line, f"more than {MAX_TOKENS:,} values and marks")
            if comment is None:
                self._token = token
                return
            self._line += comment.count("\n")

    def _value(self, depth: int) -> object:
        token = self._token
        if token not in _CLOSING:
            return _CONSTANTS.get(token, self._text("a value"))
        if depth == MAX_NESTING:
            raise LineError(self._line, f"nested more than {MAX_NESTING} deep")
        closing = _CLOSING[token]
        found = Object() if token == "{" else Array()
        found.line = self._line
        self._advance()
        while self._token != closing:
            if isinstance(found, Object):
                key = self._key(found)
                found[key] = self._value(depth + 1)
            else:
                found.append(self._value(depth + 1))
            if self._token == ",":
                self._advance()
            elif self._token != closing:
                raise self._expected(f"',' or {closing!r}")
        self._advance()
        return found

    def _key(self, found: Object) -> str:
        line = self._line
        key = self._text("a key")
        if key in found:
            raise LineError(line, f"the key {shown(key)} is given twice")
        if len(found) == MAX_KEYS:
            raise LineError(line, f"an object has more than {MAX_KEYS:,} keys")
        if self._token != ":":
            raise self._expected(f"':' after {shown(key)}")
        self._advance()
        return key

    def _text(self, what: str) -> str:
        token = self._token
        if token in _NO_VALUE:
            raise self._expected(what)
        if token[0] == '"' and "\\" in token:
            try:
                token = json.loads(token, strict=False)
            except ValueError:
                raise LineError(self._line, f"{shown(token)} has a bad \\ escape") from None
        elif token[0] in "\"'“":
            token = token[1:-1]
        self._advance()
        return token

    def _expected(self, what: str) -> LineError:
        found = shown(self._token) if self._token else "the end of the file"
        return LineError(self._line, f"expected {what} but found {found}")
