"""A workbench for Look-Compute-Move robots with lights.

Every public name of `launch`, `agents`, `world` and `world.adversary` is also here. Each is
imported on first use, so that `--help`, a robot's host and pytest all start quickly.
"""

import typing as _typing

__version__: str

if _typing.TYPE_CHECKING:
    from lumiswarm.agents import *  # noqa: F403
    from lumiswarm.launch import *  # noqa: F403
    from lumiswarm.world import *  # noqa: F403
    from lumiswarm.world.adversary import *  # noqa: F403
else:
    from importlib import import_module as _import

    _FLOORS = ("launch", "analysis", "agents", "world")
    _HOMES = ("launch", "world", "agents", "world.adversary")  # the quickest to load first

    def __getattr__(name: str) -> object:
        homes = (_import(f"lumiswarm.{home}") for home in _HOMES)
        if name == "__version__":
            return _import("importlib.metadata").version("lumiswarm")
        if name == "__all__":
            return sorted({public for home in homes for public in home.__all__})
        if name in (*_FLOORS, "paper"):
            return _import(f"lumiswarm.{name}")
        if not name.startswith("_"):
            for home in homes:
                if name in home.__all__:
                    return getattr(home, name)
        raise AttributeError(f"module 'lumiswarm' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*globals(), "__version__", *__getattr__("__all__")]
