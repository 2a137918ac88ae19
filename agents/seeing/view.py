"""All that a rule sees, and all that it can do.

A view is in the robot's own frame, with the robot at the origin. It has no identities and no order,
and holds nothing that the model hides. In the paper's model it is lazy: a point is only transformed
when a rule asks for it.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias, TypeVar
from weakref import WeakKeyDictionary

from lumiswarm.agents.seeing.colors_by_point import ColorsByPoint
from lumiswarm.agents.seeing.line import Line, SeenLine
from lumiswarm.agents.seeing.reading import Reading
from lumiswarm.agents.seeing.sketch import Sketch, read_other
from lumiswarm.agents.seeing.sorted_set import SortedSet, in_order, ordered_colors
from lumiswarm.agents.seeing.tosses import Tosses
from lumiswarm.agents.seeing.vantage import Vantage
from lumiswarm.world.basics.lazy import cached_property
from lumiswarm.world.model.assumptions import PAPERS, Lights, Model, Multiplicity
from lumiswarm.world.model.board import Knowledge, Layout, Sight, indices, snapshot_of
from lumiswarm.world.plane.frame import OWN_FRAME, Frame
from lumiswarm.world.plane.geometry import ORIGIN, Point
from lumiswarm.world.plane.hull import Hull
from lumiswarm.world.plane.numbers import Number, exact

T = TypeVar("T")

_NOBODY = SortedSet[str]()
_FEW_POINTS = 2  # for more, all are transformed, so that later Looks have them
_LIGHTS_OF_OTHERS = 'lights="full" or lights="external"'
_OF_THE_MODEL = (
    *("_lights", "_multiplicity", "_own_count", "_counts"),
    *("_squared_range", "_squared_delta"),
)


class BeyondModel(ValueError):
    """A rule asked for something that its model does not give."""

    def __init__(self, what: str, declaration: str) -> None:
        super().__init__(f"asked for {what}, which its model does not give; declare {declaration}")


@dataclass(frozen=True, slots=True)
class Action:
    """A new colour and a destination in the local frame. Leave either out to keep it."""

    color: str | None = None
    to: Point | None = None
    rule: str = ""
    """The name of the branch that decided, for the trace."""

    def changes_anything(self, view: "View") -> bool:
        """The paper's *enabled*."""
        recolors = self.color is not None and self.color != view.color
        return recolors or self.to not in (None, ORIGIN)


Rule: TypeAlias = Callable[["View"], Action]


