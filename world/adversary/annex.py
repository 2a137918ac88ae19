"""A simulation has its algorithm and its adversary in one process, though they may be two projects.

The algorithm keeps `sys.modules` and `sys.path`. An adversary's file has modules and a path of its
own, which take their place while it loads, and for each import that its code makes later.
"""

import builtins
import importlib
import sys
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import partial
from types import ModuleType
from typing import Any

from lumiswarm.world.user_code.loading import PRIVATE, search_path, take_out_modules

_MARK = "__annex__"


class Annex:
    def __init__(self) -> None:
        self._path = list(search_path())
        self._modules: dict[str, ModuleType] = {}
        self._imported: dict[Hashable, Any] = {}
        self._is_entered = False

    @contextmanager
    def entered(self) -> Iterator[None]:
        _redirect(importlib, "import_module")
        outer_modules, outer_path = take_out_modules(), list(sys.path)
        sys.modules.update(self._modules)
        sys.path[:], self._is_entered = self._path, True
        try:
            yield
        finally:
            self._modules, self._path = take_out_modules(), list(sys.path)
            for name, module in self._modules.items():
                setattr(module, _MARK, self)
                if name.startswith(PRIVATE):
                    sys.modules[name] = module
            sys.modules.update(outer_modules)
            sys.path[:], self._is_entered = outer_path, False
            _redirect(builtins, "__import__")

    def imported(self, key: Hashable, load: Callable[[], Any]) -> Any:
        if self._is_entered:
            return load()
        if key not in self._imported:  # to enter takes a millisecond or two
            with self.entered():
                self._imported[key] = load()
        return self._imported[key]


def _redirect(home: ModuleType, name: str) -> None:
    if getattr(usual := getattr(home, name), "func", None) is not _import:
        setattr(home, name, partial(_import, usual))


def _import(usual: Callable[..., Any], name: str, /, *more: Any, **keywords: Any) -> Any:
    caller = sys._getframe(1)
    while caller.f_code.co_name == "__import__" and caller.f_back:  # somebody else's wrapper
        caller = caller.f_back
    if (annex := caller.f_globals.get(_MARK)) is None:
        return usual(name, *more, **keywords)
    place = caller.f_code, caller.f_lasti, name
    return annex.imported(place, partial(usual, name, *more, **keywords))
