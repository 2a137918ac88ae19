"""A Look, a goal and an invariant as `sweep` asks them: with traced or plain numbers."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from lumiswarm.agents.robot.body import Body, HungRule, ImpureRule, LeftToChance, RuleFailure
from lumiswarm.agents.seeing.vantage import Vantage
from lumiswarm.agents.seeing.view import View
from lumiswarm.analysis.tracing.sweeping import FAILS
from lumiswarm.analysis.tracing.traced import Traced, Tracer
from lumiswarm.world.basics.lazy import cached_property
from lumiswarm.world.model.board import Sight
from lumiswarm.world.plane.distinct import distinct
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import Point, dot
from lumiswarm.world.plane.numbers import ONE, Number, Untraceable

T = TypeVar("T")


def answer_of(body: Body, unknown: Number, ask: Callable[[Body], T]) -> T | str:
    """What `ask` makes of the user's code, or `FAILS`. `unknown` is traced if the numbers are."""
    try:
        return ask(body.seeing(_TracedView) if isinstance(unknown, Traced) else body)
    except (ImpureRule, LeftToChance):
        raise
    except HungRule:
        raise Untraceable("takes too long") from None
    except RuleFailure:
        return FAILS


def effects(body: Body, unknown: Number, sight: Sight, frame: Frame) -> Hashable:
    """The new colour and the destination, for each way that the coins can fall."""
    return answer_of(
        body, unknown, lambda each: tuple(found[:2] for _, found in each.outcomes(sight, frame))
    )


def like(unknown: Number, value: Any) -> Any:
    """A number, or nested tuples of them, traced if `unknown` is, so that all have one hash."""
    return _lifted(unknown.tracer, value) if isinstance(unknown, Traced) else value


@dataclass(frozen=True, slots=True)
class _MovedFrame(Frame):
    own_squared_scale: Number = ONE

    @property
    def squared_scale(self) -> Number:
        return self.own_squared_scale


def as_if_moved(frame: Frame, x: Number, y: Number) -> Frame:
    """Shows the swarm as if that were multiplied by x + yi. The range and δ look as they did."""
    moved = frame.times(x, -y if frame.mirrored else y)
    return _MovedFrame(moved.a, moved.b, frame.mirrored, frame.squared_scale)


def _lifted(tracer: Tracer, value: Any) -> Any:
    if isinstance(value, tuple):
        kind = Point if isinstance(value, Point) else tuple
        return tuple.__new__(kind, [_lifted(tracer, part) for part in value])
    traced = tracer.lifted(value)
    return value if traced is None else traced


class _TracedView(View):
    """Finds a point by comparing, where a plain view goes by its hash."""

    @staticmethod
    def _is_own_place(point: Point) -> bool:
        return not dot(point, point)  # one question, which is the same in every frame

    @cached_property
    def points(self) -> Any:
        return self._set_of(self._whole_vantage.points)

    @property
    def _whole_vantage(self) -> Vantage:
        self._reading.details = True
        return self._vantage

    def _set_of(self, members: Iterable[Any]) -> Any:
        return distinct(members)

    def _index_of(self, point: Point) -> int | None:
        points = self._layout.points
        wanted = self._frame.to_world(Point(*point), points[self._index])
        return next((index for index, each in enumerate(points) if each == wanted), None)
