"""The view of a robot in a row. It answers what `VOCABULARY` lists, and refuses all else."""

from collections.abc import Iterable, Mapping
from typing import Any, NoReturn

from lumiswarm.agents.seeing.line import Line
from lumiswarm.agents.seeing.sorted_set import SortedSet
from lumiswarm.agents.seeing.view import View
from lumiswarm.analysis.proving.crowds.opaque import Count, Look, NamedPoint
from lumiswarm.analysis.proving.crowds.rows import Colors, RowFact, in_order, is_zone
from lumiswarm.world.basics.lazy import cached_property
from lumiswarm.world.model.assumptions import Model
from lumiswarm.world.plane.distinct import ComparedSet
from lumiswarm.world.plane.geometry import Point

VOCABULARY = (
    *("color", "colors_seen", "palette", "count", "points_with", "colors_at"),
    *("is_line", "line", "is_centered", "is_stacked", "recolored"),
)
MOST_NAMED = 3
"""So many points of a colour get names. A row knows of more only that they are more."""

_OF_ANY_SET = {"__new__", "__doc__", "__getattribute__", "__class_getitem__"}
_OF_ANY_SET |= {"__iter__", "__len__", "__contains__", "__eq__", "__ne__", "__le__"}
_KEEP_TO = "keep to view.colors_seen, count, points_with, is_centered and line"


class RowView(View):
    is_line = True

    def __init__(self, look: Look, model: Model, colors: Mapping[str, Colors]) -> None:
        """`colors` are this view's, in order, each with the declared ones that show as it."""
        self._look, self._model, self._colors = look, model, colors

    @property
    def color(self) -> str:
        if self._model.lights == "external":
            self._look.refuse("asks for its own colour, which its model does not give", "")
        return next(name for name, same in self._colors.items() if self._look.color in same)

    @property
    def colors_seen(self) -> tuple[str, ...]:  # type: ignore[override]
        if self._model.lights == "internal":
            return (self.color,)
        everywhere = self._look.questions.row.slots
        return tuple(name for name, same in self._colors.items() if self._sees(everywhere, same, 1))

    @property
    def line(self) -> Line:
        return _RowLine(self._look)

    def count(self, color: str) -> Any:
        same, everywhere = self._showing_as(color), self._look.questions.row.slots
        return Count(self._look, lambda least: self._sees(everywhere, same, least))

    def points_with(self, color: str) -> Any:
        return _PointsWith(self, color)

    def colors_at(self, point: Point) -> frozenset[str]:
        return SortedSet(name for name in self._colors if self._sees_on(point, name))

    def is_stacked(self, point: Point) -> bool:
        look = self._look
        if self._model.multiplicity == "none" or look.slot_of(point) != look.here:
            look.refuse("asks for a stack that is not its own, or that it cannot see", _KEEP_TO)
        return look.guess("stacked")

    def recolored(self, new_color: Mapping[str, str]) -> View:
        merged = dict.fromkeys(new_color.values(), Colors())
        for old, same in self._colors.items():
            merged[new_color[old]] = in_order((*merged[new_color[old]], *same))
        return RowView(self._look, self._model, merged)

    def __getattr__(self, name: str) -> NoReturn:
        self._look.refuse(f"asks for view.{name}", _KEEP_TO)

    def _showing_as(self, color: str) -> Colors:
        if self._model.lights == "internal" or color not in self._colors:
            self._look.refuse("asks about a colour that it cannot see", "")
        return self._colors[color]

    def _sees(self, slots: tuple[int, ...], colors: Colors, least: int) -> bool:
        """Whether it sees these colours on at least so many points."""
        look, model = self._look, self._model
        if model.lights == "external" and look.here in slots:
            may_be_hidden = look.color in colors or model.multiplicity == "none"
            if may_be_hidden and look.guess(("hidden here", colors)):
                least += 1
        fact = RowFact(slots, colors, least)
        if least > MOST_NAMED + 1:
            return look.questions.holds(fact._replace(least=2)) and look.guess(fact)
        return look.questions.holds(fact)

    def _sees_on(self, point: Point, color: str) -> bool:
        look, same = self._look, self._showing_as(color)
        slot = look.slot_of(point)
        if slot == look.here and look.color in same and self._model.lights == "full":
            return True
        if is_zone(slot):  # its own point has no name
            return bool(look.questions.row.where([slot], same)) and look.guess(("here", same))
        return self._sees((slot,), same, 1)