class View:
    # The paper's model. Any other sets its own in `_keep_only`.
    _lights: Lights = "full"
    _multiplicity: Multiplicity = "local-weak"
    _own_count = 0
    _counts: tuple[int, ...] = ()
    _squared_range: Number | None = None
    _squared_delta: Number | None = None
    _knows_all_colors = True
    _is_recolored = False
    _indices: dict[Point, int] | None = None
    """Once it has read all points. A rule that does so mostly asks about each, too."""

    def __init__(
        self,
        sight: Sight,
        frame: Frame,
        reading: Reading | None = None,
        vantage: Vantage | None = None,
    ) -> None:
        """`vantage` is that of this sight and frame, if one has been kept."""
        self._snapshot, self._index, color, self._twin = sight
        self._frame = frame
        self._reading = reading or Reading()
        self.colors_seen = self._snapshot.palette
        """The colours of `palette` in their declared order: for `match`."""
        if self._snapshot.known is not None:
            self._keep_only(self._snapshot.known, vantage)
        elif vantage:
            self._vantage = vantage
        if self._lights != "external":
            self.color = color

    @staticmethod
    def of(
        color: str,
        others: Iterable[tuple[Any, str]] = (),
        *,
        colors: Iterable[str] | None = None,
        delta: Number | None = None,
        coins: Iterable[int] | None = None,
        **model: Any,
    ) -> "View":
        """For a unit test: the view of a robot at the origin among `others`, which are
        (point, colour), one for each robot. The model's keywords are those of `@algorithm`.

        `colors` is the declared order, `delta` a known δ, and `coins` says which option each toss
        gives, from 0. An algorithm that is called with it fills in its own model and colours.
        """
        pairs = others.items() if isinstance(others, Mapping) else others
        sketch = Sketch(
            ((ORIGIN, color), *map(read_other, pairs)),
            None if colors is None else ordered_colors(colors),
            None if delta is None else exact(delta),
            None if coins is None else tuple(coins),
            model,
        )
        view = SketchedView(sketch.sight(PAPERS, None), Frame())
        view._knows_all_colors = colors is not None
        _SKETCHES[view] = sketch
        return view

    @cached_property
    def color(self) -> str:
        """The robot's own colour."""
        raise BeyondModel("its own colour", 'lights="full" or lights="internal"')

    @property
    def palette(self) -> frozenset[str]:
        """The colours that it sees, its own included unless lights are external."""
        return SortedSet(self.colors_seen)

    @property
    def is_line(self) -> bool:
        """Whether all robots are on one straight line (the paper's onLDS). A point is a line."""
        return self._snapshot.layout.is_line

    @cached_property
    def points(self) -> frozenset[Point]:
        """The occupied points, the robot's own included."""
        return self._whole_vantage.members

    @cached_property
    def others(self) -> frozenset[tuple[Point, str]]:
        """The (point, colour) of every other robot. With internal lights the colour is None."""
        points, order = self._whole_vantage.points, self._vantage.order
        if self._lights == "internal":
            return self._set_of((points[i], None) for i in order if self._twin or i != self._index)
        own = None if self._twin or self._lights == "external" else (self._index, self.color)
        shown = self._shown
        return self._set_of((points[i], c) for i in order for c in shown[i] if (i, c) != own)

    def colors_at(self, point: Point) -> frozenset[str]:
        """The colours on one point, the robot's own included. Empty if nobody is there."""
        if self._indices and type(point) is Point:  # in a loop, one more call would be felt
            index = self._indices.get(point)
            if index is not None:
                return self._shown[index]
        index = self._index_of(point)
        lights = {color: self._lit(color) for color in self.colors_seen}
        return SortedSet(c for c, lit in lights.items() if index is not None and lit >> index & 1)

    @property
    def colors_by_point(self) -> Mapping[Point, frozenset[str]]:
        """`colors_at` of each of `points`."""
        if self._lights == "internal":
            raise BeyondModel("the colours of others", _LIGHTS_OF_OTHERS)
        return ColorsByPoint(self.points, self.colors_at)

    def points_with(self, color: str) -> frozenset[Point]:
        """The points on which some robot has this colour."""
        self._reading.coordinates = True
        lit, vantage = indices(self._lit(color)), self._vantage
        if self._indices or len(lit) > _FEW_POINTS:
            return self._set_of(map(self._whole_vantage.points.__getitem__, lit))
        return self._set_of(vantage.local(vantage.layout.points[index]) for index in lit)

    def count(self, color: str) -> int:
        """The paper's #: on how many *points* some robot has this colour."""
        return self._lit(color).bit_count()

    def is_stacked(self, point: Point) -> bool:
        """Whether two or more robots are on the point, this one included."""
        index = self._index_of(point)
        if index == self._index and self._multiplicity != "none":
            if self._own_count:
                return self._own_count > 1
            return len(self.colors_at(ORIGIN)) > 1 or self._twin
        if index == self._index:
            raise BeyondModel("whether its own point is stacked", 'multiplicity="local-weak"')
        if not self._counts:
            enough = "strong" if self._multiplicity == "local-strong" else "weak"
            raise BeyondModel("whether another point is stacked", f'multiplicity="{enough}"')
        return index is not None and self._counts[index] > 1

    def robots_at(self, point: Point) -> int:
        """How many robots are on the point, this one included."""
        index = self._index_of(point)
        if self._multiplicity == "strong":
            return 0 if index is None else self._counts[index]
        if index != self._index:
            raise BeyondModel("how many robots are on another point", 'multiplicity="strong"')
        if self._multiplicity != "local-strong":
            enough = 'multiplicity="local-strong" or multiplicity="strong"'
            raise BeyondModel("how many robots are on its own point", enough)
        return self._own_count

    @property
    def squared_range(self) -> Number:
        """The square of how far it sees, in its own unit."""
        self._reading.details = self._reading.length = True
        if self._squared_range is None:
            raise BeyondModel("a range of sight", "visibility=RADIUS")
        return self._squared_range

    @property
    def squared_delta(self) -> Number:
        """The square of δ, the least way that it goes before it can be stopped, in its own unit."""
        self._reading.details = self._reading.length = True
        if self._squared_delta is None:
            raise BeyondModel("δ", "knows_delta=True")
        return self._squared_delta

    def choose(self, options: Iterable[T]) -> T:
        """One of the options, each as likely as any other. Every call is a new toss."""
        self._reading.details = True
        if self._reading.tosses is None:
            raise BeyondModel("a coin", "randomized=True")
        if not isinstance(options, Sequence):
            options = list(in_order(options))
        if not options:
            raise ValueError("choose needs at least one option")
        return options[self._reading.tosses.next(len(options))]

    @cached_property
    def hull(self) -> Hull:
        """The convex hull of `points`, clockwise as this robot sees it."""
        layout, self._reading.coordinates = self._layout, True
        return layout.hull.seen_from(layout.points[self._index], self._frame)

    @cached_property
    def line(self) -> Line:
        if not self.is_line:
            raise ValueError("the robots are not on one line; ask view.is_line first")
        return SeenLine(self._vantage, self._reading)

    def is_centered(self, ends: Set[str], middle: Set[str]) -> bool:
        """The paper's f gₘ f: a line of exactly two endpoints, which show only colours of `ends`,
        and their midpoint, which shows only colours of `middle`."""
        return (
            self.is_line
            and self.line.has_only_midpoint_inside
            and self.colors_at(self.line.midpoint) <= middle
            and all(self.colors_at(end) <= ends for end in self.line.endpoints)
        )

    def recolored(self, new_color: Mapping[str, str]) -> "View":
        """This view as robots would have it if each colour were replaced by `new_color[color]`."""
        snapshot = self._snapshot
        merged = dict.fromkeys(new_color.values(), 0)
        for old, lit in zip(snapshot.colors, snapshot.lights, strict=True):
            merged[new_color[old]] |= lit
        color, twin = "", self._twin
        if self._lights != "external":
            color = new_color[self.color]
            for old, lit in zip(snapshot.colors, snapshot.lights, strict=True):
                if lit >> self._index & 1 and old != self.color and new_color[old] == color:
                    twin = self._multiplicity != "none"
        blurred = snapshot_of(snapshot.layout, tuple(merged), tuple(merged.values()))
        kind = View if type(self) is SketchedView else type(self)
        view = kind((blurred, self._index, color, twin), self._frame, self._reading, self._vantage)
        view._is_recolored = True
        if "_lights" in vars(self):
            vars(view).update({name: getattr(self, name) for name in _OF_THE_MODEL})
            if self._lights == "external":
                del view.color
        return view

    def __getstate__(self) -> object:
        self._reading.details = self._reading.length = True  # a copy cannot be followed
        return vars(self)

    def __repr__(self) -> str:
        color = None if self._lights == "external" else repr(self.color)
        told: dict[str, object] = {"color": color, "others": self.others}
        if self._counts:
            counts = zip(self._vantage.points, self._counts, strict=True)
            entry = "{}: {}" if self._multiplicity == "strong" else "{}"
            stacks = (entry.format(point, count) for point, count in counts if count > 1)
            told["stacks"] = "{" + ", ".join(stacks) + "}"
        elif self._multiplicity == "local-strong":
            told["robots_here"] = self._own_count
        told |= {"squared_range": self._squared_range, "squared_delta": self._squared_delta}
        words = [f"{name}={value}" for name, value in told.items() if value is not None]
        return f"View({', '.join(words)})"

    def _keep_only(self, known: Knowledge, vantage: Vantage | None) -> None:
        """Puts everything into the robot's own terms, and forgets the world's."""
        model, snapshot, frame = known.model, self._snapshot, self._frame
        self._reading.all_points = True
        vantage = vantage or Vantage(snapshot.layout, self._index, frame)
        local, order = vantage.points, vantage.order
        lights = [_reordered(lit, order) for lit in snapshot.lights]
        layout = Layout(tuple(map(local.__getitem__, order)))
        self._snapshot = snapshot_of(layout, snapshot.colors, lights)
        self._index, self._frame = order.index(self._index), OWN_FRAME
        self._lights, self._multiplicity = model.lights, model.multiplicity
        self._own_count = known.own_count
        self._counts = known.counts and tuple(map(known.counts.__getitem__, order))
        if model.visibility is not None:
            self._squared_range = model.visibility * model.visibility * frame.squared_scale
        if known.delta is not None:
            self._squared_delta = known.delta * known.delta * frame.squared_scale
        if model.randomized and self._reading.tosses is None:
            self._reading.tosses = Tosses(known.luck)

    # Whatever goes beyond a glance must tell the reading, as `_layout` and `_lit` do.
    # The body and the searches rely on that to know when a decision can be reused.

    @property
    def _layout(self) -> Layout:
        self._reading.details = True
        return self._snapshot.layout

    def _lit(self, color: str) -> int:
        reading, colors = self._reading, self._snapshot.colors
        if color in colors and not self._is_recolored:  # or its colours are not the world's
            reading.located |= {color}
        else:
            reading.details = True
        if self._lights == "internal":
            raise BeyondModel("the colours of others", _LIGHTS_OF_OTHERS)
        if color not in colors:
            if not self._knows_all_colors:
                return 0
            raise ValueError(f"the colour {color!r} is not declared ({', '.join(colors)} are)")
        return self._snapshot.lights[colors.index(color)]

    @staticmethod
    def _is_own_place(point: Point) -> bool:
        return point == ORIGIN

    def _set_of(self, members: Iterable[Any]) -> frozenset[Any]:
        """For members with points in them."""
        return SortedSet(members)

    def _index_of(self, point: Point) -> int | None:
        if self._indices:
            return self._indices.get(point if type(point) is Point else Point(*point))
        self._reading.coordinates = True
        layout = self._layout  # one question is not worth transforming all points
        return layout.index.get(self._frame.to_world(Point(*point), layout.points[self._index]))

    @cached_property
    def _vantage(self) -> Vantage:
        return Vantage(self._snapshot.layout, self._index, self._frame)

    @property
    def _whole_vantage(self) -> Vantage:
        self._reading.details = self._reading.all_points = True
        self._indices = self._vantage.indices
        return self._vantage

    @cached_property
    def _shown(self) -> list[SortedSet[str]]:
        """The colours on each point."""
        shown = [_NOBODY] * len(self._layout.points)
        for color in self.colors_seen:
            alone = _with_color(_NOBODY, color)
            for index in indices(self._lit(color)):
                shown[index] = _with_color(shown[index], color) if shown[index] else alone
        return shown


def _reordered(bitset: int, order: list[int]) -> int:
    """Bit i of the result is bit `order[i]`."""
    digits = f"{bitset:0{len(order)}b}"[::-1]
    return int("".join(map(digits.__getitem__, reversed(order))), 2)


@lru_cache(maxsize=1024)
def _with_color(colors: SortedSet[str], color: str) -> SortedSet[str]:
    return SortedSet((*colors, color))


class SketchedView(View):
    """Made by `View.of`."""

    def as_declared(self, model: Model, colors: tuple[str, ...]) -> View:
        sketch = _SKETCHES.get(self)  # a copy has none
        return self if sketch is None else View(sketch.sight(model, colors), Frame())


# Kept outside the views, which hold nothing that is hidden from them.
_SKETCHES: WeakKeyDictionary[View, Sketch] = WeakKeyDictionary()
