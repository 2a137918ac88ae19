"""A moment of a game: the experiment, and all that has happened in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, takewhile
from pathlib import Path, PurePath
from typing import Any

from lumiswarm.launch.commands.check import is_not_a_run, reopen
from lumiswarm.launch.options.declared import EXPERIMENT, MODEL, OPTIONS, flag_of
from lumiswarm.launch.options.experiment import Experiment, prepare
from lumiswarm.launch.options.kinds import UNLIMITED
from lumiswarm.launch.options.settings import Settings
from lumiswarm.launch.starts import StartRobot
from lumiswarm.world.basics.errors import IllegalStep, InputError
from lumiswarm.world.model.assumptions import MODEL_KEYS
from lumiswarm.world.model.laws import CRASH
from lumiswarm.world.trace.pipes import rereadable
from lumiswarm.world.trace.reader import Event, TraceReader

_FAULTS = ("crash", "byzantine", "goal_for")
DRIVER, BY_HAND = "play", "by hand"
_THEN = ", then "


@dataclass(frozen=True)
class Position:
    experiment: Experiment
    shared_events: Sequence[Event] = ()
    """They may go on beyond this position, so that the positions of one game share one list."""
    length: int = 0
    crashed_by_hand: frozenset[int] = frozenset()
    """The plan lets these crash only because they did."""
    players: tuple[tuple[int, str], ...] = ()
    """Who took over, after how many events."""

    @property
    def events(self) -> Sequence[Event]:
        return self.shared_events[: self.length]

    @property
    def steps(self) -> list[int]:
        """How many events lie before each step."""
        is_step = self.experiment.plan.is_step
        return [k for k, event in enumerate(self.events) if is_step(event.kind, event.robot)]

    @property
    def played_by(self) -> str:
        names = (name for since, name in self.players if since < self.length)
        return _THEN.join(names) or BY_HAND

    def after(self, events: Sequence[Event]) -> "Position":
        """The same experiment with another schedule."""
        return replace(self, shared_events=events, length=len(events))

    def continued_by(self, player: str) -> "Position":
        """The same moment, with `player` to make what follows."""
        earlier = [each for each in self.players if each[0] < self.length]
        later = [(self.length, name) for name in PurePath(player).name.split(_THEN)]
        turns = groupby([*earlier, *later], key=lambda each: each[1])
        return replace(self, players=tuple(next(same) for _, same in turns))

    def like(self, run: Path) -> "Position":
        """At the end of a run that was made from this position."""
        with TraceReader.open(run) as trace:
            plan = replace(trace.plan, driver=DRIVER, adversary=BY_HAND, loop_from=None)
        return replace(self.after(events_of(run)), experiment=replace(self.experiment, plan=plan))

    def cut(self, length: int) -> "Position":
        """An earlier position. A crash by hand is forgotten with its line."""
        later = self.shared_events[length : self.length] if self.crashed_by_hand else ()
        undone = self.crashed_by_hand & {event.robot for event in later if event.kind == CRASH}
        earlier = replace(self, length=length, crashed_by_hand=self.crashed_by_hand - undone)
        return earlier.with_plan(may_crash=self.experiment.plan.may_crash - undone)

    def step_back(self) -> "Position | None":
        """Before the last step, if there is one."""
        return self.cut(steps[-1]) if (steps := self.steps) else None

    def letting_crash(self, robot: int) -> "Position":
        plan = self.experiment.plan
        if robot in plan.crashes:
            raise IllegalStep(f"{plan.label(robot)} crashes after {plan.crashes[robot]} cycles")
        if robot in plan.may_crash:
            return self
        allowing = self.with_plan(may_crash=plan.may_crash | {robot})
        return replace(allowing, crashed_by_hand=self.crashed_by_hand | {robot})

    def with_plan(self, **changes: Any) -> "Position":
        plan = replace(self.experiment.plan, **changes)
        return replace(self, experiment=replace(self.experiment, plan=plan))


def opening(settings: Settings, scheduler: str | None) -> Position:
    """Under the declared scheduler, if none is given. Raises `InputError`."""
    experiment = prepare(settings.but(seed=settings.seed or 0), DRIVER)
    scheduler = scheduler or experiment.algorithm.scheduler
    return Position(experiment).with_plan(scheduler=scheduler, adversary=BY_HAND, max_cycles=None)


def stored(run: str | Path, options: Mapping[str, Any], line: int | None = None) -> Position:
    """After this line of a stored run, or at its end. Raises `InputError`."""
    for name, value in options.items():
        is_settled = name in OPTIONS and OPTIONS[name].panel in (EXPERIMENT, MODEL)
        if value is not None and name != "algorithm" and (is_settled or name in _FAULTS):
            raise InputError(f"a stored run has settled {flag_of(name)}; leave it out")
    with rereadable(run) as path:
        experiment, found = reopen(path, DRIVER, **options)
        bad_line = found.line if is_not_a_run(found) else None
        with TraceReader.open(path) as trace:
            events = list(takewhile(lambda event: event.line != bad_line, trace))
            last_line = trace.line
    warnings = []
    if bad_line and (line is None or line >= bad_line):
        why = f"line {bad_line} of {run} cannot be played: {found.reason}"
        if line is not None or bad_line == 1:
            raise InputError(why)
        warnings.append(f"{why}; the game begins before it")
    if line is not None and not (type(line) is int and 1 <= line <= last_line):
        raise InputError(f"there is no line {line!r}: {run} has lines 1 to {last_line}")
    kept = [e for e in events if e.kind != "end" and (line is None or e.line <= line)]
    settings = _repeating(experiment)
    position = Position(replace(experiment, settings=settings, warnings=tuple(warnings)))
    position = position.continued_by(experiment.plan.adversary)
    return position.after(kept).with_plan(adversary=BY_HAND, max_cycles=None, loop_from=None)


def events_of(run: Path) -> list[Event]:
    with TraceReader.open(run) as trace:
        return [event for event in trace if event.kind != "end"]


def _repeating(experiment: Experiment) -> Settings:
    """The settings that would make a stored run's plan again."""
    plan, declared = experiment.plan, experiment.algorithm.model
    model = {key: getattr(plan.model, key) for key in MODEL_KEYS}
    return experiment.settings.but(
        **{k: UNLIMITED if v is None else v for k, v in model.items() if v != getattr(declared, k)},
        start=[StartRobot(each.at, each.color, each.name, each.frame) for each in plan.robots],
        seed=plan.seed,
        delta=plan.delta,
        rigid=plan.delta is None,
        chirality="shared" if plan.has_chirality else "mixed",
        crash=plan.crashes,
        byzantine=tuple(sorted(plan.byzantine)),
        goal_for=plan.goal_for,
        epsilon=plan.epsilon,
        max_bits=plan.max_bits,
    )
