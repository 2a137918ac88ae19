import json
from dataclasses import replace
from fractions import Fraction

import pytest

from lumiswarm.agents import ORIGIN, Action, algorithm
from lumiswarm.world.model.assumptions import PAPERS, Model
from lumiswarm.world.model.plan import Member, Plan
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.trace.reader import TraceReader

PLAN = Plan("gather-3", ("off",), (Member(ORIGIN, "off", Frame()),), None)


def declared(**keywords):
    return algorithm(**keywords)(lambda view: Action())


def read(header):
    return TraceReader.of_lines([json.dumps(header) + "\n"]).plan


def test_the_default_is_the_papers_model():
    assert declared().model == PAPERS
    assert PLAN.header()["version"] == 2 and PLAN.header()["model"] == {}


@pytest.mark.parametrize(
    "part",
    [
        {"lights": "external"},
        {"multiplicity": "strong"},
        {"visibility": Fraction(3, 2)},
        {"axes": "one"},
        *({name: True} for name in ("obstructed", "common_unit", "knows_delta", "randomized")),
        {"collision_free": True},
    ],
)
def test_any_other_model_is_read_back(part):
    plan = replace(PLAN, model=declared(**part).model)
    header = plan.header()
    assert header["version"] == 2 and list(header["model"]) == list(part)
    assert read(header) == plan


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ({"lights": "extrnal"}, "did you mean 'external'"),
        ({"multiplicity": True}, "unknown multiplicity"),
        ({"obstructed": "no"}, "true or false"),
        *(({"visibility": bad}, "radius") for bad in (0, -1, True, "far", "1/0", "1e999999999")),
        *(({"robots": bad}, "robots must") for bad in (0, True, "5-2", range(2, 9, 2), 2.0)),
    ],
)
def test_a_bad_declaration_is_refused(part, message):
    with pytest.raises(ValueError, match=message):
        declared(**part)


def test_a_radius_is_the_decimal_that_was_typed():
    assert Model(visibility=0.1) == Model(visibility="1/10")


@pytest.mark.parametrize(
    ("robots", "fits"),
    [(2, [2]), ("2-3", [2, 3]), (range(2, 4), [2, 3]), ((2, 3), [2, 3]), ("3+", [3, 4])],
)
def test_the_ways_to_say_how_many_robots(robots, fits):
    assert [count for count in range(1, 5) if count in declared(robots=robots).robots] == fits
