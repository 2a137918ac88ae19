"""The fields of the page's form. Only these options can be set from it, and where an option names
code, only to a built-in or to what the command line named."""

import shlex
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

from lumiswarm.agents.catalog.built_in import BUILT_IN
from lumiswarm.agents.catalog.loading import load_algorithm
from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.analysis.pictures.viewer.batches import Json
from lumiswarm.launch.options.declared import MODEL, OPTIONS
from lumiswarm.launch.options.kinds import UNLIMITED
from lumiswarm.launch.options.settings import checked
from lumiswarm.launch.playing.continuations import require_lawful
from lumiswarm.launch.playing.page_state import PageState
from lumiswarm.world.adversary import catalog
from lumiswarm.world.basics.errors import IllegalStep, InputError, shown, unknown
from lumiswarm.world.model.assumptions import CHOICES, MODEL_KEYS
from lumiswarm.world.model.schedulers import SCHEDULERS
from lumiswarm.world.user_code.loading import names_in
from lumiswarm.world.user_code.references import split_reference

_FIRST = ("algorithm", "scheduler", "delta", "rigid")
_ADVERSARY = ("adversary", "parameters")
_MODEL = tuple(name for name, option in OPTIONS.items() if option.panel == MODEL)
_MORE = ("lift", *_MODEL, "crash", "byzantine", "goal_for", "epsilon", "seed")
_FIELDS = tuple(dict.fromkeys([*_FIRST, *_MORE, *_ADVERSARY]))
_LABELS = {"delta": "δ", "rigid": "Rigid moves", "knows_delta": "Knows δ", "epsilon": "ε"}


@dataclass(frozen=True)
class Form:
    algorithms: tuple[str, ...]
    """Those that the command line named: FILE.py:NAME for each algorithm of each file."""
    adversary: str

    def fields(self, state: PageState) -> Iterator[Json]:
        for name in _FIELDS:
            group = "first" if name in _FIRST else "adversary" if name in _ADVERSARY else "more"
            option = OPTIONS[name]
            yield {
                "name": name,
                "label": _LABELS.get(name) or name.replace("_", " ").capitalize(),
                "group": group,
                "help": "Which schedules are allowed." if name == "scheduler" else option.help,
                "choices": self._choices(name, state),
                "value": _value(name, state),
                "hint": _hint(name, state),
            }

    def changed(
        self, state: PageState, name: str, given: object, remark: Callable[[str], None]
    ) -> PageState:
        """Raises `InputError`."""
        if name not in _FIELDS:
            raise unknown("field", name, _FIELDS)
        if not isinstance(given, str | bool):
            raise InputError(f"{name} takes text, not {shown(given)}")
        choices = self._choices(name, state)
        if choices and given not in dict(choices):
            raise InputError(f"{shown(given)} is not among the choices for {name}")
        if name == "scheduler":
            return _rescheduled(state, str(given), remark)
        value = _pairs(str(given)) if name == "parameters" else given
        value = OPTIONS[name].default if value == "" else checked(name, value)
        changes: dict[str, Any] = {name: value}
        if name == "seed":
            changes["seed"] = value or 0
        elif name == "rigid" and value:
            changes["delta"] = None
        elif name == "delta" and value:
            changes["rigid"] = False
        elif name == "adversary":
            changes["parameters"] = {}
        if name in ("algorithm", "lift"):
            return _under_its_own_scheduler(state.with_options(**changes))
        if name not in _ADVERSARY:
            return state.with_options(**changes)
        settings = state.settings.but(**changes)  # the schedule so far is none of its business
        state = replace(state, settings=settings)
        state.keeper.call(catalog.named_adversary, settings.adversary, settings.parameters)
        return state

    def _choices(self, name: str, state: PageState) -> list[tuple[str, str]] | None:
        if name == "algorithm":
            return _labelled([*self.algorithms, *BUILT_IN])
        if name == "adversary":
            return _labelled([self.adversary, *catalog.BUILT_IN])
        if name == "scheduler":
            return _labelled(SCHEDULERS)
        option = OPTIONS[name]
        unset = [("", _unset(name, state) or "none")] * (option.default is None)
        if option.kind.flag_type is bool:
            return [*unset, ("true", "yes"), ("false", "no")] if unset else None
        listed = CHOICES.get(name) or (option.kind.metavar or "").split("|")
        return [*unset, *_labelled(listed)] if all(map(str.islower, listed)) else None