for _name in dir(View):
    if not _name.startswith("_") and _name not in VOCABULARY:
        setattr(RowView, _name, property(lambda view, name=_name: view.__getattr__(name)))  # type: ignore[misc]


class _PointsWith(ComparedSet[Point]):
    """It can be listed, searched, and compared by == and <=. A real one does all else otherwise."""

    __class__ = SortedSet  # type: ignore[assignment]  # as `isinstance` finds of a real one

    def __init__(self, view: RowView, color: str) -> None:
        self._view, self._color, self._count = view, color, view.count(color)

    @cached_property
    def _ordered(self) -> list[NamedPoint]:  # type: ignore[override]
        look, same = self._view._look, self._view._showing_as(self._color)
        row = look.questions.row
        if look.questions.holds(RowFact(row.slots, same, MOST_NAMED + 1)):
            deed = "goes through the points of a colour, which may be any number"
            look.refuse(deed, f"ask view.count first, for at most {MOST_NAMED}")
        spots = (NamedPoint(look, slot) for slot in row.where(row.slots, same))
        return sorted(filter(self.__contains__, spots))

    def __contains__(self, point: Any) -> bool:
        return self._view._sees_on(point, self._color)

    def __bool__(self) -> bool:
        return bool(self._count)

    def __le__(self, other: Any) -> bool:
        points = list(self._plain(other))
        return self._count <= len(points) and all(point in points for point in self)

    def __eq__(self, other: Any) -> bool:
        if type(self._plain(other)) is _PointsWith and self._count <= MOST_NAMED:
            return bool(other._is_just(list(self)))
        return self._is_just(list(other))

    def _plain(self, other: Any) -> Any:
        return (
            other if type(other) in (set, frozenset, ComparedSet, _PointsWith) else self._refuse()
        )

    def _refuse(self, *_: object) -> NoReturn:
        deed = "does more with points_with than list it, search it or compare it with a set"
        self._view._look.refuse(deed, "write distinct(view.points_with(...)) for that")

    def _is_just(self, points: list[Point]) -> bool:
        return self._count == len(points) and all(point in self for point in points)


for _name in {*vars(frozenset)} - _OF_ANY_SET:
    setattr(_PointsWith, _name, _PointsWith._refuse)


class _RowLine(Line):
    _look: Look

    def __init__(self, look: Look) -> None:
        vars(self).update(_look=look)

    @property
    def endpoints(self) -> tuple[Point, Point]:
        first, last = sorted(NamedPoint(self._look, end) for end in self._ends)
        return first, last

    @property
    def midpoint(self) -> Point:
        return NamedPoint(self._look, self._look.questions.midpoint())

    @property
    def is_point(self) -> bool:
        return len(set(self._ends)) == 1

    @property
    def is_two_points(self) -> bool:
        return not self.is_point and not self._is_anybody_inside()

    @property
    def has_only_midpoint_inside(self) -> bool:
        if not self._is_anybody_inside():
            return False
        return not self._is_anybody_inside(but=[self._look.questions.midpoint()])

    @property
    def ends_here(self) -> bool:
        return self._look.here in self._ends

    @property
    def nearest_endpoint(self) -> Point:
        look, (left, right) = self._look, self._ends
        if self.ends_here:
            return NamedPoint(look, look.here)
        middle = look.questions.midpoint()
        is_right = look.guess("tie") if look.here == middle else look.here > middle
        return NamedPoint(look, right if is_right else left)

    @property
    def _ends(self) -> tuple[int, int]:
        return self._look.questions.left, self._look.questions.right

    def _is_anybody_inside(self, but: Iterable[int] = ()) -> bool:
        left, right = self._ends
        return self._look.questions.is_anybody_in(set(range(left + 1, right)).difference(but))
