"""A family of frames, and all that some function answers in them: traced, or else sampled."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from gmpy2 import mpq

from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.model.assumptions import Model
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.numbers import ONE, ZERO, Number, Untraceable
from lumiswarm.world.plane.rounding import rounded_down
from lumiswarm.world.plane.similarity import extreme_unit

Ask = Callable[..., Hashable]
"""Takes an unknown, which is traced if the frame is, then the frame, and then any parameters."""

_SLANT = mpq(5, 13), mpq(12, 13)  # along no axis and no diagonal, and of length 1
_SAMPLED_UNITS = range(-25, 38)  # powers of 5/4: from 1/256 to 4,096
_MOST_UNIT_BITS = 100  # a float still holds a product of a few such lengths
_SAMPLED_TURNS = 20  # by the slant, which never comes round to an axis


@dataclass
class Answers:
    frames: dict[Hashable, list[Frame]] = field(default_factory=dict)
    """Each answer, with a frame for each way to it. It has none if only irrational ones give it."""
    is_finite: bool = True
    """If not, an answer varies with the frame."""
    minds_unit: bool = False
    minds_direction: bool = False
    reads_parameters: bool = False
    untraced: str = ""
    """Why these are only samples, if they are. It goes on from "the rule"."""


@dataclass(frozen=True)
class Family:
    turns: bool
    scales: bool
    hands: tuple[bool, ...]
    max_bits: int
    axes: tuple[Number, Number] = ONE, ZERO
    """Of its frames, unless it turns."""

    @staticmethod
    def lawful(model: Model, hands: Sequence[bool], max_bits: int) -> "Family":
        return Family(not model.fixes_rotation, not model.common_unit, tuple(hands), max_bits)

    @cached_property
    def usual(self) -> Frame:
        return self._usual(self.hands[0])

    def probes(self, *, units: bool = True) -> list[Frame]:
        """A few that show most dependences: opposite axes break any tie the other way."""
        return _probes(self, units)

    def in_any_unit(self, frame: Frame) -> "Family":
        return Family(False, self.scales, (frame.mirrored,), self.max_bits, (frame.a, frame.b))

    def answers(self, ask: Ask, budget: Budget, parameters: Sequence[Number] = ()) -> Answers:
        try:
            return self._traced(ask, budget, parameters)
        except Untraceable as why:
            found = self._sampled(ask, budget, parameters)
            found.untraced = str(why)
            return found

    def _traced(self, ask: Ask, budget: Budget, parameters: Sequence[Number]) -> Answers:
        from lumiswarm.analysis.tracing.domains import Interval, Plane
        from lumiswarm.analysis.tracing.sweeping import sweep

        found, domain = Answers(), Plane() if self.turns else Interval()
        for hand in self.hands:

            def in_frame(*values: Number, hand: bool = hand) -> Hashable:
                frame = self._frame(hand, *values[: domain.unknowns])
                return ask(values[0], frame, *values[domain.unknowns :])

            swept = sweep(in_frame, domain, budget, parameters=parameters)
            swept.require_complete()
            for case in swept.cases:
                frames = found.frames.setdefault(case.answer, [])
                frames += [self._frame(hand, *case.witness)] if case.witness else []
            found.is_finite &= not swept.formulas
            found.minds_unit |= swept.minds_length
            found.minds_direction |= self.turns and swept.minds_direction
            found.reads_parameters |= bool(swept.open_cuts)
        return found

    def _sampled(self, ask: Ask, budget: Budget, parameters: Sequence[Number]) -> Answers:
        found = Answers()

        def answers_in(frames: Sequence[Frame]) -> list[Hashable]:
            given = []
            for frame in frames:
                budget.spend()
                given.append(ask(ONE, frame, *parameters))
                found.frames.setdefault(given[-1], []).append(frame)
            return given

        for usual in map(self._usual, self.hands):
            turned = answers_in([usual, *self._turned(usual)])
            scaled = answers_in([usual, *self._scaled(usual)])
            found.minds_direction |= len(set(turned)) > 1
            found.minds_unit |= len(set(scaled)) > 1
            # A choice among a few things repeats itself, and anything else hardly does.
            found.is_finite &= all(2 * len(set(each)) <= len(each) + 1 for each in (turned, scaled))
        return found

    def _frame(self, hand: bool, a: Number, b: Number = ZERO) -> Frame:
        if not self.scales:
            size = a * a + b * b  # the square of a + bi, divided by this, is any turn
            a, b = (a * a - b * b) / size, 2 * a * b / size
        return Frame(a, b, hand) if self.turns else self._usual(hand).times(a, b)

    def _usual(self, hand: bool) -> Frame:
        return Frame(*(_SLANT if self.turns else self.axes), hand)

    def _turned(self, usual: Frame) -> list[Frame]:
        if not self.turns:
            return []
        frames = [Frame(a, b, usual.mirrored) for a, b in ((1, 0), (0, 1), (-1, 0), (0, -1))]
        frames += [frame.times(1, 1) for frame in frames] if self.scales else []
        for _ in range(_SAMPLED_TURNS):
            frames.append(usual := usual.times(*_SLANT))
        return frames

    @property
    def _huge(self) -> Number:
        return extreme_unit(min(self.max_bits, _MOST_UNIT_BITS))

    def _scaled(self, usual: Frame) -> list[Frame]:
        usual_units = (rounded_down(mpq(5, 4) ** k, 4) for k in _SAMPLED_UNITS)
        units = [1 / self._huge, *usual_units, self._huge]
        return [usual.times(unit, 0) for unit in units] if self.scales else []


@lru_cache
def _probes(family: Family, units: bool) -> list[Frame]:
    huge = family._huge if family.scales and units else ONE
    changes = [(huge, ZERO), (1 / huge, ZERO)] if huge != 1 else []
    if family.turns:
        changes = [(-huge, ZERO), (ZERO, 1 / huge), (ZERO, -ONE)] if units else [(-ONE, ZERO)]
    usual = [family._usual(hand) for hand in family.hands]
    return usual[1:] + [frame.times(*change) for frame in usual for change in changes]