def algorithms_named(reference: str) -> list[str]:
    """Every algorithm in its file, the named one first. Raises `InputError`."""
    path, name = split_reference(reference)
    names = [name] if name else []
    try:
        names += names_in(path, lambda each: isinstance(each, Algorithm))
    except InputError:
        if not name:
            raise
    if not names:
        raise InputError(f"{path} defines no algorithm; decorate a function with @algorithm()")
    return [f"{path.absolute()}:{each}" for each in names]


def with_fitting_adversary(state: PageState) -> PageState:
    """So that Run keeps to the scheduler that was picked."""
    for name in (state.settings.adversary, state.scheduler, "round-robin", *catalog.BUILT_IN):
        with suppress(InputError):
            if state.keeper.call(catalog.keeps_to, catalog.NamedAdversary(name), state.scheduler):
                break
    if name == state.settings.adversary:
        return state
    return replace(state, settings=state.settings.but(adversary=name, parameters={}))


def _under_its_own_scheduler(state: PageState) -> PageState:
    with suppress(InputError):  # the state's problem says why it cannot be loaded
        source, lift = state.settings.algorithm, state.settings.lift
        scheduler = state.keeper.call(load_algorithm, source, lift).scheduler
        return with_fitting_adversary(state.anew(scheduler))
    return state


def _rescheduled(state: PageState, scheduler: str, remark: Callable[[str], None]) -> PageState:
    """The schedule so far is kept, if the new scheduler allows it."""
    changed = state.anew(scheduler)
    if state.position:
        try:
            kept = state.position.with_plan(scheduler=scheduler)
            state.keeper.call(require_lawful, kept)
            changed = changed.at(kept)
        except (IllegalStep, InputError) as error:
            remark(f"A step does not fit, so a new game begins.\n{error}")
    return with_fitting_adversary(changed)


def _labelled(names: Iterable[str]) -> list[tuple[str, str]]:
    return [(name, PurePath(name).name) for name in dict.fromkeys(names)]


def _value(name: str, state: PageState) -> str | bool:
    if name == "scheduler":
        return state.scheduler
    value, option = getattr(state.settings, name), OPTIONS[name]
    if name == "parameters":
        return shlex.join(f"{key}={each}" for key, each in value.items())
    if isinstance(value, bool):
        return value if option.default is not None else str(value).lower()
    written = "" if value is None else option.kind.write(value)
    return ", ".join(map(str, written)) if isinstance(written, list | tuple) else str(written)


def _hint(name: str, state: PageState) -> str:
    if name == "delta" and state.plan.delta is not None:
        return str(state.plan.delta)
    if name == "parameters":
        with suppress(InputError):
            known = state.keeper.call(catalog.described, state.settings.adversary)["parameters"]
            return " ".join(f"{key}={each['default']}" for key, each in known.items())
    return _unset(name, state) or OPTIONS[name].kind.metavar or ""


def _unset(name: str, state: PageState) -> str | None:
    """What holds if the field is left empty."""
    if name not in MODEL_KEYS or state.position is None:
        return OPTIONS[name].shown_default
    value = getattr(state.position.experiment.algorithm.model, name)
    words = {None: UNLIMITED, True: "yes", False: "no"}
    return f"{words[value] if value is None or type(value) is bool else value}, as declared"


def _pairs(text: str) -> dict[str, str]:
    try:
        items = [item.partition("=") for item in shlex.split(text)]
    except ValueError as error:
        raise InputError(f"parameters: {error}") from None
    if not all(equals for _, equals, _ in items):
        raise InputError("a parameter is set as NAME=VALUE")
    return {name: value for name, _, value in items}
