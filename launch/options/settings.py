"""The options of an experiment, checked once, be they from flags, Python or a scenario."""

from collections.abc import Mapping
from copy import copy
from dataclasses import field, make_dataclass, replace
from functools import partial
from typing import Any, Self

from lumiswarm.launch.options.declared import OPTIONS, flag_of
from lumiswarm.launch.options.declared import Options as Options
from lumiswarm.world.adversary.faults import Faults
from lumiswarm.world.basics.errors import InputError, unknown

KEYS = tuple(name for name in OPTIONS if name != "scenario")

_Fields: Any = make_dataclass(
    "Settings",
    [(key, Any, field(default_factory=partial(copy, OPTIONS[key].default))) for key in KEYS]
    + [("warnings", tuple[str, ...], field(default=(), compare=False))]
    + [("redraws", bool, field(default=True))],
    frozen=True,
)


class Settings(_Fields):  # type: ignore[misc]
    """An attribute for each option; `warnings`, which say what was guessed in reading the scenario;
    and whether it `redraws` a start that lies outside the claim."""

    def but(self, **changes: Any) -> Self:
        return replace(self, **changes)

    def changed(self) -> dict[str, Any]:
        """The options that are not at their default."""
        values = {key: getattr(self, key) for key in KEYS}
        return {key: value for key, value in values.items() if value != OPTIONS[key].default}

    def stored(self) -> dict[str, Any]:
        """What a scenario holds of them."""
        changed = self.changed()
        return {
            key: option.kind.write(getattr(self, key))
            for key, option in OPTIONS.items()
            if option.stored == "always" or (option.stored == "if changed" and key in changed)
        }

    @property
    def faults(self) -> Faults:
        return Faults(self.drop, self.duplicate, self.cut)


def make_settings(options: Mapping[str, Any]) -> Settings:
    """Raises `InputError`. Options whose value is None are left at their default."""
    for key in options:
        if key not in KEYS:
            raise unknown("option", key, KEYS)
    settings = Settings(**{k: checked(k, v) for k, v in options.items() if v is not None})
    if settings.rigid and settings.delta is not None:
        raise InputError("--delta and --rigid exclude each other")
    return settings


def checked(key: str, value: object, known_as: str = "") -> Any:
    """One option's value, in the form that `Settings` holds. An error names the option by its
    flag, unless it is `known_as` something else here."""
    try:
        return OPTIONS[key].kind.read(value)
    except ValueError as error:
        raise InputError(f"{known_as or flag_of(key)}: {error}") from None
