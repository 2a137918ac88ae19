"""Options as people give them: quoted, repeated, or as arrays."""

from pathlib import Path

import numpy as np
import pytest
from gmpy2 import mpq

from lumiswarm.launch.cli.flags import name_value_pairs
from lumiswarm.launch.options.experiment import prepare
from lumiswarm.launch.options.kinds import robot_numbers
from lumiswarm.launch.options.scenario import resolve
from lumiswarm.world.basics.errors import InputError
from support import command


def scenario(text):
    Path("s.toml").write_text(text)
    return resolve({"scenario": "s.toml"})


def test_quoted_numbers_and_switches_are_read():
    plain = scenario("robots = 7\ndrop = 0.25\nrigid = true\ncheck = false")
    quoted = 'version = "1"\nrobots = "7"\ndrop = "0.25"\nrigid = "True"\ncheck = "false"'
    assert scenario(quoted) == plain
    assert (plain.robots, plain.drop, plain.rigid, plain.check) == (7, 0.25, True, False)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('robots = "five"', "robots: needs a whole number .*not the text 'five'"),
        ('start = ""', "start: needs a shape.*but is empty"),
        pytest.param("version = 0x" + "f" * 5000, "not valid TOML.*digits", id="huge"),
        ('algorithm = "~nobody9/a.py:b"', "algorithm: found no home folder"),
        ('adversary = "\\u0000.py:b"', "adversary: needs a name or FILE.py:NAME"),
        ("robots = 2.5", "not 2.5$"),
        ('crash = ["2", "2@4"]', "robot 2 is given twice, after 0 and after 4 cycles"),
        ('crash = "1@3,r1@4"', "robot 1 is given twice"),
        ("[parameters]\nstop-at = 1\nstop_at = 2", "stop_at is set twice"),
    ],
)
def test_a_refusal_names_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        scenario(text)


def test_a_repeat_that_agrees_is_no_conflict():
    assert resolve({"crash": [1, "1@0", "2@3"]}).crash == {1: 0, 2: 3}
    assert name_value_pairs(["a=1", "a=1"]) == {"a": "1"}


def test_a_parameter_is_not_set_twice():
    with pytest.raises(InputError, match="mean is set twice, to '1' and to '2'"):
        name_value_pairs(["mean=1", "mean =2"])


def test_the_last_of_a_repeated_flag_counts_and_that_is_said():
    done = command("simulate", "--robots", 5, "--robots", 2, "--seed", 1, "--seed", 1, "--json")
    assert '"robots": 2' in done.stdout
    assert done.stderr.count("more than once") == 1
    assert "--robots is given more than once; only the last, 2, counts" in done.stderr


def test_a_range_down_to_zero_is_not_one_robot():
    with pytest.raises(InputError, match="3-0 are in the wrong order"):
        robot_numbers("3-0", 5)


@pytest.mark.parametrize(
    "start", [np.array([[1, 2], [7, 0]]), zip(np.array([1, 7], np.uint8), (2, 0), strict=True)]
)
def test_an_array_or_an_iterator_is_a_start(start):
    settings = resolve({"start": start})
    for _ in range(2):  # a sweep prepares the same settings many times
        assert [robot.at for robot in prepare(settings, "run").plan.robots] == [(1, 2), (7, 0)]


@pytest.mark.parametrize("typed", ["[(1,2),(-0.5,0)]", "(1, 2), (-1/2, 0)", " [[1,2], [-0.5,0]] "])
def test_points_can_be_typed_where_a_file_is_named(typed):
    for settings in resolve({"start": typed}), scenario(f'start = "{typed}"'):
        assert [robot.at for robot in prepare(settings, "run").plan.robots] == [
            (1, 2),
            (mpq(-1, 2), 0),
        ]


def test_typed_points_are_stored_with_their_run():
    assert command("simulate", "--start", "[(0,0,M),(8,0)]", "--out", "run").returncode == 0
    robots = prepare(resolve({"scenario": "run"}), "run").plan.robots
    assert [(robot.at, robot.color) for robot in robots] == [((0, 0), "M"), ((8, 0), "S")]


@pytest.mark.parametrize("typed", ["0,0 8,0", "0,0;8,0", "[0 0; 8 0]", "[(0,0),(8,0)", "[(0,0),"])
def test_points_that_cannot_be_read_get_an_example(typed):
    done = command("simulate", "--start", typed)
    assert done.returncode == 2 and '"[(0,0),(8,0)]"' in done.stderr


def test_a_file_goes_before_points_of_the_same_spelling():
    Path("(1,2)").write_text("x,y\n3,4")
    assert prepare(resolve({"start": "(1,2)"}), "run").plan.robots[0].at == (3, 4)
    assert "no such file" in command("simulate", "--start", "[old] start.csv").stderr
