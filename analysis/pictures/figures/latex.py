"""Any text as ASCII that LaTeX sets as that text, with no package and in any font encoding."""

import unicodedata

_IN_MATHS = {
    **{char: "\\" + char for char in "${}"},
    **{char: char for char in "<>|"},
    **{char: f"_{digit}" for digit, char in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    "\\": r"\backslash",
    "−": "-",
    "×": r"\times",
    "∞": r"\infty",
    "⁺": "^+",
    "→": r"\rightarrow",
    "ο": "o",
    "λ": r"\lambda",
    "Λ": r"\Lambda",
    **{
        char: "\\" + unicodedata.name(char).split()[-1].lower() for char in "αβγδεζηθικμνξπρστυφχψω"
    },
    **{char: "\\" + unicodedata.name(char).split()[-1].title() for char in "ΓΔΘΞΠΣΥΦΨΩ"},
}
_SPELLINGS = {
    **{char: rf"\ensuremath{{{maths}}}" for char, maths in _IN_MATHS.items()},
    **{char: "\\" + char for char in "&#%_"},
    **{char: rf"\{char}{{}}" for char in "~^`"},
    **{char: char + "{}" for char in "-',"},  # two in a row would be joined into another sign
    **{char: rf"\string{char}" for char in ":;!?"},  # babel makes commands of them
    '"': r"{\ttfamily\char34}",
    "–": "--{}",
    "…": r"\dots{}",
    "ß": r"\ss{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def escaped(text: str) -> str:
    return "".join(map(_spelt, unicodedata.normalize("NFC", text)))


def code_of(char: str) -> str:
    """What stands for a character that a font lacks."""
    return f"[U+{ord(char):04X}]"


def _spelt(char: str) -> str:
    if char in _SPELLINGS:
        return _SPELLINGS[char]
    if " " <= char <= "~":
        return char
    parts = unicodedata.normalize("NFD", char)
    letter, accent = parts[0], parts[1:]
    if letter.isascii() and letter.isalpha() and accent in _ACCENTS:
        return rf"\{_ACCENTS[accent]}{{{letter}}}"
    return code_of(char)
