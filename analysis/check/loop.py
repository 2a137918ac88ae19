"""Verifies that the end of a trace can be repeated for ever, fairly, and says what that shows."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from lumiswarm.agents.declaring.goals import SCALE, SHIFT
from lumiswarm.agents.robot.body import Body, Decision
from lumiswarm.analysis.check.answers import Answer, TossAnswers
from lumiswarm.analysis.check.later_laps import Doubt, Fact, LaterLaps, changes_by
from lumiswarm.analysis.claim.success import (
    at_goal,
    broken_invariant,
    invariants_of,
    is_at_goal,
    why_loop_fails,
)
from lumiswarm.analysis.claim.transitions import Change
from lumiswarm.analysis.ending.recurrence import SwarmState
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.model.board import Sight
from lumiswarm.world.model.laws import Robot
from lumiswarm.world.model.outcome import VIOLATED, Outcome, cut_short
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.referee import Referee
from lumiswarm.world.model.schedulers import SCHEDULERS
from lumiswarm.world.plane.geometry import Point, squared_distance
from lumiswarm.world.plane.numbers import ZERO, Untraceable

WHAT_A_FLOCK_SHOWS = "always at the goal, which does not show that every schedule stays there"

_STOPPED_TOO_SOON = Doubt(Cause.LOOP_ENDS, "in some later lap a robot would be stopped before δ")

_Moment = tuple[Robot, ...]


class _Look(NamedTuple):
    robot: int
    among: _Moment
    sight: Sight
    decisions: Sequence[Decision]
    """All that its coins allow."""


class Loop:
    """Is told of each step of one lap, which begins at this line of the trace."""

    def __init__(
        self, plan: Plan, body: Body, referee: Referee, decisions: Mapping[int, Decision], line: int
    ) -> None:
        self._plan = plan
        self._body = body
        self._goal = body.algorithm.goal
        self._referee = referee
        self._decisions = decisions
        self._line = line
        self.is_restless = False
        """Whether `outcome` has found no fault but that the robots keep moving."""
        self.changes: list[Change] = []
        """Those of the lap that have transitions to keep."""
        self._looks: list[_Look] = []
        self._answers = TossAnswers(plan, body, referee, decisions)
        self._recolorings, self._relocations = referee.recolorings, referee.relocations
        self._cuts = referee.moves_cut_short
        self._first = SwarmState.of(referee, decisions)
        self._moments: list[tuple[_Moment, bool]] = []
        """Each with whether it is at the goal."""

    def stepped(self) -> None:
        referee = self._referee
        self._answers.stepped()
        if not referee.is_mid_round:
            is_there = is_at_goal(self._plan, self._body, referee, self._decisions)
            self._moments.append((tuple(referee.robots), is_there))

    def looked(self, robot: int) -> None:
        """The loop ends as it began, so a robot that Looks in it goes through a whole cycle."""
        referee, has_coins = self._referee, self._plan.model.randomized
        decisions = self._answers.looked(robot) if has_coins else [self._decisions[robot]]
        self._looks.append(_Look(robot, tuple(referee.robots), referee.sights[robot], decisions))

    def outcome(self) -> Outcome | None:
        """Violated if it fails, the goal if it is a flock's, and undecided if it would be either
        but is not shown to repeat. None if it is no loop, or shows nothing."""
        laps = self._later_laps()
        if laps is None:
            return None
        answers = self._answers.to_all_tosses() if self._answers.is_by_chance else []
        if answers is None:
            return None  # it would take bad luck for ever
        if moved := [answer for answer in answers if answer.is_moved]:
            return self._outcome_among_copies(laps, moved)
        doubt = self._doubt_of_missing(laps)
        moves = self._referee.relocations != self._relocations
        is_missed = doubt is None
        if why := why_loop_fails(self._goal, misses_goal=is_missed, moves=moves):
            self.is_restless = not is_missed
            reason = f"{why}: {self._description(laps)}"
            return self._unless(self._doubt_of_repeating(laps), Outcome(VIOLATED, reason))
        if self._goal.is_approximate or self._answers.is_by_chance:
            return None
        if not all(is_there for _, is_there in self._moments):
            return self._unless(doubt, None)
        if self._goal.at_rest or not self._has_everyone_acted:
            return None
        reason = f"{self._description(laps)}, {WHAT_A_FLOCK_SHOWS}"
        doubt = self._doubt_of_repeating(laps) or laps.doubt(list(self._facts_of_a_flock(laps)))
        return self._unless(doubt, Outcome(self._goal.name, reason))

    def _outcome_among_copies(self, laps: LaterLaps, answers: Sequence[Answer]) -> Outcome | None:
        """The coins pick among copies of the lap, so they lie on no one way. What fails must fail
        in all copies."""
        factors = [laps.factor, *(answer.factor for answer in answers)]
        changes = {SHIFT}.union(*map(changes_by, factors))
        shrinks = any(factor.squared_scale < 1 for factor in factors)
        goal = self._goal
        is_blind = not shrinks if goal.is_approximate else changes <= goal.invariant_under
        is_missed = is_blind and not all(is_there for _, is_there in self._moments)
        moves = self._referee.relocations != self._relocations
        if not (why := why_loop_fails(goal, misses_goal=is_missed, moves=moves)):
            return None
        self.is_restless = not is_missed
        if shrinks and self._referee.moves_cut_short != self._cuts:
            doubt: Doubt | None = _STOPPED_TOO_SOON
        elif SCALE in changes and self._plan.model.visibility is not None:
            doubt = Doubt(Cause.LOOP_NOT_SHOWN, "robots may come to see others")
        else:
            doubt = laps.doubt_in_any_copy(self._facts_of_looks(laps), changes)
        return self._unless(doubt, Outcome(VIOLATED, f"{why}: {self._description(laps)}"))

    @property
    def _has_everyone_acted(self) -> bool:
        looked = {look.robot for look in self._looks}
        return len(looked | self._referee.faulty) == len(self._plan.robots)

    def _later_laps(self) -> LaterLaps | None:
        """None unless the lap is fair, and ends in a state like its first."""
        plan, referee = self._plan, self._referee
        if (plan.crashes.keys() - referee.crashed) & {look.robot for look in self._looks}:
            return None  # some later lap would be its last
        changed = referee.recolorings + referee.relocations > self._recolorings + self._relocations
        is_fair = self._has_everyone_acted if SCHEDULERS[plan.scheduler].is_fair else changed
        if not is_fair or not self._moments:
            return None
        first, last = self._first, SwarmState.of(referee, self._decisions)
        factor = first.factor_to(last)
        if factor is None:
            return None
        return LaterLaps(self._body, factor, first.points[0], last.points[0], plan.max_bits)

    def _description(self, laps: LaterLaps) -> str:
        if laps.only_shift:
            how = ", shifted" if laps.changes else ""
        elif laps.scale == 1:
            how = ", turned or shifted"
        else:
            how = ", smaller each time" if laps.scale < 1 else ", larger each time"
        unfairly = "" if self._has_everyone_acted else ", with some robots left out"
        coins = ", whatever the coins show" * self._answers.is_by_chance
        return f"from line {self._line} it can repeat for ever{how}{unfairly}{coins}"

    def _unless(self, doubt: Doubt | None, outcome: Outcome | None) -> Outcome | None:
        return cut_short(doubt.cause, self._line, doubt.why) if doubt else outcome

    def _doubt_of_repeating(self, laps: LaterLaps) -> Doubt | None:
        if laps.only_shift:
            return None  # which shows in no frame
        if laps.scale < 1 and self._referee.moves_cut_short != self._cuts:
            return _STOPPED_TOO_SOON
        facts = self._facts_of_looks(laps)
        return laps.doubt(facts) if facts else None

    def _facts_of_looks(self, laps: LaterLaps) -> list[Fact]:
        facts = {}
        for look in self._looks:
            swarm = tuple(robot[:2] for robot in look.among)
            alike = swarm, swarm[look.robot], self._plan.robots[look.robot].frame
            facts[alike] = self._decides_alike(look, laps)
        return list(facts.values())

    def _sees_others_later(self, look: _Look, laps: LaterLaps) -> bool:
        """Whether some robot comes into its range, or leaves it, as the laps shrink or grow."""
        radius, here = self._plan.model.visibility, look.among[look.robot].at
        if radius is None or laps.scale == 1:
            return False
        distances = (squared_distance(here, robot.at) for robot in look.among if robot.at != here)
        return any((distance > radius * radius) == (laps.scale < 1) for distance in distances)

    def _decides_alike(self, look: _Look, laps: LaterLaps) -> Fact:
        plan, effects = self._plan, [decision[:2] for decision in look.decisions]
        frame = plan.robots[look.robot].frame

        def played(body: Body, place: Point) -> bool:
            board = plan.board(tuple((laps.moved(r.at, place), r.color) for r in look.among))
            sight = board.sight(look.robot, look.among[look.robot].color)
            moved = [(color, to and laps.moved(to, place)) for color, to in effects]
            return body.decides_just(sight, frame, *moved)

        def traced(body: Body, place: Point) -> bool:
            from lumiswarm.analysis.tracing.looks import as_if_moved

            return body.decides_just(look.sight, as_if_moved(frame, *place), *effects)

        def refused(*_: object) -> bool:
            raise Untraceable("comes to see other robots")

        otherwise = f"{plan.label(look.robot)} decides otherwise"
        is_out_of_reach = self._sees_others_later(look, laps)
        return Fact("the rule", otherwise, played, refused if is_out_of_reach else traced)

    def _doubt_of_missing(self, laps: LaterLaps) -> Doubt | None:
        """None if lap after lap has a moment that is not at the goal."""
        is_missed = not all(is_there for _, is_there in self._moments)
        if self._goal.is_approximate and laps.scale != 1:
            exactly, crashed = replace(self._plan, epsilon=ZERO), self._referee.crashed
            is_missed = laps.scale > 1 and not all(
                at_goal(exactly, self._body, moment, crashed) for moment, _ in self._moments
            )
        doubt = Doubt(Cause.LOOP_ENDS, "later laps are at the goal")
        if self._goal.is_approximate or laps.changes <= self._goal.invariant_under:
            return None if is_missed else doubt
        # Robots that must rest have failed anyway, and the goal only chooses the words.
        moments = (m for m, is_there in self._moments if not (is_there and self._goal.at_rest))
        for moment in _distinct(list(moments)):
            found = laps.doubt_in_the_end(self._goal_is(False, moment, laps))
            if found is None:
                return None
            if doubt.cause is Cause.LOOP_ENDS:
                doubt = found
        return doubt

    def _facts_of_a_flock(self, laps: LaterLaps) -> Iterator[Fact]:
        def keeps_invariants(body: Body, robots: Sequence[Robot]) -> bool:
            return broken_invariant(self._plan, body, robots) is None

        for moment in _distinct([moment for moment, _ in self._moments]):
            if not laps.changes <= self._goal.invariant_under:
                yield self._goal_is(True, moment, laps)
            if laps.changes and invariants_of(self._body.algorithm):
                yield _of_moment("an invariant", "is broken", keeps_invariants, moment, laps)
        for change in self.changes if laps.changes else ():
            both = (*change.before, *change.after)
            yield _of_moment("a transition", "is broken", partial(_allows, change), both, laps)

    def _goal_is(self, wanted: bool, moment: _Moment, laps: LaterLaps) -> Fact:
        def test(body: Body, robots: Sequence[Robot]) -> bool:
            return at_goal(self._plan, body, robots, self._referee.crashed) == wanted

        return _of_moment("the goal", "is missed" if wanted else "holds", test, moment, laps)


def _of_moment(
    subject: str,
    otherwise: str,
    test: Callable[[Body, Sequence[Robot]], bool],
    moment: _Moment,
    laps: LaterLaps,
) -> Fact:
    def ask(body: Body, place: Point) -> bool:
        return test(body, [Robot(laps.moved(robot.at, place), robot.color) for robot in moment])

    return Fact(subject, f"{subject} {otherwise}", ask, ask)


def _allows(change: Change, body: Body, both: Sequence[Robot]) -> bool:
    count = len(change.before)
    return change._replace(before=both[:count], after=both[count:]).is_allowed(body)


def _distinct(moments: Sequence[_Moment]) -> list[_Moment]:
    """As a goal or an invariant sees them."""
    return list(dict.fromkeys(tuple(Robot(r.at, r.color) for r in moment) for moment in moments))
