"""Algorithm 4 on real processes, with a robot killed or held at the moments its proofs turn on."""

from itertools import combinations

import pytest

from lumiswarm import cross
from support import steps_of, trace_of, wait_until

pytestmark = pytest.mark.usefixtures("no_process_left", "forked_swarms")

# In the first round only the inner robot moves, so every phase comes before the line.
START = {"start": [(0, 0), (12, 0), (3, 7), (4, 2)], "seed": 1, "delta": 2}


def on_a_line(robots):
    return all(cross(q - p, r - p) == 0 for (p, _), (q, _), (r, _) in combinations(robots, 3))


def showing(colors):
    return lambda robots: {color for _, color in robots} == set(colors)


MOMENTS = {colors: showing(colors) for colors in ("SM", "M", "ME", "E", "SE", "S")}
MOMENTS["line"] = on_a_line


@pytest.fixture(params=MOMENTS)
def moment(request, launch_swarm):
    """A swarm that is paused there, and the robot whose step has brought it there."""
    there = MOMENTS[request.param]
    earlier = showing("SE") if request.param == "S" else lambda robots: True  # not the start
    swarm = launch_swarm(**START, pause_when=earlier)
    swarm.wait_until(earlier)
    swarm.pause_when(there)
    swarm.resume()
    assert swarm.wait_until(there) == swarm.robots
    assert on_a_line(swarm.robots) == (there is on_a_line)
    return swarm, steps_of(swarm.folder)[-1]["robot"]


def events_from_now(swarm):
    so_far = len(trace_of(swarm.folder)[1])
    return lambda: trace_of(swarm.folder)[1][so_far:]


def gathers(swarm):
    result = swarm.wait()
    return (result.verdict, result.check.verdict) == ("gathered", "holds")


def test_it_gathers_after_all_robots_are_killed(moment):
    swarm, _ = moment
    before, later = swarm.robots, events_from_now(swarm)
    for robot in range(4):
        swarm.kill(robot)
    assert swarm.robots == before
    swarm.resume()
    assert gathers(swarm)
    assert [(e["event"], e["robot"]) for e in later()[:4]] == [("restart", r) for r in range(4)]


def test_it_gathers_after_a_robot_is_held_until_the_others_rest(moment):
    swarm, robot = moment
    later = events_from_now(swarm)
    swarm.proxy.hold(robot)
    swarm.resume()
    wait_until(lambda: swarm.status()["resting"] == 3)
    swarm.proxy.release(robot)
    assert gathers(swarm)
    own = [event["event"] for event in later() if event.get("robot") == robot]
    assert own[:2] == ["hold", "release"]
