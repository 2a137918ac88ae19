"""The live commands, when no folder is named."""

import json
import shutil
from pathlib import Path

import pytest

from lumiswarm import InputError, attach, simulate, start, status, stop
from support import command, helper, is_alive, wait_until

pytestmark = pytest.mark.usefixtures("no_process_left")
WAITING = {"robots": 1, "external": [0], "adversary": "none"}


def test_the_one_live_swarm_is_taken_and_several_are_listed():
    with start(**WAITING) as first:
        with start(out="my swarm", **WAITING) as second:
            for name in ("attach", "status", "stop", "robots"):
                done = command(name)
                listed = [line.strip() for line in done.stderr.splitlines()[1:]]
                assert (done.returncode, listed) == (2, ["'my swarm'", str(first.folder)])
            first.stop()
            simulate(robots=2)  # runs/latest now leads to a run that is over
            assert json.loads(command("status", "--json").stdout)["state"] == "starting"
            assert "using the live swarm, my swarm" in command("stop").stderr
            assert second.wait().reason == "stopped on request"
        assert command("status").stdout.startswith("ended gathered")
        assert "no swarm is running here" in command("attach").stderr


def test_python_finds_it_too():
    with start(robots=2, adversary="none", wait_for_proxy=True) as swarm, attach() as proxy:
        assert swarm.wait().adversary == "random"
        assert proxy.wait(60)
    with start(**WAITING) as swarm:
        assert status()["state"] == "starting"
        stop()
        assert swarm.wait().verdict == "undecided"
    with pytest.raises(InputError, match="no swarm is running here"):
        status()


def test_a_paused_world_is_live_and_a_killed_one_or_a_copy_is_not():
    with start(out="r", **WAITING):
        shutil.copytree("r", "copy")
        world = helper("world")
        with start(out="other", **WAITING):
            world.suspend()
            assert "2 swarms" in command("stop").stderr
            world.kill()
            wait_until(lambda: not is_alive(world))
            assert Path("r/connection.json").exists()
            assert "using the live swarm, other" in command("status").stderr
