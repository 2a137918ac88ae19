"""Traces a move, to find the places on it that somebody can tell from the others.

The mover's share of its way is the unknown. Each other robot's Look is swept along it, and so are
the goal and the invariants, and for a stop the mover's own next Look.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from lumiswarm.analysis.search.explore.frames.pairs import is_indifferent
from lumiswarm.analysis.search.explore.states.arrangements import Arrangement, Arrangements
from lumiswarm.analysis.search.explore.states.canonical import CanonicalForms
from lumiswarm.analysis.search.explore.states.predicates import Lineup
from lumiswarm.analysis.search.explore.states.table import ANY_SCALE, BYZANTINE, CRASHED, State
from lumiswarm.analysis.search.explore.steps.moves import Stretch, Telling
from lumiswarm.world.model.laws import Robot
from lumiswarm.world.plane.geometry import along, collinear, on_segment
from lumiswarm.world.plane.numbers import Number

if TYPE_CHECKING:
    from lumiswarm.analysis.tracing.sweeping import Sweep


_SwarmAt: TypeAlias = Callable[[Number], Lineup]


class _Key(NamedTuple):
    mover: int
    is_stop: bool
    asks_robots: bool


class Places:
    def __init__(self, arrangements: Arrangements, forms: CanonicalForms) -> None:
        self._arrangements = arrangements
        self._forms = forms
        self._inquiry = arrangements.frames.inquiry
        self._body = self._inquiry.body
        self._has_own_predicates = self._body.algorithm.has_own_predicates
        # Two robots look the same from all places but one, unless size or direction counts.
        self._is_plain_pair = (
            len(arrangements.plan.robots) <= 2 and arrangements.reductions.forgets_direction
        )

    def asks_robots(self, state: State) -> bool | None:
        """Whether the Looks are traced for the moves from this canonical state. None if nothing is.

        That is settled once for an arrangement, so that a state always has the same successors.
        """
        arrangement = self._forms.arrangement(state)
        if self._is_plain_pair and arrangement.scale == ANY_SCALE:
            return None
        if arrangement.traces_moves is None:
            layout = arrangement.board.layout
            kind = arrangement.board.snapshot.palette, layout.is_line, len(layout.points)
            arrangement.traces_moves = self._inquiry.for_moves.affords(kind)
        return arrangement.traces_moves or (False if self._has_own_predicates else None)

    def on_move(
        self, state: State, mover: int, *, is_stop: bool, asks_robots: bool | None
    ) -> Telling:
        """`mover` is a robot of the state as it sets out."""
        own = self._arrangements.table.all[mover]
        if asks_robots is None or own.at != own.origin:
            return ()
        arrangement, similarities = self._forms.arrangement_and_similarities(state)
        # The least image, so that the moves which a symmetry swaps get the same places.
        key = _Key(min(similarity[mover] for similarity in similarities), is_stop, asks_robots)
        if key not in arrangement.places:
            arrangement.places[key] = tuple(self._traced(arrangement, key))
        found: Telling = arrangement.places[key]
        return found

    def _traced(self, arrangement: Arrangement, key: _Key) -> Iterator[Sequence[Stretch]]:
        """A stop shows all that a pause does, and the mover itself then Looks too."""
        from lumiswarm.analysis.tracing.looks import like

        arrangements, table = self._arrangements, self._arrangements.table
        numbers = list(arrangement.robots)
        index = numbers.index(table.as_idle[key.mover])
        numbers[index] = key.mover
        swarm = arrangements.swarm(arrangement.scale, numbers)
        start, end = swarm.robots[index].at, swarm.robots[index].target
        assert end is not None and start != end

        def swarm_at(share: Number) -> Lineup:
            robots = [Robot(like(share, robot.at), robot.color) for robot in swarm.robots]
            robots[index] = robots[index]._replace(at=along(robots[index].at, end, share))
            return swarm._replace(robots=robots)

        def told(who: str, looker: int | None, ask: Callable[[Number], Hashable]) -> Telling:
            if (key.mover, looker) not in arrangement.places:
                swept = self._inquiry.for_moves.along_a_move(who, ask)
                if swept and looker is None:
                    self._doubt_irrational_breaches(swept)
                arrangement.places[key.mover, looker] = [*self._by_answer(swept)] if swept else []
            found: Telling = arrangement.places[key.mover, looker]
            return found

        yield from told(swarm.judge, None, partial(self._facts, swarm_at))
        lookers = {number: i for i, number in enumerate(numbers) if key.is_stop or i != index}
        keeps_line = collinear(list({end, *(robot.at for robot in swarm.robots)}))
        for number, looker in lookers.items() if key.asks_robots else ():
            role = table.all[number].role
            if keeps_line and arrangements.options(arrangement, table.as_idle[number]).at_a_glance:
                continue  # it reads nothing that this move changes
            if role.kind not in (CRASHED, BYZANTINE) and not self._is_all_one(
                swarm, index, arrangement.scale, looker
            ):
                look = partial(self._look, swarm_at, arrangement.scale, looker, role.frame)
                yield from told("the rule", number, look)

    def _doubt_irrational_breaches(self, swept: "Sweep") -> None:
        if any(
            not at and facts in ((False, True), (True, True)) for facts, at in swept.answers.items()
        ):
            self._inquiry.doubt = (
                "an invariant is broken on a move, but only at an irrational place"
            )

    def _is_all_one(self, swarm: Lineup, mover: int, scale: int, looker: int) -> bool:
        """Whether one of two robots does the same wherever the mover is."""
        robots, frames = swarm.robots, self._arrangements.frames
        if len(robots) != 2 or swarm.plan.model.visibility is not None:
            return False
        at, target = robots[mover].at, robots[mover].target
        assert target is not None
        if (other := robots[1 - mover].at) != target and on_segment(other, at, target):
            return False
        sight = self._arrangements.board(scale, robots).sight(looker, robots[looker].color)
        return is_indifferent(self._inquiry, sight, replace(frames.family, scales=True))

    def _facts(self, swarm_at: _SwarmAt, share: Number) -> Hashable:
        from lumiswarm.analysis.tracing.looks import answer_of

        return answer_of(self._body, share, swarm_at(share).facts)

    def _look(
        self, swarm_at: _SwarmAt, scale: int, robot: int, role: int, share: Number
    ) -> Hashable:
        from lumiswarm.analysis.tracing.looks import effects

        robots = swarm_at(share).robots
        sight = self._arrangements.board(scale, robots).sight(robot, robots[robot].color)
        return effects(self._body, share, sight, self._arrangements.frames.frame(role))

    @staticmethod
    def _by_answer(swept: "Sweep") -> Iterator[list[Stretch]]:
        from lumiswarm.world.plane.field import from_flint

        stretches: dict[Hashable, list[Stretch]] = {}
        (ray,) = swept.rays
        for site, case in ray if len(swept.answers) > 1 else ():
            if site.t.rational is not None:
                bounds = map(from_flint, (site.t.rational, *site.around))
                stretches.setdefault(case.answer, []).append(Stretch(*bounds))
        yield from stretches.values()
