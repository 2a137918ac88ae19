"""Notes which way each call of a rule, a goal or an invariant goes, and which numbers it names."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from math import isfinite
from numbers import Rational
from types import CodeType, FrameType
from typing import Any, TypeVar

from gmpy2 import mpq

from lumiswarm.agents.robot.body import Body
from lumiswarm.agents.robot.callers import is_of_a_rule
from lumiswarm.analysis.tracing.course import Course
from lumiswarm.analysis.tracing.gaps import Gap, entry_at, gap_at
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.plane.numbers import Number

T = TypeVar("T")
R = TypeVar("R")

_MAKING_A_POINT = Point.__new__.__code__
_MOST_ITEMS = 20  # of a table, whose numbers are mostly alike
_REPEATS_TOLD_APART = 4  # of a comparison in a loop, as if it were written out
_DEPTH = 3  # of tables within tables


class PathBody(Body):
    """A *path* is the instructions that one call ran, and the entries of tables that it took. So
    `10 < d < 11` has three. Numbers stay plain, so floats, sets and prints are all one to it."""

    def __init__(self, like: Body) -> None:
        super().__init__(like.algorithm, like.timeout, reuses=False, examines=False)
        self._examines_predicates = False
        self.numbers: dict[Number, None] = {}
        """Those that the code names, in the order in which they were met."""
        self.places: dict[Point, None] = {}
        self.gaps: list[Gap] | None = None
        """While this is a list, it gets those of each comparison."""
        self._is_followed: dict[CodeType, bool] = {}
        self._paths: dict[frozenset[object], int] = {}
        self._taken: set[int] = set()

    def paths_taken(self) -> frozenset[int]:
        """Since this was last asked, each by its number."""
        taken, self._taken = frozenset(self._taken), set()
        return taken

    def _run(self, function: Callable[[T], R], argument: T, what: str) -> R:
        entries, repeats = set[object](), Counter[object]()

        def note(frame: FrameType) -> None:
            entries.add(entry_at(frame))
            if self.gaps is not None and (gap := gap_at(frame)):
                repeat = min(repeats[gap.comparison] + 1, _REPEATS_TOLD_APART)
                repeats[gap.comparison] = repeat
                self.gaps.append(gap._replace(comparison=(gap.comparison, repeat)))

        with Course(self._follows, note) as course:
            answer = super()._run(function, argument, what)
        ran = ((code, frozenset([to for _, to in jumps])) for code, jumps in course.jumps.items())
        path = frozenset([what, answer is True, *ran, *entries])
        self._taken.add(self._paths.setdefault(path, len(self._paths)))
        return answer

    def _follows(self, frame: FrameType) -> bool:
        code = frame.f_code
        if code is _MAKING_A_POINT and frame.f_back and is_of_a_rule(frame.f_back):
            self._note_place(frame.f_locals["x"], frame.f_locals["y"])
        if (is_followed := self._is_followed.get(code)) is None:
            is_followed = self._is_followed[code] = is_of_a_rule(frame)
            if is_followed:
                self._note_constants(frame)
        return is_followed

    def _note_place(self, x: object, y: object) -> None:
        """Whole numbers are written out, and coordinates that were worked out are none."""
        if type(x) is int and type(y) is int and len(self.places) < _MOST_ITEMS:
            self.places[Point(x, y)] = None

    def _note_constants(self, frame: FrameType) -> None:
        code, names = frame.f_code, frame.f_code.co_names
        named = [*map(frame.f_globals.get, names), *map(frame.f_locals.get, code.co_freevars)]
        owners = [vars(each) for each in named if hasattr(each, "__dict__")]  # as in `config.LIMIT`
        named += (owner.get(name) for owner in owners for name in names)
        for value in _within([*code.co_consts, *named], _DEPTH):
            if isinstance(value, Point):
                self.places[value] = None
            elif isinstance(value, Rational):
                self.numbers[abs(mpq(int(value.numerator), int(value.denominator)))] = None
            elif type(value) is float and isfinite(value):
                self.numbers[abs(mpq(repr(value)))] = None


def _within(values: Iterable[Any], depth: int) -> Iterator[object]:
    for value in values:
        yield value
        if depth and isinstance(value, tuple | list | dict):
            yield from _within(list(value)[:_MOST_ITEMS], depth - 1)
        elif depth and isinstance(value, frozenset | set):
            yield from _within(sorted(value, key=repr)[:_MOST_ITEMS], depth - 1)
