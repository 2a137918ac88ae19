"""The laws of a robot's cycle and the scheduler, on cells. Every real run is a path of these.

* A Look settles the robot's next colour and its end. The end is its destination, or after a stop
  any point strictly on the way there. A robot's frame may be another at each Look.
* Its Compute shows that colour. One that nobody could notice is taken together with the Look.
* It may pause anywhere short of its end, if the scheduler lets it be seen there. Then it arrives.

Robots are anonymous and their frames are free, so states that differ by a renaming or a mirroring
have the same future. Only the least of them is kept, and each step says who is who afterwards.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from functools import cache
from itertools import chain, combinations_with_replacement, product
from typing import NamedTuple

from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.claim.claim import Claim, Coloring
from lumiswarm.analysis.proving.cells import (
    Cell,
    GapChange,
    Linear,
    cells_at_rest,
    pieces,
    places_in,
    ranks,
    rays_of,
)
from lumiswarm.analysis.proving.decisions import Choice, Outlook, choices, is_never_a_start
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.model.schedulers import SCHEDULERS, Group, Phase
from lumiswarm.world.plane.numbers import Untraceable


class RankedRobot(NamedTuple):
    place: int
    end: int
    color: str
    next_color: str = ""
    """Between its Look and its Compute."""


class State(NamedTuple):
    robots: tuple[RankedRobot, ...]
    middle: int
    is_instant: bool = False
    """Whether a Look now would be at one instant with those just taken."""

    @property
    def cell(self) -> Cell:
        places, ends, *_ = zip(*self.robots, strict=True)
        return (*places, *ends, self.middle)

    @property
    def is_gathered(self) -> bool:
        return len({robot.place for robot in self.robots}) == 1

    def outlook(self, robot: int) -> Outlook:
        *places, middle = ranks([*places_in(self.cell), self.middle])
        return Outlook((*places, *places, middle), tuple(each.color for each in self.robots), robot)


class StepKind(Enum):
    IDLE = auto()
    """A whole cycle that changes nothing."""
    LOOK = auto()
    STOP = auto()
    """A Look whose move will be cut short."""
    COMPUTE = auto()
    PAUSE = auto()
    ARRIVE = auto()


LOOKS = (StepKind.IDLE, StepKind.LOOK, StepKind.STOP)


class Renaming(NamedTuple):
    old_numbers: tuple[int, ...]
    """Of each robot of the new state."""
    is_mirrored: bool


class Step(NamedTuple):
    kind: StepKind
    robot: int
    after: State
    renaming: Renaming
    changes: tuple[GapChange, ...]
    """Their gaps are those before any mirroring."""


def canonical(state: State) -> tuple[State, Renaming]:
    top = max(state.cell)
    mirrored = [RankedRobot(top - place, top - end, *rest) for place, end, *rest in state.robots]
    forms = []
    for robots, middle in ((state.robots, state.middle), (mirrored, top - state.middle)):
        order = tuple(sorted(range(len(robots)), key=robots.__getitem__))
        form = State(tuple([robots[old] for old in order]), middle, state.is_instant)
        forms.append((form, Renaming(order, robots is mirrored)))
    return min(forms)


class Steps:
    """Its methods raise `Unanswered`, `RuleFailure` and `OutOfBudget`."""

    def __init__(self, claim: Claim, body: Body, budget: Budget) -> None:
        self.scheduler = SCHEDULERS[claim.scheduler]
        self._claim = claim
        self._body = body
        self._budget = budget
        self.choices = cache(lambda outlook: choices(outlook, body, claim.model, budget))
        self._rays = cache(rays_of)
        self._pieces = cache(pieces)
        self._canonical = cache(canonical)
        self.untraced_starts: Untraceable | None = None

    def starts(self, count: int) -> Iterator[State]:
        seen = set()
        for cell in cells_at_rest(count):
            places = places_in(cell)
            if self._claim.needs_distinct and len(set(places)) < count:
                continue
            lights, sizes = self._claim.first_colors, Counter(places).values()
            for stacks in product(*(combinations_with_replacement(lights, n) for n in sizes)):
                self._budget.spend()
                colors = tuple(chain(*stacks))
                state, _ = canonical(
                    State(tuple(map(RankedRobot, places, places, colors)), cell[-1])
                )
                if state not in seen:
                    seen.add(state)
                    if self._may_be_a_start(cell, colors):
                        yield state

    def _may_be_a_start(self, cell: Cell, colors: Coloring) -> bool:
        try:
            return not is_never_a_start(cell, colors, self._body, self._budget)
        except Untraceable as why:  # a proof for more starts than it accepts is still a proof
            self.untraced_starts = why
            return True

    def from_state(self, state: State) -> Iterator[Step]:
        self._budget.spend()
        cell, count = state.cell, len(state.robots)
        for number, robot in enumerate(state.robots):
            place, end = self._term(cell, number), self._term(cell, count + number)
            if robot.next_color:
                if self._may_compute(state):
                    yield from self._go(
                        state, StepKind.COMPUTE, number, place, place, robot.next_color
                    )
            elif robot.place != robot.end:
                yield from self._go(state, StepKind.ARRIVE, number, end, end, robot.color)
                if self.scheduler.shows_moves:
                    yield from self._go(state, StepKind.PAUSE, number, place, end, robot.color)
            elif self._may_look(state):
                yield from self._looks(state, number, place)

    def _may_look(self, state: State) -> bool:
        phases = {Phase.THINKING for robot in state.robots if robot.next_color}
        phases |= {Phase.AT_AN_END for r in state.robots if r.place != r.end and not r.next_color}
        return state.is_instant or phases.isdisjoint(self.scheduler.undisturbed)

    def _may_compute(self, state: State) -> bool:
        awaits_all = state.is_instant and self.scheduler.group is Group.ALL
        return not awaits_all or all(robot.next_color for robot in state.robots)

    def _looks(self, state: State, number: int, place: Linear) -> Iterator[Step]:
        color = state.robots[number].color
        for new_color, to in self._decided(state, number):
            moves = to != place
            is_noticed = new_color != color or self.scheduler.group is Group.ALL
            is_noticed |= moves and bool(self.scheduler.undisturbed)
            kind = StepKind.LOOK if moves or is_noticed else StepKind.IDLE
            next_color = new_color if is_noticed else ""
            yield from self._go(state, kind, number, to, to, color, next_color)
            if moves and not self._claim.is_rigid:
                yield from self._go(state, StepKind.STOP, number, place, to, color, next_color)

    def _decided(self, state: State, number: int) -> Iterator[Choice]:
        """With the destinations on the rays of the state's own cell."""
        outlook = state.outlook(number)
        for color, to in self.choices(outlook):
            # On each ray the places are those of a ray of what is seen, or all on one point.
            by_places = dict(zip(map(places_in, self._rays(outlook.cell)), to, strict=True))
            own_places = map(places_in, self._rays(state.cell))
            yield Choice(color, tuple(by_places.get(each, each[0]) for each in own_places))

    def _term(self, cell: Cell, term: int) -> Linear:
        return tuple([ray[term] for ray in self._rays(cell)])

    def _go(
        self,
        state: State,
        kind: StepKind,
        number: int,
        near: Linear,
        far: Linear,
        color: str,
        next_color: str = "",
    ) -> Iterator[Step]:
        """A Look puts the robot's end between `near` and `far`, and any other step its place."""
        count, looks = len(state.robots), kind in LOOKS
        lights: list[Sequence[str]] = [robot[2:] for robot in state.robots]
        lights[number] = color, next_color
        colors, next_colors = zip(*lights, strict=True)
        is_instant = looks and self.scheduler.group is not Group.ONE and any(next_colors)
        for cell, changes in self._pieces(state.cell, number + count * looks, near, far):
            robots = tuple(map(RankedRobot, cell[:count], cell[count:-1], colors, next_colors))
            yield Step(kind, number, *self._canonical(State(robots, cell[-1], is_instant)), changes)
