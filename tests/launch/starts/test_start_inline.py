import itertools
import tomllib
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
import pytest
import tomli_w
from gmpy2 import mpq

from lumiswarm.launch.reading.numerals import parse_number
from lumiswarm.launch.starts import StartRobot, inline_start, make_start
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import Point


def test_every_kind_of_item_and_number() -> None:
    at = Point(3, mpq(1, 10))
    items = [
        StartRobot(at),
        at,
        (np.int64(3), Fraction(1, 10)),
        ["3", Decimal("0.1")],
        {"X": 3, "y": mpq(1, 10)},
        {"at": [3, "1/10"]},
    ]
    assert make_start(items, 6, 1) == (StartRobot(at),) * 6
    assert make_start(np.array([[3, 4]]), None, 1) == (StartRobot(Point(3, 4)),)


def test_a_start_comes_back_through_toml() -> None:
    start = (
        StartRobot(Point(mpq(-1, 3), 1234), "M", 'Zoë "Z"', Frame(mpq(3, 7), -4, mirrored=True)),
        StartRobot(Point(parse_number("1e-419"), parse_number("9" * 420)), frame=Frame()),
        StartRobot(Point(0, 0)),
    )
    text = tomli_w.dumps({"start": inline_start(start)})
    assert make_start(tomllib.loads(text)["start"], None, 2) == start


def test_a_polygon_passes_through_but_cannot_be_written_out() -> None:
    triangle = make_start("polygon", 3, 1)
    assert make_start(triangle, 3, 1) == triangle
    with pytest.raises(InputError, match="irrational"):
        inline_start(triangle)
    with pytest.raises(InputError, match="different numbers of corners"):
        make_start(triangle + make_start("polygon", 5, 1), None, 1)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ([(0, 0), (0.1, 0)], 'item 2: x: 0.1 is a float.*write it as text, "0.1"'),
        ([(True, 0)], "x: expected a number"),
        ([(Decimal("1e999999999"), 0)], "420 digits"),
        ([(10**5000, 0)], "420 digits"),
        ([(1, 2, 3)], "expected a pair"),
        (["ab"], "expected a pair"),
        ([0, 8, "12"], "no robot has a y.*add y = 0"),
        ([{"x": 0}, (8,)], "no robot has a y.*add y = 0"),
        ([{1, 2}], "expected a pair"),
        ([{"x": 0, "y": 0, "colr": "S"}], "did you mean 'color'"),
        ([{"x": 0, "at": (1, 1)}], "x is given twice"),
        ([{"x": 0, "y": 0, "frame": {"a": 1, "b": 0, "miror": True}}], "a frame is given as"),
        ([], "holds no robots"),
        (itertools.repeat((0, 0)), "more than 10,000 robots"),
        ({"x": 0, "y": 0}, "a shape, a file or a list"),
        (7, "a shape, a file or a list"),
    ],
)
def test_a_bad_inline_start_is_refused(source: Any, cause: str) -> None:
    with pytest.raises(InputError, match=cause):
        make_start(source, None, 1)
