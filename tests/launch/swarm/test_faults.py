import os
import signal
from pathlib import Path

import psutil
import pytest

from lumiswarm.launch import replay, run
from support import has_begun, own_file, steps_of, trace_of, wait_until

pytestmark = pytest.mark.usefixtures("no_process_left", "forked_swarms")


@pytest.mark.parametrize("adversary", ["random", "fsync"])
def test_lost_and_duplicated_messages_are_applied_exactly_once(adversary):
    result = run(robots=4, adversary=adversary, drop=0.1, duplicate=0.1, seed=1)
    assert (result.verdict, result.check.verdict) == ("gathered", "holds")
    assert min(result.dropped, result.duplicated) > 0


def test_a_robot_that_is_cut_off_comes_back():
    result = run(robots=3, cut=["1@0+1"], seed=1)
    assert (result.verdict, result.dropped > 0) == ("gathered", True)
    assert min(e["t"] for e in trace_of(result.folder)[1] if e.get("robot") == 1) >= 1


HOLDS_ONE_STEP = """
from dataclasses import dataclass
from lumiswarm.world.adversary import Adversary, Stride, parameter
from fractions import Fraction
from pathlib import Path

@dataclass
class Hold(Adversary):
    step: str = parameter("look", "held until robot 0 has been restarted")

    def admit(self, ready, settled):
        if not settled:
            return []
        state = self.swarm.robots[0]
        there = state.step == self.step and self.swarm.cycles and state.at != state.origin
        if not there or self.swarm.restarts[0]:
            return ready
        if 0 not in ready:
            return ready
        Path("held").touch()
        return []

    def stride(self, robot):
        state = self.swarm.robots[robot]
        halfway = Stride(self.point_ahead(robot, Fraction(1, 2)), False)
        return halfway if state.at == state.origin else super().stride(robot)
"""


@pytest.mark.parametrize("step", ["look", "compute", "move"])
def test_a_robot_killed_at_any_point_goes_on_and_the_run_replays(launch_swarm, step):
    Path("hold.py").write_text(HOLDS_ONE_STEP)
    start = [(0, 0), (4, 0)]
    swarm = launch_swarm(start=start, adversary="hold.py:Hold", parameters={"step": step})
    wait_until(Path("held").exists)
    old = swarm.status()["pids"][0]
    os.kill(old, signal.SIGKILL)
    result = swarm.wait()
    assert (result.verdict, result.check.verdict, result.restarts) == ("gathered", "holds", 1)
    own = [event for event in trace_of(swarm.folder)[1] if event.get("robot") == 0]
    restart = next(k for k, event in enumerate(own) if event["event"] == "restart")
    assert own[restart]["pid"] != old
    assert own[restart + 1]["event"] == ("move" if step == "move" else "look")

    again = replay(swarm.folder, processes=step == "compute")
    assert (again.verdict, again.restarts) == ("gathered", 1)
    assert steps_of(again.folder) == steps_of(swarm.folder)


def test_a_robot_that_keeps_dying_ends_the_run_with_its_last_words():
    file = own_file(
        "import os\n@algorithm()\ndef die(view):\n    print('farewell')\n    os._exit(7)\n"
    )
    result = run(algorithm=f"{file}:die", robots=2)
    assert result.verdict == "error"
    assert "exited with status 7" in result.reason
    assert "| farewell" in result.reason
    log = Path(result.reason.split("its log is ")[1].splitlines()[0])
    assert log.read_text() == "farewell\n" * 5


@pytest.mark.parametrize("adversary", ["none", "fsync"])
def test_a_crashed_robots_process_ends_and_the_verdict_names_it(launch_swarm, adversary):
    swarm = launch_swarm(robots=4, crash=["0", "2@1"], adversary=adversary)
    result = swarm.wait()
    assert (result.verdict, result.crashed, result.restarts) == ("stuck", (0, 2), 0)
    assert "r0, r2" in result.reason


def test_sigstop_is_only_asynchrony_even_inside_a_rule(launch_swarm):
    file = own_file(
        "import os, pathlib, signal\n"
        "from lumiswarm.agents.catalog.built_in import GATHER_3\n"
        "@algorithm(colors=tuple('SME'))\n"
        "def pausing(view):\n"
        "    if not pathlib.Path('paused').exists():\n"
        "        pathlib.Path('paused').touch()\n"
        "        os.kill(os.getpid(), signal.SIGSTOP)\n"
        "    return GATHER_3(view)\n"
    )
    swarm = launch_swarm(algorithm=f"{file}:pausing", robots=3, rule_timeout=1)
    wait_until(lambda: has_begun(swarm.folder) or Path("paused").exists())
    robots = list(map(psutil.Process, swarm.status()["pids"]))
    wait_until(lambda: any(robot.status() == psutil.STATUS_STOPPED for robot in robots))
    since = swarm.status()["seconds"]
    wait_until(lambda: swarm.status()["seconds"] > since + 1.5)  # longer than a rule may take
    for robot in robots:
        robot.resume()
    result = swarm.wait()
    assert (result.verdict, result.restarts) == ("gathered", 0)
