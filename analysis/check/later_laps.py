"""Whether something that is true in one lap of a loop stays true in all later laps.

Each lap is the one before, shifted, or turned and scaled about one point. Tracing shows where on
that way an answer can change, and the laps up to there are played.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import count, islice
from typing import TYPE_CHECKING, NamedTuple

from lumiswarm.agents.declaring.goals import SCALE, SHIFT, TURN
from lumiswarm.agents.robot.body import Body, HungRule, ImpureRule, LeftToChance, RuleFailure
from lumiswarm.analysis.tracing.paths import PathBody
from lumiswarm.world.basics.budget import Budget, OutOfBudget
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import Point, dot
from lumiswarm.world.plane.numbers import ONE, ZERO, Number, Untraceable, bits, field_of

if TYPE_CHECKING:
    from lumiswarm.analysis.tracing.domains import Domain
    from lumiswarm.analysis.tracing.sweeping import Sweep

# Counted, so that a verdict is the same on every machine. Each is a few seconds at most.
_WORK_TO_TRACE = 60_000
_QUESTIONS_TO_PLAY = 5_000
_MOST_RATIONAL_RAYS = 8  # of 1 + i: no rational factor takes longer to point forwards again


class Fact(NamedTuple):
    """Both tests take a lap's *place*: its shift from the first lap, or else its factor x + yi."""

    subject: str
    """Whose code answers: "the rule", say."""
    otherwise: str
    """What happens in a lap where it is false."""
    played: Callable[[Body, Point], bool]
    traced: Callable[[Body, Point], bool]
    """For a place that may be traced. Raises `Untraceable`."""


class Doubt(NamedTuple):
    cause: Cause
    why: str


def changes_by(factor: Frame) -> set[str]:
    """In the words of `Goal.invariant_under`."""
    made = {
        SHIFT: factor != Frame(),
        TURN: factor.b or factor.a < 0,
        SCALE: factor.squared_scale != 1,
    }
    return {change for change, is_made in made.items() if is_made}


