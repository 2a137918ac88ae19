"""The check that follows a run finds what a check afterwards finds, and leaves no process."""

import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from lumiswarm.agents import algorithm
from lumiswarm.agents.catalog.built_in import GATHER_3
from lumiswarm.launch import check, run, simulate
from lumiswarm.launch.commands import simulate as simulation
from lumiswarm.launch.results import follower, result
from lumiswarm.launch.swarm import crew
from lumiswarm.world.trace.growing import Replaced, growing
from support import family, in_background, is_alive, own_file, wait_until

pytestmark = pytest.mark.usefixtures("no_process_left")


@pytest.fixture
def checks_here(monkeypatch):
    """Has every run followed, and lists the checks that are made besides."""
    monkeypatch.setattr(simulation, "_LONG_RUN_CPU_SECONDS", 0)
    monkeypatch.setattr(crew, "_LONG_TRACE_BYTES", -1)
    monkeypatch.setattr(follower, "cores", lambda: 2)
    made, check_trace = [], result.check_trace
    monkeypatch.setattr(
        result, "check_trace", lambda *a, **k: made.append(a) or check_trace(*a, **k)
    )
    finding_of = crew.finding_of
    monkeypatch.setattr(crew, "finding_of", lambda *a: made.append(a) or finding_of(*a))
    return made


@algorithm(colors=GATHER_3.colors)
def chatty(view):
    print("looking")
    return GATHER_3(view)


@pytest.mark.parametrize(("drive", "rule"), [(run, "gather-3"), (simulate, chatty)])
def test_it_finds_what_a_check_afterwards_finds(checks_here, drive, rule):
    ended = drive(robots=3, seed=1, algorithm=rule)
    assert (ended.verdict, checks_here) == ("gathered", [])
    assert ended.check == check(ended.folder, algorithm=rule)


@pytest.mark.parametrize("elsewhere", ["os._exit(1)", "return Action('B')"])
def test_a_rule_that_fails_only_in_the_follower_is_checked_here(
    checks_here, elsewhere, files_in_this_process
):
    file = own_file(
        "import os, sys\n@algorithm(colors=('A', 'B'))\ndef rule(view):\n"
        f"    if 'follower' in sys.argv[0]:\n        {elsewhere}\n    return Action()\n"
    )
    ended = simulate(algorithm=str(file), start=[(0, 0), (0, 0)])
    assert (ended.verdict, ended.check.verdict, len(checks_here)) == ("gathered", "holds", 1)


def test_a_loop_that_is_marked_afterwards_is_checked(checks_here, files_in_this_process):
    file = own_file("@algorithm()\ndef swap(view):\n    return Action(to=max(view.others)[0])\n")
    ended = simulate(algorithm=str(file), robots=2, adversary="fsync", rigid=True)
    assert (ended.verdict, ended.check.check) == ("violated", "fair-loop")


def test_a_growing_trace_gives_whole_lines_and_notices_a_replacement():
    path, is_complete = Path("trace"), threading.Event()
    path.write_bytes(b"one\ntw")
    stream = growing(path, is_complete)
    assert stream.readline() == b"one\n"
    with ThreadPoolExecutor() as pool:
        second = pool.submit(stream.readline)
        with path.open("ab") as file:
            file.write(b"o\n")
        assert second.result() == b"two\n"
    is_complete.set()
    assert stream.readline() == b""
    Path("other").write_bytes(path.read_bytes())
    Path("other").replace(path)
    with pytest.raises(Replaced):
        stream.readline()


@pytest.mark.skipif(follower.cores() < 2, reason="with one core nothing follows a run")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_it_ends_with_its_parent(number):
    with in_background("simulate", "--robots", 2000) as launcher:
        (child,) = wait_until(lambda: family(launcher.pid))
        wait_until(lambda: child.num_threads() > 1)
        launcher.send_signal(number)
        output, _ = launcher.communicate()
    assert ("interrupted" in output) == (number == signal.SIGINT)
    wait_until(lambda: not is_alive(child))
