"""What the rule does on a whole cell and in every frame, by tracing it.

The robots stand at a sum of the cell's rays, in which each weight but the first is a parameter.
The frame is an unknown, and stands for the size and direction of the swarm too. Tracing meets every
answer in every frame, but at one value of the parameters. So no question may depend on that value.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

from gmpy2 import mpq

from lumiswarm.agents.robot.body import Body, LeftToChance
from lumiswarm.analysis.claim.claim import Coloring
from lumiswarm.analysis.proving.cells import Cell, Linear, places_in, rays_of
from lumiswarm.analysis.tracing.domains import Plane
from lumiswarm.analysis.tracing.looks import answer_of
from lumiswarm.analysis.tracing.sweeping import FAILS, Cut, Formula, Sweep, sweep, value_at
from lumiswarm.analysis.tracing.traced import Polynomial
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.model.assumptions import Model
from lumiswarm.world.model.board import Layout
from lumiswarm.world.model.sight import board_for
from lumiswarm.world.plane.field import from_flint
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import ORIGIN, Point
from lumiswarm.world.plane.numbers import ONE, ZERO, Number, Untraceable

_FIRST_WEIGHT = 4  # among a decision's variables, after a, b, c and δ
_SPOT_CHECKS = 4  # with plain numbers, at other weights than those that are traced


class Outlook(NamedTuple):
    """All that one Look depends on."""

    cell: Cell
    """With every end on its place, since nobody can see an end."""
    colors: Coloring
    robot: int


class Choice(NamedTuple):
    color: str
    to: Linear


class Unanswered(Exception):
    """The rule's decision on a cell is none that a proof can use."""

    def __init__(
        self, cause: Cause, outlook: Outlook, detail: str = "", question: Cut | None = None
    ) -> None:
        self.cause, self.outlook, self.detail, self.question = cause, outlook, detail, question
        self.frame = Frame()
        """One in which it is so."""


def choices(outlook: Outlook, body: Body, model: Model, budget: Budget) -> list[Choice]:
    """All that the robot may decide, in some frame. Raises `Unanswered`."""

    def ask(a: Number, b: Number, delta: Number, *weights: Number) -> Hashable:
        return answer_of(
            body, a, lambda each: decision(outlook, each, model, Frame(a, b), delta, weights)
        )

    try:
        found = _swept(ask, [ONE], outlook.cell, budget)
    except LeftToChance:
        raise Unanswered(Cause.COINS, outlook) from None
    except Untraceable as why:
        reason = Cause.UNTRACEABLE.sentence(why) + why.advice
        raise Unanswered(Cause.UNTRACEABLE, outlook, reason) from None
    if question := _open_question(found):
        raise Unanswered(Cause.OPEN_QUESTION, outlook, question=question)
    made = set()
    for answer, witness in found.answers.items():
        try:
            made.add(_choice(answer, outlook))
        except Unanswered as unanswered:
            unanswered.frame = Frame(*witness or ())
            raise
    return sorted(made)


def decision(
    outlook: Outlook,
    body: Body,
    model: Model,
    frame: Frame,
    delta: Number,
    weights: Sequence[Number],
) -> tuple[str, Point]:
    """The new colour and the destination, at one point of the cell."""
    cell, colors, robot = outlook
    # A board hashes its points. Who sees whom is the same on the whole cell, so it gets plain ones.
    points, plain = points_at(cell, weights), points_at(cell, [ONE] * len(weights))
    board = board_for(model, delta, body.algorithm.colors, zip(plain, colors, strict=True))
    snapshot, index, color, twin = board.sight(robot, colors[robot])
    layout = Layout(tuple(points[plain.index(point)] for point in snapshot.layout.points))
    color, to, _ = body.decide((snapshot._replace(layout=layout), index, color, twin), frame)
    return color, to or points[robot]


