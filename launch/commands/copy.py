"""Writes a built-in algorithm as the user's own files."""

import re
from importlib.resources import files
from pathlib import Path

from lumiswarm.agents.catalog.built_in import BUILT_IN, module_of
from lumiswarm.world.basics.errors import InputError, unknown

_NEIGHBOUR = re.compile(r"^from lumiswarm\.agents\.(algorithms|classics)\.(\w+) import", re.M)


def copy_algorithm(name: str, folder: Path) -> tuple[str, list[Path]]:
    """What to pass as `algorithm`, and the files. One that is there already must be the same."""
    if name not in BUILT_IN:
        raise unknown("algorithm to copy", name, BUILT_IN)
    room, module = module_of(name)
    texts = {folder / f"{each}.py": text for each, text in _sources(room, module).items()}
    try:
        for path, text in texts.items():
            if path.is_symlink() or (path.exists() and path.read_bytes() != text):
                raise InputError(
                    f"{path} is there already, so nothing was copied; name another folder"
                )
        folder.mkdir(parents=True, exist_ok=True)
        for path in [each for each in texts if not each.exists()]:
            with path.open("xb") as file:
                file.write(texts[path])
    except OSError as error:
        raise InputError(f"cannot copy {name} to {folder}: {error.strerror}") from None
    return f"{folder / module}.py:{module}", list(texts)


def _sources(room: str, module: str) -> dict[str, bytes]:
    """With those of the built-ins that it imports, which become its neighbours."""
    text = (files(f"lumiswarm.agents.{room}") / f"{module}.py").read_text("utf-8")
    found = {module: _NEIGHBOUR.sub(r"from \2 import", text).encode()}
    for neighbour in _NEIGHBOUR.findall(text):
        found |= _sources(*neighbour)
    return found
