"""Tells a trace in sentences. Their numbers are the trace's lines, here and in every picture."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from lumiswarm.analysis.schedules.tosses import ToldTosses
from lumiswarm.world.model.laws import COMPUTE, CRASH, LOOK, MOVE, POSE
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.referee import Referee
from lumiswarm.world.plane.geometry import ORIGIN, Point
from lumiswarm.world.plane.notation import meaning_of_c
from lumiswarm.world.trace.reader import Event
from lumiswarm.world.trace.stepping import take_event

START, DEED, LOOP, END = "start", "deed", "loop", "end"

_UNTOLD = ("hold", "release", "attach", "detach")
_ONLY_NUMBERS = ToldTosses()


class Passage(NamedTuple):
    """What one sentence is about."""

    kind: str
    """The start, a deed (an unbroken stretch of one robot's cycle), the loop's start or the end."""
    first: int
    last: int
    events: tuple[Event, ...] = ()

    @property
    def robot(self) -> int:
        return self.events[0].robot if self.kind == DEED else -1

    @property
    def number(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first}-{self.last}"


def tell(
    plan: Plan,
    events: Iterable[Event],
    with_frames: Sequence[int] = (),
    tosses: ToldTosses = _ONLY_NUMBERS,
) -> Iterator[str]:
    """The story as it is printed, with the frames of these robots. The trace must be lawful."""
    for passage, text in sentences(plan, events, tosses):
        if passage.kind == END and tosses.answers:
            yield "The adversary has an answer to every other outcome of the coins:"
            yield from (f"  {f'line {line}':<11}  {answer}" for line, answer in tosses.answers)
        lines = f"line{'s' * (passage.first != passage.last)} {passage.number}"
        yield f"  {lines:<11}  {text}" if passage.kind == DEED else text
        if passage.kind == START and with_frames:
            yield f"Frames matter here. {'; '.join(_frame(plan, robot) for robot in with_frames)}."


def sentences(
    plan: Plan, events: Iterable[Event], tosses: ToldTosses = _ONLY_NUMBERS
) -> Iterator[tuple[Passage, str]]:
    """Each passage with its words, which do not hold its number. The trace must be lawful."""
    referee = plan.referee()
    for passage in passages(plan, events):
        if passage.kind == START:
            text = _cast(plan)
        elif passage.kind == LOOP:
            text = f"From line {passage.first} on, for ever:"
        elif passage.kind == END:
            text = ": ".join(filter(None, [passage.events[0].text, passage.events[0].reason]))
        else:
            deeds = ", ".join(_phrase(referee, event, tosses) for event in passage.events)
            text = plan.label(passage.robot) + " " * (not deeds.startswith(",")) + deeds
        yield passage, text


def passages(plan: Plan, events: Iterable[Event]) -> Iterator[Passage]:
    yield Passage(START, 1, 1)
    deed: list[Event] = []
    steps, last_step = 0, 1
    for event in events:
        is_step = plan.is_step(event.kind, event.robot)
        starts_loop = steps == plan.loop_from and is_step
        if deed and (event.robot != deed[0].robot or event.kind == LOOK or starts_loop):
            yield _deed(deed)
            deed = []
        if starts_loop:
            yield Passage(LOOP, last_step + 1, last_step + 1)
        if is_step:
            steps, last_step = steps + 1, event.line
        if event.kind == END:
            yield Passage(END, event.line, event.line, (event,))
        elif event.kind not in _UNTOLD:
            deed.append(event)
    if deed:
        yield _deed(deed)


def _deed(events: list[Event]) -> Passage:
    return Passage(DEED, events[0].line, events[-1].line, tuple(events))


def _cast(plan: Plan) -> str:
    cast = (
        f"{plan.label(i)}{' (Byzantine)' * (i in plan.byzantine)} is {r.color} at {r.at}"
        for i, r in enumerate(plan.robots)
    )
    moves = "Moves are rigid" if plan.delta is None else f"δ = {plan.delta}"
    model = f" The model has {plan.model}." if plan.model.written() else ""
    about_c = meaning_of_c(x for robot in plan.robots for x in robot.at)
    return f"{', '.join(cast)}.{about_c} {moves}.{model}"


def _frame(plan: Plan, robot: int) -> str:
    frame = plan.robots[robot].frame
    east, north = (frame.to_local(step, ORIGIN) for step in (Point(1, 0), Point(0, 1)))
    return f"{plan.label(robot)} sees the step (1, 0) as {east}, and (0, 1) as {north}"


def _phrase(referee: Referee, event: Event, told: ToldTosses) -> str:
    """Takes the event's step, and says what came of it."""
    before, stale = referee.robots[event.robot], referee.stale_computes
    take_event(referee, event)
    if event.kind == COMPUTE:
        to = referee.robots[event.robot].target
        deeds = [f"turns {event.color}"] if event.color != before.color else []
        deeds += [f"heads for {to}"] if to is not None else []
        old_view = ", on its old view, " if deeds and referee.stale_computes > stale else ""
        rule = f" [{event.text}]" if event.text else ""
        names = told.names.get(event.line) or " ".join(map(str, event.coins))
        tosses = f"tosses {names} and " if event.coins else ""
        return f"{old_view}{tosses}{' and '.join(deeds) or 'does nothing'}{rule}"
    if event.kind == MOVE:
        arrives = event.point == before.target
        verb = "is passing" if not event.done else "arrives at" if arrives else "is stopped at"
        return f"{verb} {event.point}"
    if event.kind == POSE:
        deeds = [f"jumps to {event.point}"] if event.point != before.at else []
        deeds += [f"turns {event.color}"] if event.color != before.color else []
        return " and ".join(deeds) or "stays as it is"
    return {LOOK: "looks", "restart": "is restarted", CRASH: "crashes for good"}[event.kind]
