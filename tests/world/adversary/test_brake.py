from unittest.mock import patch

import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from lumiswarm import Action, Point, algorithm, simulate
from lumiswarm.world.adversary.strategies import minimal_move
from support import trace_of

pytestmark = pytest.mark.usefixtures("pure_rules")


@pytest.mark.parametrize(
    ("brake", "way", "reached"),
    [("approaches", 1, 1), ("approaches", -1, -8), ("retreats", 1, 8), ("retreats", -1, -1)],
)
def test_only_one_kind_of_move_is_stopped(brake, way, reached):
    rule = algorithm(robots=2)(lambda view: Action(to=next(iter(view.others))[0] * way))
    options = {"adversary": "round-robin", "parameters": {"brake": brake}, "max_cycles": 2}
    result = simulate(algorithm=rule, start=[(0, 0), (8, 0)], delta=1, **options)
    first = next(event for event in trace_of(result.folder)[1] if event["event"] == "move")
    assert first["at"] == [str(reached), "0"]


@given(*[st.fractions(-(10**9), 10**9, max_denominator=1000)] * 2, st.integers(0, 16))
def test_the_guess_of_the_first_stop_changes_nothing(x, y, precision):
    move = Point(0, 0), Point(x, y), mpq(7, 3), precision
    with patch.object(minimal_move, "MPQ", None):
        plain = minimal_move.first_stop(*move)
    with patch.object(minimal_move, "exact_root", return_value=None):
        assert minimal_move.first_stop(*move) == plain
