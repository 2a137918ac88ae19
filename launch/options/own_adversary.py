"""An adversary that is passed from Python, as a class or an instance."""

import pickle
import re
import secrets
from dataclasses import fields
from functools import cached_property
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

from lumiswarm.launch.options.shipping import IN_A_FILE, packed, unpacked_apart
from lumiswarm.world.adversary.catalog import Bearer, Strategy, class_of

SAVED_ADVERSARY_FILE = "saved_adversary.py"

_IS_SHORT = re.compile(r"[\w.+-]{1,24}").fullmatch

_originals: "WeakValueDictionary[str, OwnAdversary]" = WeakValueDictionary()


class OwnAdversary(Bearer):
    """To pickle it packs the strategy. It comes back from another process as the original."""

    _key: str

    @cached_property
    def strategy(self) -> Strategy:  # type: ignore[override]
        return unpacked_apart(self.content)  # type: ignore[no-any-return]

    @cached_property
    def content(self) -> bytes:
        """Raises `InputError`."""
        home = class_of(self.strategy).__module__
        return packed(self.strategy, f"the adversary {self}", home, IN_A_FILE)

    def __reduce__(self) -> tuple[Any, ...]:
        return _arrived, (str(self), self._key, self.content)

    def save(self, folder: Path) -> str | None:
        """Returns its reference in the run's folder, if it could be saved there."""
        from lumiswarm.launch.functions.saving import save

        kind = class_of(self.strategy)
        name = save(self.strategy, kind.__name__, kind, folder / SAVED_ADVERSARY_FILE)
        return name and f"{SAVED_ADVERSARY_FILE}:{name}"


def own_adversary(strategy: Strategy) -> OwnAdversary:
    """An instance's name has the parameters that tell it from others of its class."""
    kind = class_of(strategy)
    given = () if strategy is kind else (each for each in fields(kind) if each.init)
    values = ((each, str(getattr(strategy, each.name, ""))) for each in given)
    changed = [
        f"{f.name}={text}" for f, text in values if text != str(f.default) and _IS_SHORT(text)
    ]
    own = OwnAdversary(f"<{' '.join([kind.__name__, *changed])}>")
    vars(own).update(_key=secrets.token_hex(8), strategy=strategy)
    return _originals.setdefault(own._key, own)


def require_sendable(adversary: str) -> None:
    """So that it is refused before any process starts."""
    pickle.dumps(adversary)


def _arrived(name: str, key: str, content: bytes) -> OwnAdversary:
    own = OwnAdversary(name)
    vars(own).update(_key=key, content=content)
    return _originals.get(key, own)
