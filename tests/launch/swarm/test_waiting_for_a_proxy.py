import json
import shlex
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from lumiswarm import attach, run, simulate, status
from support import cli, command, in_background, wait_until

pytestmark = pytest.mark.usefixtures("no_process_left", "forked_swarms")


@pytest.mark.parametrize("flags", ["", "--adversary none --scenario stored"])
def test_run_waits_for_the_command_that_it_prints(flags):
    simulate(robots=3, adversary="priority", parameters={"changes": 1}, drop=0.1, out="stored")
    words = ["--robots", 3, "--out", "my swarm", "--wait-for-proxy", "--json", *flags.split()]
    with in_background("run", *words) as first:
        printed = next(line for line in first.stderr if "lumiswarm attach" in line)
        wait_until(lambda: status("my swarm")["joined"] == 3)
        assert (status("my swarm")["state"], status("my swarm")["cycles"]) == ("starting", 0)
        assert cli(*shlex.split(printed)[1:]).returncode == 0
        summary = json.loads(first.communicate()[0])
    assert (summary["verdict"], summary["adversary"]) == ("gathered", "random")


def test_run_waits_in_python_too(caplog):
    with ThreadPoolExecutor() as threads:
        running = threads.submit(run, robots=2, out="r", wait_for_proxy=True, timeout=60)
        wait_until(lambda: "lumiswarm attach r --adversary random" in caplog.text)
        with attach("r", "slow-move"):
            result = running.result()
    assert (result.verdict, result.adversary, result.attached) == ("gathered", "slow-move", ())


@pytest.mark.parametrize(
    ("given", "for_attach"),
    [
        ("--adversary stale-look", "--adversary"),
        ("--scheduler ssync", "--adversary"),
        ("--set mean=1", "--set"),
        ("--drop 0.1", "--drop"),
    ],
)
def test_what_is_for_the_proxy_is_sent_to_attach(given, for_attach):
    done = command("run", "--wait-for-proxy", *given.split())
    assert done.returncode == 2 and f"give {for_attach} to `lumiswarm attach`" in done.stderr
    assert not list(Path().iterdir())


def test_start_with_a_proxy_of_its_own_runs_and_says_that_it_did_not_wait(launch_swarm):
    result = launch_swarm(robots=2, wait_for_proxy=True).wait()
    assert result.ok and 'add adversary="none"' in result.warnings[0]


def test_a_waiting_swarm_has_begun_when_attach_returns(launch_swarm):
    swarm = launch_swarm(robots=8, adversary="none", wait_for_proxy=True)
    swarm.attach(hold=[0])
    assert swarm.status()["state"] == "running" and all(swarm.status()["pids"])


def test_a_declared_scheduler_picks_the_adversary_to_attach_and_brings_no_warning():
    said = command("run", "--algorithm", "two-colors", "--wait-for-proxy", "--timeout", 0.1).stderr
    assert "--adversary ssync\n" in said and "warning" not in said
