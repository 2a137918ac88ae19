"""The caller's end of the process that holds one algorithm's file, and one adversary's."""

import math
import os
import weakref
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from lumiswarm.agents.catalog.loading import load_algorithm
from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.launch.options.declared import OPTIONS
from lumiswarm.launch.options.kinds import carried
from lumiswarm.launch.options.shipping import ship
from lumiswarm.launch.system.interrupts import deferred_interrupts
from lumiswarm.world.basics import pulse
from lumiswarm.world.basics.budget import OutOfBudget
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.basics.clock import running_time
from lumiswarm.world.basics.log import log_warnings
from lumiswarm.world.model.outcome import ERROR, CodeLost, Outcome, cut_short
from lumiswarm.world.user_code.reads import OF_THIS_PROCESS, Reads
from lumiswarm.world.user_code.references import is_file_reference, location_of, split_reference

if TYPE_CHECKING:
    from lumiswarm.launch.system.child import Child

P = ParamSpec("P")
R = TypeVar("R")

INTERRUPT = "interrupt"
_TICK_SECONDS = 0.05
# After Ctrl-C: until a call that is stuck gets a second one, and until its process is ended.
_INSIST_SECONDS, _KILL_SECONDS = 1.0, 3.0
_WIND_DOWN_SECONDS = 15.0
_MOST_KEEPERS = 4
_USUAL_TIMEOUT = OPTIONS["timeout"].default


class Keeper:
    """Its process starts with the first call, if any of the `sources` is a file. Close it.

    One that is `for_launcher` also takes a function's `starts`, since a launcher must not hang.
    """

    def __init__(
        self, *sources: object, timeout: float = _USUAL_TIMEOUT, for_launcher: bool = False
    ) -> None:
        is_needed = any(is_file_reference(s) or (for_launcher and _has_starts(s)) for s in sources)
        self.is_apart = is_needed and not pulse.is_watched
        self.reads = OF_THIS_PROCESS if pulse.is_watched else Reads()
        self.lost: Outcome | None = None
        """Why its process is gone, if it is."""
        self.if_lost: Callable[[Outcome], Any] | None = None
        """What the call under way has left, through `leave_word`."""
        self._timeout = timeout
        self._child: Child | None = None
        self._lent: list[Any] = []

    def __enter__(self) -> "Keeper":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._child:
            self.lost = self.lost or cut_short(Cause.STOPPED)
            self._child.end()

    def call(self, function: Callable[P, R], *arguments: P.args, **keywords: P.kwargs) -> R:
        """Callbacks among the arguments are run here. Raises `CodeLost`."""
        if not self.is_apart:
            return function(*arguments, **keywords)
        from lumiswarm.launch.apart import crossing

        if self.lost:
            raise CodeLost(self.lost)
        with deferred_interrupts() as ctrl_c:
            child = self._started(function)
            self._lent, self.if_lost = [*filter(callable, [*arguments, *keywords.values()])], None
            child.allow(self._timeout)
            try:
                child.tell(crossing.dumps((os.getcwd(), function, arguments, keywords), self._lend))
                value, error = self._answer(child, ctrl_c.is_set)
            except BaseException:
                self.close()
                raise
        if error:
            raise error
        return value  # type: ignore[no-any-return]

    def make(self, function: Callable[P, R], *arguments: P.args, **keywords: P.kwargs) -> R:
        """As `call`, but the value stays over there, in place of the last one that was made."""
        if not self.is_apart:
            return function(*arguments, **keywords)
        kind = self.call(partial(_make, function), *arguments, **keywords)
        return Remote(self, kind)  # type: ignore[return-value]

    def _started(self, function: Any) -> "Child":
        from lumiswarm.launch.system.child import Child

        if self._child is None:
            home = (function.args[0] if isinstance(function, partial) else function).__module__
            self._child = Child(
                "apart.keeper_main", None, None, [home], reads=self.reads, shares_input=True
            )
            weakref.finalize(self, self._child.end)
        return self._child

    def _lend(self, thing: object) -> object:
        """A callback stays here. A function that is an algorithm is sent, but never comes back."""
        if isinstance(thing, Algorithm):
            self._lent.append(thing)
            return len(self._lent) - 1, ship(thing, None)
        numbers = (number for number, each in enumerate(self._lent) if each is thing)
        return next(((number, None) for number in numbers), None) if callable(thing) else None

    def _answer(self, child: "Child", is_interrupted: Callable[[], bool]) -> Any:
        from lumiswarm.launch.apart import crossing

        interrupts, give_up_at = 0, math.inf
        while True:
            report = child.report(_TICK_SECONDS)
            stuck = child.vigil.in_one_call
            if self.reads.changed:
                raise self._lose(child, cut_short(Cause.CODE_CHANGED, self.reads.changed))
            if report:
                kind, value = crossing.loads(bytes.fromhex(report["says"]), self._lent.__getitem__)
                if kind == "answer":
                    return value
                self._hear(child, kind, value)
            elif child.is_silent:
                raise self._lose(child, _death_of(child))
            elif running_time() > give_up_at or (interrupts and stuck > _KILL_SECONDS):
                raise self._lose(child, cut_short(Cause.INTERRUPTED))
            if is_interrupted() and interrupts < 1 + (stuck > _INSIST_SECONDS):
                interrupts += 1
                give_up_at = min(give_up_at, running_time() + _WIND_DOWN_SECONDS)
                child.tell(INTERRUPT)

    def _hear(self, child: "Child", kind: str, value: Any) -> None:
        if kind == "warning":
            log_warnings(value)
        elif kind == "word":
            self.if_lost = value
        else:
            number, arguments = value
            try:
                self._lent[number](*arguments)
            except (KeyboardInterrupt, OutOfBudget) as halt:  # these end the work in good order
                child.tell([halt])
            else:
                child.tell([None])

    def _lose(self, child: "Child", outcome: Outcome) -> CodeLost:
        self.lost = outcome
        child.kill()
        return CodeLost(outcome)


