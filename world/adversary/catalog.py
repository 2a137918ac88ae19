"""Finds the strategy that a user means, and sets its parameters."""

import inspect
import math
from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import MISSING, Field, dataclass, field, fields
from typing import Any, TypeAlias, TypeGuard

from lumiswarm.world.adversary.annex import Annex
from lumiswarm.world.adversary.strategies.atomic import CmAtomic, LcAtomic, MoveAtomic
from lumiswarm.world.adversary.strategies.harmless import Harmless
from lumiswarm.world.adversary.strategies.k_bounded import KBounded
from lumiswarm.world.adversary.strategies.lock_step import Fsync, RoundRobin, Ssync, UnfairSsync
from lumiswarm.world.adversary.strategies.minimal_move import MinimalMove
from lumiswarm.world.adversary.strategies.priority import Priority
from lumiswarm.world.adversary.strategies.random_delays import RandomDelays
from lumiswarm.world.adversary.strategies.slow_move import SlowMove
from lumiswarm.world.adversary.strategies.stale_look import StaleLook
from lumiswarm.world.adversary.strategies.straggler import Straggler
from lumiswarm.world.adversary.strategy import Adversary
from lumiswarm.world.basics import pulse
from lumiswarm.world.basics.errors import InputError, unknown
from lumiswarm.world.model.schedulers import ASYNC, SCHEDULERS
from lumiswarm.world.user_code.loading import complete_reference, load_file, load_object
from lumiswarm.world.user_code.references import (
    absolute_reference,
    is_file_reference,
    split_reference,
    unknown_code,
)

NONE = "none"
_SUBCLASS = "subclass of lumiswarm.world.adversary.Adversary"
_LARGEST = 10**6

Strategy: TypeAlias = type[Adversary] | Adversary

BUILT_IN: dict[str, type[Adversary]] = {
    NONE: Harmless,
    "random": RandomDelays,
    "straggler": Straggler,
    "stale-look": StaleLook,
    "slow-move": SlowMove,
    "minimal-move": MinimalMove,
    "priority": Priority,
    "fsync": Fsync,
    "ssync": Ssync,
    "unfair-ssync": UnfairSsync,
    "round-robin": RoundRobin,
    "lc-atomic": LcAtomic,
    "cm-atomic": CmAtomic,
    "move-atomic": MoveAtomic,
    "k-bounded": KBounded,
}


def adversaries_within(scheduler: str) -> list[str]:
    """The built-in strategies whose every run this scheduler allows."""
    return [name for name, kind in BUILT_IN.items() if scheduler in kind.schedulers]


def usual_adversary(scheduler: str) -> str:
    return SCHEDULERS[scheduler].adversary


class Bearer(str):
    """The name of a strategy from Python. It bears the strategy, so it serves as any name does."""

    strategy: Strategy


def class_of(strategy: Strategy) -> type[Adversary]:
    return strategy if isinstance(strategy, type) else type(strategy)


def is_strategy(thing: object) -> TypeGuard[Strategy]:
    return isinstance(thing, Adversary) or _is_adversary(thing)


@dataclass(frozen=True)
class NamedAdversary:
    """A strategy by name, which can be handed to another process."""

    name: str
    values: Mapping[str, object] = field(default_factory=dict)

    def make(self) -> Adversary:
        found = _find(self.name)
        known = parameters(class_of(found))
        chosen = {}
        for key, value in self.values.items():
            name = key.replace("_", "-")
            if name not in known:
                raise self._lacks(key, known)
            chosen[known[name].name] = _convert(name, known[name], value)
        try:
            with pulse.running(pulse.ADVERSARY):
                return found(**chosen) if isinstance(found, type) else _copy_of(found, chosen)
        except Exception as error:
            raise InputError(f"cannot make the adversary {self.name}: {error}") from None

    def _lacks(self, key: str, known: Iterable[str]) -> InputError:
        name = key.replace("_", "-")
        if owners := [other for other, kind in BUILT_IN.items() if name in parameters(kind)]:
            return InputError(
                f"unknown parameter of {self.name} {key!r}; it belongs to {', '.join(owners)}"
            )
        return unknown(f"parameter of {self.name}", key, known)


