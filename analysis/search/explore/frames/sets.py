"""The frames that a search gives its robots, where the rule depends on them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, product

from gmpy2 import mpq

from lumiswarm.analysis.search.explore.question import Question
from lumiswarm.world.basics.seeds import stream
from lumiswarm.world.model.assumptions import Model
from lumiswarm.world.model.frames import fitted, misfit
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.plane.frame import Frame, draw_frames
from lumiswarm.world.plane.geometry import squared_distance
from lumiswarm.world.plane.numbers import MPQ, Number
from lumiswarm.world.plane.rounding import exact_root, root_below

_QUARTER_TURNS = ((1, 0), (-1, 0), (0, 1), (0, -1))
_COMBINED = 16  # all ways for two robots to take quarter turns
_DRAWN = 8
_UNIT_BITS = 16
_UNITS = [mpq(2) ** power for power in (-8, 8, -3, 3, -70, 70)]


def frame_sets(question: Question, plan: Plan, *, any_unit: bool = False) -> list[Plan]:
    """The plan itself, and then with other frames for the robots that the start gives none.

    With `any_unit`, frames that differ only in their unit of length count as one.
    """
    given, found = question.given_frames, dict[tuple[Frame, ...], Plan]()
    for tried in _candidates(question, plan):
        pairs = enumerate(zip(plan.robots, tried, strict=True))
        frames = tuple(own.frame if r in given else lawful(plan.model, f) for r, (own, f) in pairs)
        key = tuple(map(without_unit, frames)) if any_unit else frames
        if key not in found:
            found[key] = _with_frames(plan, frames)
    return list(found.values())


def with_reach(question: Question, squared_reach: Number) -> list[Plan]:
    """The plan in which each robot's unit makes the farthest one look about so far away at first.
    There is none if the start gives all frames."""
    plan, frames = question.plan, []
    for index, robot in enumerate(plan.robots):
        frame = robot.frame
        reach = max(squared_distance(robot.at, other.at) for other in plan.robots)
        if reach and index not in question.given_frames:
            unit = root_below(squared_reach / (reach * frame.squared_scale), _UNIT_BITS)
            frames.append(frame.times(unit, 0))
        else:
            frames.append(frame)
    other = _with_frames(plan, frames)
    return [] if other == plan else [other]


def other_handed(plan: Plan) -> Plan:
    return _with_frames(plan, [robot.frame.other_handed for robot in plan.robots])


def lawful(model: Model, frame: Frame) -> Frame:
    """A frame that the model allows, and if possible one with the same axes."""
    other, size = fitted(model, frame), frame.squared_scale
    if other is frame:
        return frame
    if type(size) is not MPQ or not (unit := exact_root(size)):
        return other
    if model.common_unit:
        frame = frame.times(1 / unit, 0)
    return other if misfit(model, frame) else frame


def without_unit(frame: Frame) -> Frame:
    return frame.times(1 / max(abs(frame.a), abs(frame.b)), 0)


def _candidates(question: Question, plan: Plan) -> Iterator[Sequence[Frame]]:
    seeded, given = [robot.frame for robot in plan.robots], question.given_frames
    count, usual = len(seeded), seeded[min(given, default=0)]

    def one_differs(other: Frame, robots: int = count) -> list[list[Frame]]:
        return [[other if r == odd else usual for r in range(count)] for odd in range(robots)]

    first = [seeded, [usual] * count, *one_differs(usual.times(-1, 0))]
    yield from first
    for turns in islice(product(_QUARTER_TURNS, repeat=count), _COMBINED):
        yield [Frame(*turn, usual.mirrored) for turn in turns]
    for unit in _UNITS:
        yield [frame.times(unit, 0) for frame in seeded]
        yield from one_differs(usual.times(unit, 0), min(count, 2)) if unit in _UNITS[:2] else ()
    rng = stream(plan.seed, "other frames")
    for _ in range(_DRAWN):
        drawn = draw_frames(count, rng, shared_chirality=False)
        yield [replace(f, mirrored=usual.mirrored) for f in drawn] if plan.has_chirality else drawn
    if not plan.has_chirality:
        yield from one_differs(usual.other_handed)
        yield from islice(product((usual, usual.other_handed), repeat=count), _COMBINED)
    if not given:
        yield from ([frame.other_handed for frame in frames] for frames in first)


def _with_frames(plan: Plan, frames: Sequence[Frame]) -> Plan:
    pairs = zip(plan.robots, frames, strict=True)
    return replace(plan, robots=tuple(replace(robot, frame=frame) for robot, frame in pairs))
