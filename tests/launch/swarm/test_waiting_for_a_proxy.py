import json
import shlex
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from lumiswarm import Action, algorithm, attach, run, simulate, status
from support import cli, command, in_background, trace_of, wait_until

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


def one_color(robots):
    return len({color for _, color in robots}) == 1


@algorithm(robots=2, colors=("A", "B"), scheduler="fsync", needs_rigid=True, invariants=[one_color])
def in_step(view):
    ((other, _),) = view.others
    return Action("B", other / 2)


@algorithm(robots=2, scheduler="central", needs_rigid=True)
def swapping(view):
    ((other, _),) = view.others
    return Action(to=other)


@pytest.mark.parametrize(
    ("options", "verdict"),
    [
        ({"algorithm": in_step}, "gathered"),
        ({"algorithm": in_step, "check": False}, "gathered"),
        ({"algorithm": swapping, "max_cycles": 1600}, "violated"),  # only if known to be steady
        ({"robots": 3, "byzantine": [2], "max_cycles": 20}, "undecided"),
    ],
)
def test_attaching_gives_the_run_that_starting_with_the_adversary_gives(
    launch_swarm, options, verdict
):
    def told(result):
        header, events = trace_of(result.folder)
        facts = result.verdict, result.reason, result.broken_assumptions, result.stale_computes
        return header["scheduler"], [event | {"t": 0} for event in events], facts

    started = launch_swarm(seed=1, adversary="fsync", **options).wait()
    swarm = launch_swarm(seed=1, adversary="none", wait_for_proxy=True, **options)
    swarm.attach("fsync", progress=(counts := []).append)
    assert told(swarm.wait()) == told(started)
    assert not any(each["stale_computes"] for each in counts)
    assert started.verdict == verdict and set(swarm.wait().warnings) <= set(started.warnings)
