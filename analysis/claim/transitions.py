"""Which transitions a run answers for, and whether a step or a round keeps them.

A transition is about each round under a lock-step scheduler, and each step under any other. But one
under a lift, and a lemma of a lock-step algorithm, is about rounds whatever the scheduler is. Those
rounds have to be found: by `check.rounds` in a run, and by `simulated_rounds` in a search.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from lumiswarm.agents.declaring.declaration import ROUNDS, TWO_PHASES, Algorithm
from lumiswarm.agents.declaring.goals import ON_LINE
from lumiswarm.agents.declaring.transitions import Transition
from lumiswarm.agents.robot.body import Body
from lumiswarm.world.model.board import Configuration
from lumiswarm.world.model.laws import Robot
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.schedulers import SCHEDULERS
from lumiswarm.world.plane.geometry import Point


def applicable(algorithm: Algorithm, plan: Plan) -> tuple[set[str], dict[str, str]]:
    """The lemmas and transitions that apply to this run, and why each other lemma does not."""
    skipped: dict[str, str] = {}
    transitions = {each.name for each in algorithm.transitions if each.is_lemma}
    lemmas = algorithm.lemmas | transitions
    # A simulator's own lemmas assume nothing of the algorithm inside it.
    about_the_rest = lemmas - ({TWO_PHASES, ROUNDS} if algorithm.inner else set())
    if algorithm.needs_chirality and not plan.has_chirality:
        skipped |= dict.fromkeys(about_the_rest, "the robots do not share a handedness")
    colors = {robot.color for robot in plan.robots}
    if colors != {algorithm.colors[0]} and not algorithm.any_colors:
        in_first_phase = set(map(phase_of, colors)) == {phase_of(algorithm.colors[0])}
        unmet = about_the_rest if in_first_phase else lemmas
        skipped |= dict.fromkeys(unmet, "the robots do not all start with the first colour")
    if algorithm.model.visibility not in (None, plan.model.visibility):  # they may name the range
        skipped |= dict.fromkeys(transitions, f"the run has {plan.model.worded('visibility')}")
    if lost := algorithm.model.lost_in(plan.model):
        skipped |= dict.fromkeys(lemmas, f"the run has {plan.model.worded(lost[0])}")
    if plan.byzantine or plan.may_crash:
        why = "some robot is Byzantine" if plan.byzantine else "a robot may crash within its cycle"
        skipped |= dict.fromkeys(lemmas, why)
    declared = {*lemmas, *(each.name for each in algorithm.transitions)}
    return declared - set(skipped), dict(sorted(skipped.items()))


def phase_of(color: str) -> str:
    return color.partition(":")[0]


def transitions_of(algorithm: Algorithm, plan: Plan, *, of_rounds: bool) -> list[Transition]:
    """Those that apply, and either are `of_rounds` whatever the scheduler, or go by it."""
    active, _ = applicable(algorithm, plan)
    is_lock_step = SCHEDULERS[algorithm.scheduler].is_lock_step
    return [
        each
        for each in algorithm.transitions
        if each.name in active
        and of_rounds == (each.inner_color is not None or (each.is_lemma and is_lock_step))
    ]


class Change(NamedTuple):
    """One step or round, with the transitions that it must keep."""

    plan: Plan
    transitions: Sequence[Transition]
    before: Sequence[Robot]
    after: Sequence[Robot]

    def judged(self, body: Body) -> Iterable[tuple[str, str | None]]:
        """The name of each that it puts to the test, and what to say if it is broken. Raises
        `RuleFailure` and `TooClose`."""
        for each, before, after in self._as_seen(body.algorithm):
            is_kept = body.allows(each, before, after)
            yield each.name, None if is_kept else body.why_broken(each, before, after)

    def is_allowed(self, body: Body) -> bool:
        return all(body.allows(*seen) for seen in self._as_seen(body.algorithm))

    def _as_seen(
        self, algorithm: Algorithm
    ) -> Iterable[tuple[Transition, Configuration, Configuration]]:
        is_mirrored = algorithm.needs_chirality and self.plan.robots[0].frame.mirrored
        for each in self.transitions:
            before = self._shown(self.before, each, is_mirrored and each.is_lemma)
            if each.on_line is None or each.on_line == ON_LINE.holds(before):
                after = self._shown(self.after, each, is_mirrored and each.is_lemma)
                if before != after:
                    yield each, before, after

    def _shown(self, robots: Sequence[Robot], to: Transition, mirrored: bool) -> Configuration:
        """Without the Byzantine robots, which could break anything."""
        colors, byzantine = to.inner_color or {}, self.plan.byzantine
        return tuple(
            (Point(at.x, -at.y) if mirrored else at, colors.get(color, color))
            for index, (at, color, *_) in enumerate(robots)
            if index not in byzantine
        )