def is_never_a_start(cell: Cell, colors: Coloring, body: Body, budget: Budget) -> bool:
    """Whether the algorithm's `starts` is shown to refuse the whole cell, wherever it lies.
    Raises `Untraceable`."""

    def ask(a: Number, b: Number, *parameters: Number) -> Hashable:
        east, west, north, south, *weights = parameters  # each is above zero
        shift, frame = Point(east - west, north - south), Frame(a, b)
        points = tuple(frame.to_local(at, ORIGIN) + shift for at in points_at(cell, weights))
        start = tuple(zip(points, colors, strict=True))
        return answer_of(body, a, lambda each: each.is_meant_for(start))

    if body.algorithm.starts is None:
        return False
    found = _swept(ask, [ONE] * 4, cell, budget)
    return not _open_question(found) and set(found.answers) == {False}


def points_at(cell: Cell, weights: Sequence[Number]) -> list[Point]:
    """`weights` are those of the rays after the first."""
    places = [ZERO] * (len(cell) // 2)
    for weight, ray in zip((ONE, *weights), rays_of(cell), strict=False):
        places = [x + weight * step for x, step in zip(places, places_in(ray), strict=True)]
    return [Point(x, ZERO) for x in places]


def _swept(ask: Callable[..., Any], first: list[Number], cell: Cell, budget: Budget) -> Sweep:
    """The parameters are `first`, and then the weights. Raises `Untraceable`."""
    parameters = first + [ONE] * len(rays_of(cell)[1:])
    found = sweep(ask, Plane(), budget, parameters=parameters, is_strict=True)
    found.require_complete()
    for check in range(0 if _open_question(found) else _SPOT_CHECKS):
        odd = [mpq((check + k) ** 3 + 7, 5 * k + 3) for k in range(2 + len(parameters))]
        odd[check % 2] *= -1
        if ask(*odd) not in [value_at(answer, odd) for answer in found.answers]:
            raise Untraceable("does not treat a traced number as a plain one")
    return found


def _open_question(found: Sweep) -> Cut | None:
    """A sum of products of parameters is above zero everywhere. Anything else may change sign."""
    for cut in found.open_cuts.values():
        if any(cut.polynomial.degrees()[:2]) or min(cut.polynomial.coeffs()) < 0:
            return cut
    return None


def _choice(answer: Any, outlook: Outlook) -> Choice:
    if answer == FAILS:
        raise Unanswered(Cause.RULE_FAILED, outlook)
    color, (x, y) = answer
    if y != 0:
        raise Unanswered(Cause.OFF_THE_LINE, outlook)
    rays = rays_of(outlook.cell)
    values = _on_each_ray(x, len(rays))
    if values is None:
        raise Unanswered(Cause.ODD_DESTINATION, outlook)
    spans = (max(places_in(ray)) for ray in rays)
    if not all(0 <= value <= span for value, span in zip(values, spans, strict=True)):
        raise Unanswered(Cause.BEYOND_THE_SWARM, outlook)
    ways = [value - ray[outlook.robot] for value, ray in zip(values, rays, strict=True)]
    if ways and min(ways) < 0 < max(ways):
        raise Unanswered(Cause.ODD_DESTINATION, outlook)
    return Choice(color, values)


def _on_each_ray(x: Formula | Number, rays: int) -> Linear | None:
    """None unless x is linear in the weights, and depends on neither the frame nor δ."""
    if not isinstance(x, Formula):
        return (x, *[ZERO] * (rays - 1)) if rays else (() if x == 0 else None)
    return linear_in_weights(x.top, rays) if x.bottom.is_one() else None


def linear_in_weights(polynomial: Polynomial, rays: int) -> Linear | None:
    """Its value on each ray. None unless it is linear, and has no variable but the weights."""
    if any(polynomial.degrees()[:_FIRST_WEIGHT]) or polynomial.total_degree() > 1:
        return None
    by_powers = {powers[_FIRST_WEIGHT:]: from_flint(value) for powers, value in polynomial.terms()}
    powers = (tuple(int(k == ray) for k in range(1, rays)) for ray in range(rays))
    return tuple(by_powers.get(each, ZERO) for each in powers)
