"""Robots with frames of their own: one search for each set of frames that can make a difference.

Two frames are *alike* if they give the same decision at every view that some search has met. The
sets begin with the plan's own. Each view at which the frame matters is traced, which may tell more
frames apart, whose searches may meet more views. If that ends, every choice of frames is alike to
one that was searched. It does not end if a decision varies with the frame, or if the swarm passes
through ever new sizes that matter; then the sets are a sample.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, product

from lumiswarm.analysis.search.explore.families import Family
from lumiswarm.analysis.search.explore.frames.asking import (
    DEPENDS_ON_AXES,
    DEPENDS_ON_UNIT,
    Choice,
    Frames,
    with_frames,
)
from lumiswarm.analysis.search.explore.inquiry import Inquiry
from lumiswarm.analysis.search.explore.reductions import Reductions, UnsoundReduction
from lumiswarm.world.model.board import Sight
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.numbers import ONE, Number
from lumiswarm.world.plane.similarity import extreme_unit

_MOST_VIEWS = 12  # all are traced together, and two robots on a line with three colours have fewer
_MOST_SETS = 64  # all pairs of eight frames; each set is a search of its own


class FrameSets:
    def __init__(self, inquiry: Inquiry) -> None:
        question = inquiry.question
        self.is_exhaustive = True
        self.met: set[Hashable] = set()
        """The views that have been asked in all frames."""
        self.plans: list[Plan] = []
        self._inquiry = inquiry
        self._plan = plan = question.plan
        self._free = [r for r in range(len(plan.robots)) if r not in question.given_frames]
        hands = {robot.frame.mirrored for robot in plan.robots}
        self.hands = (False, True) if question.takes_either_hand else tuple(sorted(hands))
        self._views: list[Sight] = []
        self._views_heeded = 0

    def note(self, sight: Sight, *, is_finite: bool) -> None:
        """The frame matters at this view."""
        if not is_finite:
            self._sample("a decision varies with the frame")
        if len(self._views) < _MOST_VIEWS:
            self._views.append(sight)
        else:
            self._sample(f"the frame matters at more than {_MOST_VIEWS} views")

    def more(self) -> list[Plan]:
        """Those that have become necessary since the last call."""
        known = len(self.plans)
        if not known:
            self.plans.append(self._plan)
        elif self._free and self._views_heeded < len(self._views):
            self._views_heeded = len(self._views)
            self._add_unlike_sets()
        return self.plans[known:]

    def is_far_fetched(self, plan: Plan) -> bool:
        """Whether it is a mere sample, with a unit so extreme that its numbers may not fit."""
        bound = extreme_unit(plan.max_bits)
        squares = (robot.frame.squared_scale for robot in plan.robots)
        is_extreme = not all(1 / bound < square < bound for square in squares)
        return is_extreme and not self.is_exhaustive and plan is not self._plan

    def _add_unlike_sets(self) -> None:
        own = [robot.frame for plan in self.plans for robot in plan.robots]
        behaviour = {frame: self._at_all_views(ONE, frame) for frame in [*own, *self._candidates()]}
        searched = {tuple(behaviour[robot.frame] for robot in plan.robots) for plan in self.plans}
        hands = [(hand,) for hand in self.hands] if self._plan.has_chirality else [self.hands]
        choices = [_unlike(behaviour, allowed) for allowed in hands]
        for chosen in chain.from_iterable(
            order(frames, len(self._free)) for order in (_all_alike, _any) for frames in choices
        ):
            frames = [robot.frame for robot in self._plan.robots]
            for robot, frame in zip(self._free, chosen, strict=True):
                frames[robot] = frame
            if (key := tuple(map(behaviour.__getitem__, frames))) not in searched:
                if len(self.plans) == _MOST_SETS:
                    self._sample(f"more than {_MOST_SETS} sets of them act differently")
                    return
                searched.add(key)
                self.plans.append(with_frames(self._plan, frames))

    def _candidates(self) -> list[Frame]:
        plan = self._plan
        family = Family.lawful(plan.model, self.hands, plan.max_bits)
        found = family.answers(self._at_all_views, self._inquiry.budget)
        if found.untraced:
            self._sample(f"the rule {found.untraced}")
        elif not all(found.frames.values()):
            self._sample("some act otherwise only if they are irrational")
        return [frames[0] for frames in found.frames.values() if frames]

    def _at_all_views(self, unknown: Number, frame: Frame) -> Hashable:
        from lumiswarm.analysis.tracing.looks import effects

        return tuple(effects(self._inquiry.body, unknown, sight, frame) for sight in self._views)

    def _sample(self, why: str) -> None:
        self.is_exhaustive = False
        if self._free:
            self._inquiry.for_frames.settle_for_a_sample(why)


def _unlike(behaviour: dict[Frame, Hashable], hands: Sequence[bool]) -> list[Frame]:
    first: dict[Hashable, Frame] = {}
    for frame, decisions in behaviour.items():
        if frame.mirrored in hands:
            first.setdefault(decisions, frame)
    return list(first.values())


def _all_alike(frames: list[Frame], robots: int) -> Iterator[Sequence[Frame]]:
    """And then with one robot that differs. These come first, in case there are too many."""
    yield from ([frame] * robots for frame in frames)
    for other, odd in product(frames[1:], range(robots)):
        yield [other if robot == odd else frames[0] for robot in range(robots)]


def _any(frames: list[Frame], robots: int) -> Iterator[Sequence[Frame]]:
    return islice(product(frames, repeat=robots), 2 * _MOST_SETS + 1)


class OwnFrames(Frames):
    def __init__(
        self, inquiry: Inquiry, plan: Plan, reductions: Reductions, sets: FrameSets | None = None
    ) -> None:
        """Without `sets` nothing is asked in other frames, so it must keep the scale."""
        super().__init__(inquiry, plan, reductions)
        self._sets = sets
        self._frames = [robot.frame for robot in plan.robots]
        self._kinds = self._frames
        if reductions.forgets_scale:
            self._kinds = [f.times(1 / max(abs(f.a), abs(f.b)), 0) for f in self._frames]
        if sets:
            self.family = replace(self.family, hands=sets.hands)
        self._are_all_given = len(inquiry.question.given_frames) == len(plan.robots)

    def role(self, robot: int) -> int:
        return self._kinds.index(self._kinds[robot])

    def frame(self, role: int) -> Frame:
        return self._frames[role]

    def choices(self, sight: Sight, role: int) -> list[Choice]:
        choice, sets = self.ask(sight, self._frames[role]), self._sets
        is_of_use = sets and sets.is_exhaustive and not self._are_all_given
        if sets and (is_of_use or self.reductions.forgets_scale):
            snapshot = sight[0]
            view = snapshot.layout.points, snapshot.lights, snapshot.known, *sight[1:]
            if view not in sets.met:
                sets.met.add(view)
                self._learn_from(sight, self._frames[role], choice, sets)
        return [choice]

    def _learn_from(self, sight: Sight, frame: Frame, choice: Choice, sets: FrameSets) -> None:
        found = self._in_all_frames(sight, frame, choice, heeds_axes=sets.is_exhaustive)
        if found is None:
            return
        if found.minds_unit and self.reductions.forgets_scale:
            raise UnsoundReduction(DEPENDS_ON_UNIT, "unit")
        if not self.inquiry.depends and self.family.turns:
            self.inquiry.depends[DEPENDS_ON_AXES] = None
        sets.note(sight, is_finite=found.is_finite)
