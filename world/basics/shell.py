"""Writes the commands that we print, so that they work when pasted into a shell."""

import os
import shlex
from itertools import groupby
from pathlib import PurePath


def shell_line(*words: str | PurePath) -> str:
    """A path that begins with a dash gets `./`, or it would be taken for a flag."""
    return " ".join(
        _quoted(f"./{word}" if isinstance(word, PurePath) and str(word)[0] == "-" else str(word))
        for word in words
    )


def _quoted(word: str) -> str:
    """A terminal cannot show a control code, or a byte that is not UTF-8. `printf` makes them."""
    parts = []
    for is_plain, letters in groupby(word, lambda letter: letter.isprintable() or letter == "\n"):
        text = "".join(letters)
        if is_plain:
            parts.append(shlex.quote(text))
        else:
            octal = "".join(f"\\{byte:03o}" for byte in os.fsencode(text))
            parts.append(f"\"$(printf '{octal}')\"")
    return "".join(parts) or "''"
