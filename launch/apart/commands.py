"""Makes a command run in a keeper whenever its options name a user's file."""

import functools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, ParamSpec, TypeVar

from lumiswarm.launch.apart.keeper import Keeper
from lumiswarm.launch.options.declared import OPTIONS
from lumiswarm.launch.options.scenario import Scenario, opened
from lumiswarm.launch.options.settings import checked
from lumiswarm.launch.system.interrupts import finishing_first
from lumiswarm.world.model.outcome import CodeLost, Outcome

P = ParamSpec("P")
R = TypeVar("R")

messenger: Callable[[object], None] | None = None
"""In a keeper: takes word to the caller, once."""


def apart(command: Callable[P, R]) -> Callable[P, R]:
    """If a user's code hangs, ends the process or is edited, the result is what the command has
    left word of. Before it has, that raises `CodeLost`."""

    @functools.wraps(command)
    def watched(*arguments: Any, **given: Any) -> Any:
        keeper, options = keeper_for(given)
        if not keeper.is_apart:
            return command(*arguments, **options)
        with finishing_first(), keeper:
            try:
                return keeper.call(watched, *arguments, **options)
            except CodeLost as lost:
                if keeper.if_lost is None:
                    raise
                return keeper.if_lost(lost.outcome)

    return watched


def keeper_for(
    given: Mapping[str, Any], *, for_launcher: bool = False
) -> tuple[Keeper, dict[str, Any]]:
    """With the options to send to it."""
    options = sendable(given)
    timeout = checked("timeout", _stated(options, "timeout") or OPTIONS["timeout"].default)
    return Keeper(*sources_in(options), timeout=timeout, for_launcher=for_launcher), options


def sendable(given: Mapping[str, Any]) -> dict[str, Any]:
    """A scenario is read here, and only once. A path becomes text, and an iterator a list."""
    options = opened(given)
    for key in ("algorithm", "adversary", "start"):
        if options.get(key) is not None:
            options[key] = checked(key, options[key])
    return {k: list(each) if isinstance(each, Iterator) else each for k, each in options.items()}


def sources_in(options: Mapping[str, Any]) -> tuple[object, object]:
    return _stated(options, "algorithm"), _stated(options, "adversary")


def _stated(options: Mapping[str, Any], key: str) -> Any:
    scenario: Scenario = options.get("scenario") or Scenario({})
    return scenario.options.get(key) if options.get(key) is None else options[key]


def leave_word(result: Callable[[], R], then: Callable[[R], R] | None = None) -> None:
    """Should this process be lost, the command's caller gets the result, with the verdict and the
    reason of that loss, after `then`. Only the first word counts."""
    global messenger
    if messenger:
        messenger(functools.partial(_with_outcome, result(), then))
        messenger = None


def _with_outcome(result: Any, then: Callable[[Any], Any] | None, outcome: Outcome) -> Any:
    result = replace(result, **{k: v for k, v in vars(outcome).items() if hasattr(result, k)})
    return then(result) if then else result
