"""Tells the user's own files from installed ones, which are the same in every process."""

import sys
import sysconfig
from functools import cache
from pathlib import Path
from types import ModuleType

# An editable install leaves lumiswarm's own source in its clone.
_OURS = ("package", "launch", "analysis", "agents", "world", "__init__.py")
_INSTALLED = [Path(__file__).parents[2] / name for name in _OURS]
_INSTALLED += [Path(sysconfig.get_path(name)) for name in ("stdlib", "platstdlib")]


@cache
def is_installed(path: str) -> bool:
    place = Path(path)
    is_packaged = not {"site-packages", "dist-packages"}.isdisjoint(place.parts)
    return is_packaged or path.startswith("<frozen") or any(map(place.is_relative_to, _INSTALLED))


def own_modules() -> dict[str, ModuleType]:
    """Those that are loaded. A package with compiled parts counts as installed wherever it lies."""
    own, compiled = {}, set()
    for name, module in sys.modules.copy().items():
        if issubclass(type(module), ModuleType):
            names = object.__getattribute__(module, "__dict__")  # which wakes no lazy module
            place = names.get("__file__") or next(iter(names.get("__path__") or ()), None)
            is_own = isinstance(place, str) and not is_installed(place)
            if name == "__main__" or (is_own and names.get("__name__") == name):
                own[name] = module
                if str(place).endswith((".so", ".pyd")):
                    compiled.add(top_of(name))
    return {name: module for name, module in own.items() if top_of(name) not in compiled}


def top_of(name: str) -> str:
    return name.partition(".")[0]
