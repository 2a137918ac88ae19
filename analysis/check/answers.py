"""The adversary's answers to the tosses in a loop.

One lap shows a failure whatever the coins show, if each other outcome of each toss leads to a state
that the lap also comes to. The adversary then goes on from there. From everywhere the coins may
follow the lap all the way round, so with probability 1 they do so again and again.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import product
from math import prod
from typing import NamedTuple

from lumiswarm.agents.robot.body import MOST_OUTCOMES, Body, Decision, RuleFailure
from lumiswarm.analysis.ending.recurrence import SwarmState
from lumiswarm.world.model.coins import Coins
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.referee import Referee
from lumiswarm.world.plane.frame import Frame


class Answer(NamedTuple):
    step: int
    """The last Look of an instant, counted from the lap's first step."""
    coins: Mapping[int, Coins]
    """What each robot that tossed at that instant might have got instead."""
    goes_on_after: int
    factor: Frame
    """How the swarm is then turned and scaled, beside the lap's."""
    is_moved: bool
    """Whether it is anywhere else at all."""


class _Instant(NamedTuple):
    """The adversary has picked all who Look at one instant before it learns their coins."""

    step: int
    state: SwarmState
    others: list[tuple[dict[int, Coins], SwarmState]]


class TossAnswers:
    """Is told of each step of one lap."""

    def __init__(
        self, plan: Plan, body: Body, referee: Referee, decisions: Mapping[int, Decision]
    ) -> None:
        self.is_by_chance = False
        self._plan = plan
        self._body = body
        self._referee = referee
        self._decisions = decisions
        self._steps = 0
        self._instants: list[_Instant] = []
        self._tossing: dict[int, list[tuple[Coins, Decision]]] = {}
        self._begins_with_a_look = self._is_beyond_telling = False

    def looked(self, robot: int) -> list[Decision]:
        """All that the robot might have decided. Comes before that step's `stepped`."""
        sight, frame = self._referee.sights[robot], self._plan.robots[robot].frame
        self._begins_with_a_look |= not self._steps
        if self._is_instant_open:
            self._instants.pop()
        else:
            self._tossing = {}
        try:
            outcomes = {each[1][:2]: each for each in self._body.outcomes(sight, frame)}
        except RuleFailure:
            self.is_by_chance = self._is_beyond_telling = True
            outcomes = {}
        if len(outcomes) > 1:
            self.is_by_chance = True
            self._tossing[robot] = list(outcomes.values())
        self._is_beyond_telling |= prod(map(len, self._tossing.values())) > MOST_OUTCOMES
        state = SwarmState.of(self._referee, self._decisions)
        others = [] if self._is_beyond_telling else [o for o in self._outcomes() if o[1] != state]
        self._instants.append(_Instant(self._steps, state, others))
        return [decision for _, decision in outcomes.values()]

    def stepped(self) -> None:
        self._steps += 1

    def to_all_tosses(self) -> list[Answer] | None:
        """None if some outcome leads out of the lap."""
        splits_an_instant = self._begins_with_a_look and self._is_instant_open
        if self._is_beyond_telling or splits_an_instant:
            return None
        same = {instant.state: instant for instant in reversed(self._instants)}
        alike = defaultdict(list)
        for instant in same.values():
            alike[instant.state.shape].append(instant)
        answers = []
        for step, _, others in self._instants:
            for coins, state in others:
                candidates = [same[state]] if state in same else alike[state.shape]
                fits = ((each, each.state.factor_to(state)) for each in candidates)
                found = [
                    Answer(step, coins, each.step, factor, each.state != state)
                    for each, factor in fits
                    if factor
                ]
                if not found:
                    return None
                answers.append(min(found, key=_strangeness))
        return answers

    @property
    def _is_instant_open(self) -> bool:
        has_just_looked = bool(self._instants) and self._instants[-1].step == self._steps - 1
        return has_just_looked and self._referee.scheduler.has_instants

    def _outcomes(self) -> Iterator[tuple[dict[int, Coins], SwarmState]]:
        for outcomes in product(*self._tossing.values()):
            tossed = dict(zip(self._tossing, outcomes, strict=True))
            decisions = {**self._decisions, **{robot: each[1] for robot, each in tossed.items()}}
            coins = {robot: each[0] for robot, each in tossed.items()}
            yield coins, SwarmState.of(self._referee, decisions)


def _strangeness(answer: Answer) -> tuple[bool, bool, bool]:
    """The less a copy differs, the less there is to show of it."""
    scale = answer.factor.squared_scale
    return scale < 1, scale != 1, answer.factor != Frame()