def named_adversary(name: str, values: Mapping[str, object]) -> NamedAdversary:
    """In full, for any process and folder. Raises `InputError` if it cannot be made."""
    named = NamedAdversary(absolute_reference(full_adversary_name(name)), values)
    named.make()
    return named


def keeps_to(adversary: NamedAdversary, scheduler: str) -> bool:
    schedulers = adversary.make().schedulers
    # A run that ends is fair enough for ASYNC, whoever was left out on the way.
    return scheduler == ASYNC or scheduler in schedulers


def require_keeping_to(adversary: NamedAdversary, scheduler: str) -> None:
    if not keeps_to(adversary, scheduler):
        fitting = ", ".join(name for name in BUILT_IN if keeps_to(NamedAdversary(name), scheduler))
        raise InputError(
            f"the adversary {adversary.name} goes beyond the {scheduler} scheduler; "
            f"these keep to it: {fitting}"
        )


def parameters(kind: type[Adversary]) -> dict[str, "Field[Any]"]:
    return {each.name.replace("_", "-"): each for each in fields(kind) if each.init}


def described(name: str) -> dict[str, Any]:
    kind = type(NamedAdversary(name).make())
    about = "No proxy and no harm." if name == NONE else inspect.getdoc(kind) or ""
    return {
        "name": name,
        "summary": about.partition("\n")[0],
        "schedulers": sorted(kind.schedulers),
        "parameters": {key: _told(each) for key, each in parameters(kind).items()},
    }


def _told(parameter: "Field[Any]") -> dict[str, object]:
    default, choices = parameter.default, parameter.metadata.get("choices")
    return {
        "default": default if isinstance(default, str | int | float) else None,
        "about": parameter.metadata.get("about", "")
        + (f": {', '.join(choices)}" if choices else ""),
    }


def full_adversary_name(name: str) -> str:
    """FILE.py:NAME for a FILE.py that defines one adversary. Any other name stays as it is."""
    if is_file_reference(name):
        load_file(split_reference(name)[0], Annex().entered())
    return complete_reference(name, _SUBCLASS, _is_adversary)


def _copy_of(instance: Adversary, changes: Mapping[str, object]) -> Adversary:
    """So that no run begins with what another has left."""
    copy = deepcopy(instance)
    for name, value in changes.items():
        setattr(copy, name, value)
    if changes and hasattr(copy, "__post_init__"):
        copy.__post_init__()
    return copy


def _find(name: str) -> Strategy:
    if isinstance(name, Bearer):
        return name.strategy
    if not is_file_reference(name):
        if name not in BUILT_IN:
            raise unknown_code("adversary", name, BUILT_IN)
        return BUILT_IN[name]
    found = load_object(full_adversary_name(name))
    if not is_strategy(found):
        raise InputError(f"{name} is not a {_SUBCLASS}")
    return found


def _is_adversary(found: object) -> TypeGuard[type[Adversary]]:
    return isinstance(found, type) and issubclass(found, Adversary)


def _convert(name: str, declared: "Field[Any]", value: object) -> object:
    text, default = str(value).strip(), declared.default
    choices, most = declared.metadata.get("choices"), declared.metadata.get("most") or _LARGEST
    if isinstance(default, bool):
        if text.lower() not in ("true", "false"):
            raise InputError(f"{name} must be true or false, not {text!r}")
        return text.lower() == "true"
    if isinstance(default, str) or (default is MISSING and declared.type in (str, "str")):
        if choices and text not in choices:
            raise unknown(name, text, choices)
        return text
    whole = declared.type in (int, "int")
    try:
        number = int(text) if whole else float(text)
    except ValueError:
        number = math.nan
    if not 0 <= number <= most:
        kind = "a whole number" if whole else "a number"
        raise InputError(f"{name} must be {kind} from 0 to {most}, not {text!r}")
    return number
