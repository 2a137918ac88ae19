import runpy
import shlex
import sys
from types import SimpleNamespace

import psutil
import pytest

from support import ROOT, command, trace_of

USERS_TESTS = """
import gc
import psutil

def test_gathers_under_stale_looks(launch_swarm):
    swarm = launch_swarm(robots=3, adversary="none", wait_for_proxy=True)
    swarm.attach("stale-look")
    assert swarm.wait().point == swarm.robots[0].at

def test_no_trace_is_still_open():
    gc.collect()
    assert not [file for file in psutil.Process().open_files() if "trace.jsonl" in file.path]

def test_gives_up_half_way(launch_swarm):
    launch_swarm(robots=3, pace=10)
    raise RuntimeError

def test_expects_too_much(launch_swarm):
    assert launch_swarm(robots=3, crash=[0, 1]).wait().ok
"""


def test_the_fixture_cleans_up_and_a_failure_prints_how_to_repeat_it(pytester):
    pytester.makepyfile(USERS_TESTS)
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(passed=2, failed=2)
    commands = [line for line in result.outlines if line.startswith("lumiswarm replay ")]
    assert len(commands) == 2
    assert command(*shlex.split(commands[1])[1:]).stdout.startswith("stuck")
    abandoned = shlex.split(commands[0])[2]
    header, events = trace_of(abandoned)
    assert events[-1]["reason"] == "stopped on request"
    assert not any(psutil.pid_exists(robot["pid"]) for robot in header["robots"] if "pid" in robot)


def test_the_plugin_loads_with_what_pytest_6_and_pluggy_1_0_offer(monkeypatch):
    def hookimpl(hookwrapper=False, optionalhook=False, tryfirst=False, trylast=False):
        return pytest.hookimpl(hookwrapper=hookwrapper)

    old = SimpleNamespace(fixture=pytest.fixture, hookimpl=hookimpl)
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "pytest", old)
        plugin = runpy.run_path(str(ROOT / "launch" / "pytest_plugin.py"))
    assert plugin["pytest_runtest_makereport"].pytest_impl["hookwrapper"]
