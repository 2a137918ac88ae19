"""What the model refuses to read, and the frames and coins that it makes up."""

import json

import pytest

from lumiswarm.world.model.coins import read_luck, toss
from lumiswarm.world.model.plan import Member, Plan, read_plan
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import Point

PLAN = Plan("own", ("A",), (Member(Point(0, 0), "A", Frame()),) * 2, 1)
HEADER = json.loads(json.dumps(PLAN.header()))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"robots": []}, "no robots"),
        ({"delta": "0"}, '"delta" must be above zero'),
        ({"colors": ["A", "A"]}, "distinct names"),
        ({"colors": ["A", 1]}, "distinct names"),
        ({"crashes": [[0]]}, "pairs of whole numbers"),
        ({"may_crash": [0], "byzantine": [0]}, "more than one"),
        ({"crashes": [[0, 1]], "byzantine": [0]}, "more than one"),
        ({"goal_for": "some"}, '"goal_for"'),
        ({"epsilon": "0"}, '"epsilon" must be above zero'),
    ],
)
def test_a_bad_header_is_refused_by_its_key(change, cause):
    with pytest.raises(ValueError, match=cause):
        read_plan(HEADER | change)


def test_a_missing_delta_is_not_taken_for_rigid_moves():
    assert read_plan(HEADER | {"delta": None}).delta is None
    with pytest.raises(ValueError, match='"delta" is missing'):
        read_plan({key: value for key, value in HEADER.items() if key != "delta"})


@pytest.mark.parametrize("written", ["not hex", "", 7, [-1], [True], [0.0]])
def test_bad_luck_is_refused(written):
    with pytest.raises(ValueError, match="coins"):
        read_luck(written)


def test_chosen_coins_that_run_out_go_on_as_a_key():
    assert [toss((5, 2), number, 4) for number in (0, 1)] == [1, 2]
    later = [toss((5, 2), number, 4) for number in range(2, 40)]
    assert set(later) == {0, 1, 2, 3}
    assert later != [toss((5, 3), number, 4) for number in range(2, 40)]
