"""A JSON reader that keeps numbers as text and remembers lines, which the standard one does not.

It also takes what people type and programs print, by a few rules:

- Any brackets make a list, or an object if the values have keys (`x: 0`, `x = 0`, `x -> 0`).
- Commas or spaces part the values. In a list of numbers, `;` or a new line begins a row.
- A word before a bracket is a type, as in `Point(0, 8)` or `np.float64(2.5)`.
- Values may follow one another, each with a label in front, as in `A = (0, 8)`.
"""

import json
import re
from collections.abc import Iterable

from lumiswarm.launch.reading.messages import LineError, shown, warn
from lumiswarm.launch.reading.numerals import is_numeral
from lumiswarm.launch.starts.limits import MAX_KEYS, MAX_NESTING, MAX_TOKENS

_TOKEN = re.compile(
    r"""(?P<space>\s*+)(?:
        (?P<comment>(?://|[\#%])[^\n]*+|/\*.*?(?:\*/|\Z)|\(\*.*?(?:\*\)|\Z)|(?<=\))>)
      | (?P<token>"(?:[^"\\\n]++|\\.)*+" | '[^'\\\n]*+' | “[^”\n]*+”
                 | -> | <- | =>
                 | (?:[^][(){},:;=\s"'“\#/<-]++|/(?![/*])|-(?!>)|<(?!-))++ | . | \Z)
    )""",
    re.VERBOSE | re.DOTALL,
)
_CLOSING = {"[": "]", "(": ")", "{": "}"}
_ASSIGNS = (":", "=", "->", "<-", "=>")
_NO_VALUE = {"", *"[](){},;\"'“/", *_ASSIGNS}
_NUMBER_TYPE = re.compile(r"(\w+\.)*(u?int(eger)?|float|double|decimal|mp[zf]r?)[0-9]*", re.I)
_FRACTION_TYPE = re.compile(r"(\w+\.)*(fraction|rational|mpq)", re.I)
_COLUMNWISE = re.compile(r"(\w+\.)*(cbind|hcat|zip|column_stack|transpose|\w*polar\w*)", re.I)
_TWO_NUMBERS = re.compile(r"[0-9] [-+−]?[0-9]")
_ABOUT_STORAGE = ("dtype", "shape", "device")
_CONSTANTS = {
    "true": True,
    "false": False,
    "null": None,
    "True": True,
    "False": False,
    "None": None,
}


class Array(list[object]):
    __slots__ = ("label", "line")

    def __init__(self, line: int, items: Iterable[object] = ()) -> None:
        super().__init__(items)
        self.line, self.label = line, ""


class Object(dict[str, object]):
    __slots__ = ("label", "line")

    def __init__(self, line: int) -> None:
        self.line, self.label = line, ""


def parse_json(text: str) -> Array:
    """The values at the top of the file. Numbers and strings both come back as `str`."""
    return _JsonParser(text).document()


def is_pair(value: object) -> bool:
    return (
        isinstance(value, Array)
        and len(value) == 2
        and all(isinstance(part, str) and is_numeral(part) for part in value)
    )


