"""Each option has its effect."""

import json
import os
from fractions import Fraction

import pytest

from lumiswarm.agents import Action, algorithm
from lumiswarm.launch import simulate
from lumiswarm.world import InputError
from support import DATA, cli, point, steps_of, trace_of

SQUARE = DATA / "starts" / "square.csv"


def test_one_seed_gives_one_trace_whatever_the_hash_seed():
    for name in "12":
        env = os.environ | {"PYTHONHASHSEED": name}
        cli(
            "simulate",
            "--algorithm",
            "gather-6",
            "--robots",
            6,
            "--seed",
            5,
            "--out",
            name,
            env=env,
            check=True,
        )
    assert trace_of("1") == trace_of("2")


def test_the_seed_changes_start_frames_and_schedule():
    headers = [trace_of(simulate(robots=4, seed=seed).folder)[0] for seed in (1, 2)]
    for key in ("at", "frame"):
        assert (
            len({json.dumps(robot[key]) for header in headers for robot in header["robots"]}) == 8
        )
    assert steps_of(simulate(start=SQUARE, seed=1).folder) != steps_of(
        simulate(start=SQUARE, seed=2).folder
    )


def test_a_fresh_seed_is_reported_and_repeats_the_run():
    first, second = simulate(robots=3), simulate(robots=3)
    assert first.seed != second.seed
    assert trace_of(simulate(robots=3, seed=first.seed).folder) == trace_of(first.folder)


@pytest.mark.parametrize(
    ("delta", "written"), [(None, "2/5"), ("1/3", "1/3"), (0.1, "1/10"), (2, "2")]
)
def test_delta_is_how_far_a_stopped_robot_gets(delta, written):
    result = simulate(start=[(0, 0), (8, 0)], delta=delta, adversary="minimal-move", seed=0)
    first = next(step for step in steps_of(result.folder) if step["event"] == "move")
    assert trace_of(result.folder)[0]["delta"] == written
    assert abs(point(first["at"])[0] - 8 * first["robot"]) == Fraction(written)


def test_rigid_moves_are_never_cut_short_but_are_seen():
    rigid, loose = (simulate(robots=8, seed=1, rigid=rigid) for rigid in (True, False))
    assert trace_of(rigid.folder)[0]["delta"] is None
    assert rigid.moves_cut_short == 0 < loose.moves_cut_short
    assert rigid.looks_mid_move > 0


def test_each_robot_really_sees_the_world_in_its_own_frame():
    @algorithm()
    def tell(view):
        return Action(rule=str(max(view.points, key=lambda p: p.x**2 + p.y**2)).replace("/", ":"))

    result = simulate(start=[(0, 0), (0, 0), (0, 0), (1, 0)], algorithm=tell, seed=0)
    header, events = trace_of(result.folder)
    seen = {event["robot"]: event["rule"] for event in events if event["event"] == "compute"}
    for robot in range(3):
        frame = header["robots"][robot]["frame"]
        assert seen[robot] == f"({frame['a']}, {frame['b']})".replace("/", ":")
    assert len(set(seen.values())) == 4


def test_a_start_gives_colors_names_and_frames():
    start = [
        {"x": 0, "y": 0, "color": "B", "name": "Ada", "frame_a": 2, "frame_b": 1, "mirrored": True},
        {"x": 4, "y": 0},
    ]
    ada, other = trace_of(simulate(start=start, algorithm="gather-6", seed=0).folder)[0]["robots"]
    assert ada == {
        "at": ["0", "0"],
        "color": "S:B",
        "name": "Ada",
        "frame": {"a": "2", "b": "1", "mirrored": True},
    }
    assert (other["color"], other["frame"]["mirrored"]) == ("S:A", True)
    with pytest.raises(InputError, match="unknown colour of gather-3"):
        simulate(start=start)


@pytest.mark.parametrize(
    ("limit", "words"), [({"max_cycles": 10}, "10 cycles"), ({"timeout": 1e-9}, "--timeout")]
)
def test_a_limit_ends_the_run_undecided_with_a_whole_trace(limit, words):
    result = simulate(seed=1, **limit)
    assert (result.verdict, result.check.verdict) == ("undecided", "undecided")
    assert words in result.reason
    assert trace_of(result.folder)[1][-1]["verdict"] == "undecided"


def test_crashed_robots_stop_for_good_and_are_named():
    result = simulate(robots=5, crash=["1", "3@1"], seed=1)
    computes = [step["robot"] for step in steps_of(result.folder) if step["event"] == "compute"]
    assert (computes.count(1), computes.count(3)) == (0, 1)
    assert (result.verdict, result.crashed) == ("stuck", (1, 3))
    assert "r1, r3" in result.reason


def test_no_check_skips_the_check():
    assert simulate(robots=3, check=False).check is None


def test_running_outside_an_assumption_warns_in_one_line():
    done = cli(
        "simulate", "--algorithm", "gather-2", "--adversary", "random", "--robots", 3, "--json"
    )
    assert json.loads(done.stdout)["robots"] == 3
    assert (
        done.stderr == "warning: gather-2 assumes the unfair-ssync scheduler, "
        "and the adversary random goes beyond it; to keep to it, use --adversary unfair-ssync\n"
    )