def _has_starts(source: object) -> bool:
    return isinstance(source, Algorithm) and source.starts is not None


def _death_of(child: "Child") -> Outcome:
    if child.hang:
        return Outcome(ERROR, child.hang, Cause.RULE_HUNG)
    return Outcome(ERROR, child.exit_report("the algorithm's process"), Cause.RULE_FAILED)


class Keepers:
    """For work with many algorithms. Each gets a keeper of its files as they are now."""

    def __init__(self, timeout: float = _USUAL_TIMEOUT) -> None:
        self._timeout = timeout
        self._recent: dict[tuple[object, ...], Keeper] = {}

    def of(self, *sources: object) -> Keeper:
        files = (location_of(split_reference(s)[0]) for s in sources if is_file_reference(s))
        code = (*files, *filter(_has_starts, sources))
        keeper = self._recent.pop(code, None)
        if keeper and (keeper.lost or keeper.reads.is_outdated):
            keeper.close()
            keeper = None
        keeper = keeper or Keeper(*sources, timeout=self._timeout, for_launcher=True)
        self._recent[code] = keeper
        if len(self._recent) > _MOST_KEEPERS:
            self._recent.pop(next(iter(self._recent))).close()
        return keeper

    def close(self) -> None:
        for keeper in self._recent.values():
            keeper.close()


class Remote:
    """Stands for what a keeper has made. Its process ends when this is dropped."""

    def __init__(self, keeper: Keeper, kind: type) -> None:
        self._keeper, self._kind = keeper, kind

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return self._kind

    def __repr__(self) -> str:
        with suppress(CodeLost):
            return str(self._use("__repr__"))
        return f"<{self._kind.__name__}, whose process has ended>"

    def __dir__(self) -> list[str]:
        return dir(self._kind)

    def __getattr__(self, name: str) -> Any:
        is_method = callable(getattr(self._kind, name))
        return partial(self._use, name) if is_method else self._use(name)

    def _use(self, name: str, /, *arguments: object, **keywords: object) -> Any:
        named = {key: carried(value) for key, value in keywords.items()}
        return self._keeper.call(partial(_use, name), *map(carried, arguments), **named)


_made: list[object] = []


def _make(function: Callable[..., object], /, *arguments: object, **keywords: object) -> type:
    _made[:] = [function(*arguments, **keywords)]
    return type(_made[0])


def _use(name: str, /, *arguments: object, **keywords: object) -> object:
    member = getattr(_made[0], name)
    return member(*arguments, **keywords) if callable(member) else member


def declaration_of(source: Any) -> Any:
    """For an algorithm's file, what it declares. Anything else stays as it is."""
    source = os.fspath(source) if isinstance(source, os.PathLike) else source
    if not is_file_reference(source):
        return source
    with Keeper(source) as keeper:
        return keeper.call(load_algorithm, source)