class _JsonParser:
    def __init__(self, text: str) -> None:
        self._matches = _TOKEN.finditer(text.rstrip())
        self._count = 0
        self._line = self._line_before = 1
        self._token = ""
        self._advance()

    def document(self) -> Array:
        values = Array(self._line)
        words: list[str] = []
        named = False
        while self._token:
            if words and not named and self._line > self._line_before:
                self._pass_over(words)
            if self._token in (",", ";") or (words and self._token in _ASSIGNS):
                named = self._token in _ASSIGNS
                self._advance()
                continue
            value = self._value(0)
            if not isinstance(value, Array | Object):
                words.append(str(value))
            elif self._token in _ASSIGNS and not is_pair(
                value
            ):  # Out[3]= and (turtle 0): are labels
                words[:] = [""]
            else:
                self._refuse_loose_numbers(words)
                value.label = " ".join(words).strip() or value.label
                values.append(value)
                words.clear()
            named = False
        if not values:
            return Array(values.line, words)
        self._pass_over(words)
        return values

    def _pass_over(self, words: list[str]) -> None:
        self._refuse_loose_numbers(words)
        if text := " ".join(words).strip():
            if is_numeral(text) or _TWO_NUMBERS.search(text) or not text.strip(".…⋮"):
                raise LineError(
                    self._line_before,
                    f"{shown(text)} is no point in plain brackets; is one damaged?",
                )
            warn(f"{shown(text)} is no point, and is ignored")
        words.clear()

    def _refuse_loose_numbers(self, words: list[str]) -> None:
        if sum(map(is_numeral, words)) > 1:
            raise LineError(
                self._line_before, f"{shown(' '.join(words))} has numbers outside any brackets"
            )

    def _advance(self) -> None:
        self._line_before = self._line
        for match in self._matches:
            space, comment, token = match.groups()
            self._line += space.count("\n")
            self._count += 1
            if self._count > MAX_TOKENS:
                raise LineError(self._line, f"more than {MAX_TOKENS:,} values and marks")
            if comment is None:
                self._token = token
                return
            if comment[:2] in ("/*", "(*") and comment[2:][-2:] not in ("*/", "*)"):
                raise LineError(self._line, "a comment is opened and never closed")
            self._line += comment.count("\n")

    def _value(self, depth: int) -> object:
        token = self._token
        if token in _CLOSING:
            return self._brackets(depth)
        text = self._text("a value")
        is_type = self._token in _CLOSING and self._line == self._line_before
        if is_type and token.lstrip("<")[:1].isalpha():
            return self._typed(token, self._brackets(depth))
        return _CONSTANTS.get(token, text)

    def _typed(self, name: str, value: Array | Object) -> object:
        if isinstance(value, Array) and all(isinstance(part, str) for part in value):
            if len(value) == 1 and _NUMBER_TYPE.fullmatch(name):
                return value[0]
            if len(value) == 2 and _FRACTION_TYPE.fullmatch(name):
                return f"{value[0]}/{value[1]}"
        if _COLUMNWISE.fullmatch(name) and isinstance(value, Array):
            raise LineError(value.line, f"{shown(name)} is not worked out; give its result")
        return value

    def _brackets(self, depth: int) -> Array | Object:
        if depth == MAX_NESTING:
            raise LineError(self._line, f"nested more than {MAX_NESTING} deep")
        opening, closing = self._token, _CLOSING[self._token]
        keyed, items = Object(self._line), Array(self._line)
        gaps: list[str] = []
        self._advance()
        while self._token != closing:
            line, token = self._line, self._token
            value = self._text("a key") if keyed else self._value(depth + 1)
            if keyed or (self._token in _ASSIGNS and not isinstance(value, Array | Object)):
                key = self._key(keyed, value if isinstance(value, str) else token, line)
                value = self._value(depth + 1)
                if not items:
                    keyed[key] = value
                elif key not in _ABOUT_STORAGE:
                    raise LineError(line, f"{shown(key)} is a key, among values that have none")
            else:
                items.append(value)
            gaps.append(self._gap(closing))
        self._advance()
        if keyed or (opening == "{" and not items):
            return keyed
        if opening == "(" and len(items) == 1 and isinstance(items[0], Array | Object):
            return items[0]
        return _in_rows(items, gaps[: len(items) - 1])

    def _gap(self, closing: str) -> str:
        """What parts a value from the next."""
        token = self._token
        if token == "," or (token == ";" and closing == "]"):
            self._advance()
            return token
        if token in _NO_VALUE and token != closing and token not in _CLOSING:
            raise self._expected(f"',' or {closing!r}")
        return ";" if self._line > self._line_before else " "

    def _key(self, found: Object, key: str, line: int) -> str:
        if key in found:
            raise LineError(line, f"the key {shown(key)} is given twice")
        if len(found) == MAX_KEYS:
            raise LineError(line, f"an object has more than {MAX_KEYS:,} keys")
        if self._token not in _ASSIGNS:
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


def _in_rows(items: Array, gaps: list[str]) -> Array:
    """A matrix such as `[0 0; 8 0]` as a list of its rows. Any other list stays as it is."""
    if len(set(gaps)) < 2 or not all(isinstance(item, str) for item in items):
        return items
    if {",", " "} <= set(gaps):  # [1 200, 5] and [0,5 1,5] may each be one point, or not
        raise LineError(items.line, "both commas and spaces part these values; use one of them")
    rows = [Array(items.line)]
    for item, gap in zip(items, ["", *gaps], strict=True):
        if gap == ";":
            rows.append(Array(items.line))
        rows[-1].append(item)
    return Array(items.line, rows)
