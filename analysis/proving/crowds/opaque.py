"""The points and counts that a rule gets from a row. It can compare them, and do nothing else."""

from collections.abc import Callable, Hashable
from typing import Any, NoReturn

from lumiswarm.agents.robot.callers import own_line
from lumiswarm.analysis.proving.crowds.questions import Questions
from lumiswarm.world.plane.geometry import ORIGIN, Point
from lumiswarm.world.plane.numbers import MPQ, Unknown, Untraceable

_ONLY_COMPARE = (
    "compare the points of view.line and points_with, or go to one, and write "
    "distinct(points) for a set"
)
_COORDINATES = "reads a point's coordinates, as arithmetic, a set or a print does", _ONLY_COMPARE
_ARITHMETIC = (
    "does more with a count than compare it with a whole number",
    "write `in (1, 2)` for `in {1, 2}`",
)
_TO_BE_AN_OBJECT = {"__new__", "__init__", "__init_subclass__", "__subclasshook__", "__doc__"}
_TO_HAVE_PARTS = {"__getattribute__", "__setattr__", "__delattr__", "__module__", "__class__"}


class Look:
    """One call of the rule, by a robot of this slot and colour."""

    def __init__(
        self, questions: Questions, here: int, color: str, guesses: dict[Hashable, bool]
    ) -> None:
        self.questions, self.here, self.color, self.guesses = questions, here, color, guesses
        self.other_guesses: list[dict[Hashable, bool]] = []
        """The rule must be called with each of these too."""

    def guess(self, question: Hashable) -> bool:
        """For one that no row settles, such as how the frame is turned. It gets both answers."""
        if question not in self.guesses:
            self.other_guesses.append({**self.guesses, question: True})
            self.guesses[question] = False
        return self.guesses[question]

    def refuse(self, deed: str, advice: str) -> NoReturn:
        self.questions.halt(Untraceable(deed, own_line(), advice))

    def __reduce__(self) -> NoReturn:
        """A copy would guess and refuse unheard."""
        self.refuse("copies a part of its view", "use it as it is")

    def slot_of(self, point: Any) -> int:
        if type(point) is NamedPoint and point.look is self:
            return point.slot
        is_plain = type(point) in (Point, tuple) and all(type(x) in (int, MPQ) for x in point)
        if not is_plain or point != ORIGIN:
            self.refuse("names a point by its coordinates", _ONLY_COMPARE)
        return self.here


class _Opaque(Unknown):
    def __init__(self, look: Look, refusal: tuple[str, str]) -> None:
        self._look, self._refusal = look, refusal

    def _refuse(self, *_: object) -> NoReturn:
        self._look.refuse(*self._refusal)

    __getattr__ = _refuse
    __class__ = property(_refuse)


# Whatever a real number can do is refused, and so raises no TypeError that a rule could catch.
for _name in {*dir(int), *dir(MPQ)} - _TO_BE_AN_OBJECT - _TO_HAVE_PARTS:
    setattr(_Opaque, _name, _Opaque._refuse if _name.startswith("__") else _Opaque.__class__)


class Count(_Opaque):
    def __init__(self, look: Look, is_at_least: Callable[[int], bool]) -> None:
        super().__init__(look, _ARITHMETIC)
        self._is_at_least = is_at_least

    def __ge__(self, number: Any) -> bool:
        if type(number) not in (int, bool):
            self._refuse()
        return bool(number <= 0 or self._is_at_least(int(number)))

    def __gt__(self, number: Any) -> bool:
        return bool(self >= number and self >= number + 1)

    def __eq__(self, number: object) -> bool:
        return self >= number and not self > number

    def __ne__(self, number: object) -> bool:
        return not self == number

    def __lt__(self, number: object) -> bool:
        return not self >= number

    def __le__(self, number: object) -> bool:
        return not self > number

    def __bool__(self) -> bool:
        return self >= 1

    __hash__ = _Opaque._refuse


class NamedPoint(Point):
    """A named point. Real points are sorted along the line, in either direction."""

    look: Look
    slot: int

    def __new__(cls, look: Look, slot: int) -> "NamedPoint":
        spot = tuple.__new__(cls, (_Opaque(look, _COORDINATES), _Opaque(look, _COORDINATES)))
        spot.look, spot.slot = look, slot
        return spot

    def __eq__(self, other: object) -> bool:
        return other is not None and self.slot == self.look.slot_of(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __lt__(self, other: object) -> bool:
        if self == other:
            return False
        return (self.slot < self.look.slot_of(other)) != self.look.guess("leftwards")

    def __le__(self, other: object) -> bool:
        return self == other or self < other

    def __gt__(self, other: object) -> bool:
        return not self <= other

    def __ge__(self, other: object) -> bool:
        return not self < other

    __hash__ = Point.__hash__