class LaterLaps:
    def __init__(self, body: Body, factor: Frame, start: Point, end: Point, max_bits: int) -> None:
        """A lap takes `start` to `end`, and turns and scales all else around it by the factor."""
        self.scale = factor.squared_scale
        self.only_shift = factor == Frame()
        self._body = body
        self.factor = factor
        self._start = start
        self._shift = end - start
        self._max_bits = max_bits
        self._tracing = Budget(work=_WORK_TO_TRACE)
        self._may_look_up: dict[Fact, None] = {}
        """The facts whose code hashes or prints a number, which could hide a question."""

    @property
    def changes(self) -> set[str]:
        return changes_by(self.factor) | ({SHIFT} if any(self._shift) else set())

    def moved(self, point: Point, place: Point) -> Point:
        """Where a point of the first lap is in the lap at that place."""
        if self.only_shift:
            return point + place
        center = Frame(1 - self.factor.a, -self.factor.b).to_world(self._shift, self._start)
        return center + _product(point - center, place)

    def doubt(self, facts: Sequence[Fact]) -> Doubt | None:
        """None if they are shown to be true in every later lap."""
        rays = self._rays()
        if rays and self.scale == 1:  # after so many laps it is back at the first
            return self._play(facts, len(rays) - 1)
        if doubt := self._play(facts, len(rays) or 1):
            return doubt
        open_facts, horizons, obstacle = [], [], ""
        for fact in facts:
            try:
                horizon = self._true_beyond(fact)
            except Untraceable as why:
                horizon = None
                obstacle = f"{fact.subject} {why}, so later laps cannot be traced{why.advice}"
            if horizon != 0:
                open_facts.append(fact)
                horizons.append(horizon)
        doubt = self._play(open_facts, horizon=_furthest(horizons))
        if doubt and obstacle and doubt.cause is Cause.LOOP_NOT_SHOWN:
            return doubt._replace(why=obstacle)
        return doubt or self._looks_up([fact for fact in facts if fact in self._may_look_up])

    def _looks_up(self, facts: Sequence[Fact]) -> Doubt | None:
        """A look-up among constants shows only in a lap that meets one. So laps are played for as
        long as the limits allow."""
        doubt = self._play(facts)
        if doubt and doubt.cause is Cause.LOOP_ENDS:
            return doubt
        if doubt and self._names_a_farther_number(facts):
            why = "hashes or prints a number, and names one beyond the laps that were played"
            return doubt._replace(why=f"{facts[0].subject} {why}")
        return None

    def _names_a_farther_number(self, facts: Sequence[Fact]) -> bool:
        """Than `_play` has come to. Laps that shift get larger numbers, and others longer ones."""
        with PathBody(self._body) as body:
            for fact in facts:
                fact.played(body, next(self._places()))
        named = [*body.numbers, *(abs(x) for place in body.places for x in place)]
        laps = _QUESTIONS_TO_PLAY // len(facts)
        if self.only_shift:
            ends = zip(self._start + self._shift * laps, self._shift, strict=True)
            return any(x * step < n * abs(step) for x, step in ends for n in named)
        longest = max(map(bits, named), default=0)
        lengths = (max(map(bits, place)) for place in islice(self._places(), laps))
        return longest > self._max_bits or all(length < longest for length in lengths)

    def doubt_in_the_end(self, fact: Fact) -> Doubt | None:
        """None if it is shown to be true in lap after lap, whatever the first few bring."""
        with suppress(Untraceable):
            is_periodic = self.scale == 1 and self._rays()
            if not is_periodic and self._true_beyond(fact) is not None:
                return None
        return self.doubt([fact])

    def doubt_in_any_copy(self, facts: Sequence[Fact], changes: set[str]) -> Doubt | None:
        """None if these facts of Looks are shown to be true under all such changes."""
        from lumiswarm.analysis.tracing.domains import Interval, Plane

        for fact in facts if changes - {SHIFT} else ():
            try:
                if TURN in changes:
                    found = self._swept(fact, Plane(), Point if SCALE in changes else _turn)
                    found.require_complete()
                else:
                    found = self._swept(fact, Interval(), Point(ONE, ZERO).__mul__)
            except Untraceable as untraceable:
                return Doubt(Cause.LOOP_NOT_SHOWN, f"{fact.subject} {untraceable}")
            if found.answers.keys() != {True}:
                return Doubt(Cause.LOOP_NOT_SHOWN, f"in some copy of it {fact.otherwise}")
        return None

    def _places(self) -> Iterator[Point]:
        """From the second lap on."""
        factor, place = Point(self.factor.a, self.factor.b), Point(ONE, ZERO)
        for laps in count(1):
            place = self._shift * laps if self.only_shift else _product(place, factor)
            yield place

    def _rays(self) -> list[Point]:
        """If a power of the factor is a positive real: the powers below that one."""
        if self.only_shift:
            return []
        order = field_of(self.factor.a) or field_of(self.factor.b) or 0
        rays = [Point(ONE, ZERO)]
        for place in islice(self._places(), max(_MOST_RATIONAL_RAYS, 4 * order)):
            if not place.y and place.x > 0:
                return rays
            rays.append(place)
        return []

    def _progress(self, laps: Number, squared_size: Number) -> Number:
        """A measure that grows without bound from lap to lap, unless they only turn."""
        if self.only_shift:
            return laps * laps
        return squared_size if self.scale >= 1 else 1 / squared_size

    def _play(
        self, facts: Sequence[Fact], most: int | None = None, horizon: Number | None = None
    ) -> Doubt | None:
        """So many laps, or until their progress is beyond the horizon."""
        if not facts:
            return None
        for laps, place in enumerate(islice(self._places(), most), 1):
            is_far = laps * len(facts) > _QUESTIONS_TO_PLAY
            if most is None and (is_far or max(map(bits, place)) > self._max_bits):
                why = f"{facts[0].subject} may answer otherwise after more than {laps:,} laps"
                return Doubt(Cause.LOOP_NOT_SHOWN, why)
            for fact in facts:
                try:
                    if not fact.played(self._body, place):
                        return Doubt(Cause.LOOP_ENDS, f"in lap {laps + 1} {fact.otherwise}")
                except ImpureRule:
                    raise
                except RuleFailure as failure:
                    is_open = isinstance(failure, HungRule | LeftToChance)
                    cause = Cause.LOOP_NOT_SHOWN if is_open else Cause.LOOP_ENDS
                    return Doubt(cause, f"in lap {laps + 1} {str(failure).splitlines()[0]}")
            if horizon is not None and self._progress(laps, dot(place, place)) > horizon:
                break
        return None

    def _true_beyond(self, fact: Fact) -> Number | None:
        """The progress beyond which it is true: zero if always, and None if none is known."""
        from lumiswarm.analysis.tracing.domains import Interval, Plane

        if self.only_shift:
            return self._horizon(self._swept(fact, Interval(), lambda t: self._shift * t))
        if rays := self._rays():
            onwards = Interval(ZERO, ONE) if self.scale < 1 else Interval(ONE)
            return _furthest(
                [
                    self._horizon(self._swept(fact, onwards, ray.__mul__), dot(ray, ray))
                    for ray in rays
                ]
            )
        found = self._swept(fact, Plane(), _turn if self.scale == 1 else Point)
        found.require_complete()
        horizon = self._horizon(found)
        # Any other curve may reach further between two rays than on them.
        return horizon if horizon == 0 or (found.is_polar and self.scale != 1) else None

    def _swept(self, fact: Fact, domain: "Domain", place_at: Callable[..., Point]) -> "Sweep":
        from lumiswarm.analysis.tracing.looks import answer_of, like
        from lumiswarm.analysis.tracing.sweeping import sweep

        def ask(*unknowns: Number) -> bool | str:
            place = like(unknowns[0], place_at(*unknowns))
            return answer_of(self._body, unknowns[0], lambda body: fact.traced(body, place))

        try:
            with suppress(Untraceable):
                return sweep(ask, domain, self._tracing, is_strict=True)
            self._may_look_up[fact] = None
            return sweep(ask, domain, self._tracing, folds_constants=False)
        except (OutOfBudget, LeftToChance):
            raise Untraceable("asks too many questions") from None

    def _horizon(self, found: "Sweep", squared_unit: Number = ONE) -> Number | None:
        """Where the last region of each ray begins, if it is true in all of these."""
        from lumiswarm.world.plane.field import from_flint

        if found.answers.keys() == {True}:
            return ZERO
        horizon = ONE
        for ray in found.rays:
            site, case = ray[0] if self.scale < 1 else ray[-1]
            if case.answer is not True:
                return None
            if len(ray) > 1:
                edge = from_flint(site.around[1] if self.scale < 1 else site.around[0])
                step = Frame(*map(from_flint, site.step)).squared_scale * squared_unit
                horizon = max(horizon, self._progress(edge, edge * edge * step))
        return horizon


def _furthest(horizons: Sequence[Number | None]) -> Number | None:
    known = [horizon for horizon in horizons if horizon is not None]
    return max(known, default=ZERO) if len(known) == len(horizons) else None


def _product(p: Point, q: Point) -> Point:
    """Of two complex numbers."""
    return Point(p.x * q.x - p.y * q.y, p.x * q.y + p.y * q.x)


def _turn(a: Number, b: Number) -> Point:
    """z²/|z|², which is every factor that only turns."""
    size = a * a + b * b
    return Point((a * a - b * b) / size, 2 * a * b / size)
