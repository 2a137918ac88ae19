import json
import os
import re
import shlex
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from lumiswarm import GATHERED, InputError, play, run, status
from support import command, in_background, in_soak, own_file, steps_of, wait_until

pytestmark = pytest.mark.usefixtures("no_process_left", "forked_swarms")
SMALL = {"robots": 3, "seed": 1}
# Under every schedule robot 1 moves first, and the lights go round before there is a line.
INSIDE = {"start": [(0, 0), (4, 2), (12, 0), (3, 7)], "seed": 1}


def some_m(robots):
    return any(color == "M" for _, color in robots)


def all_e(robots):
    return all(robot.color == "E" for robot in robots)


def after_steps(count):
    asked = iter(range(count, -1, -1))  # once at the start, and once after each step
    return lambda robots: next(asked) == 0


def in_full(robots):
    return [(each.at, each.color, each.step, each.origin, each.target) for each in robots]


def test_robots_are_those_of_a_game_at_the_same_line_and_status_agrees(launch_swarm):
    swarm = launch_swarm(**INSIDE, pause_when=lambda robots: robots[1].step == "move")
    found = swarm.wait_until(lambda robots: robots[1].step == "move")
    assert in_full(swarm.robots) == in_full(found) == list(play(swarm.folder).robots)
    shown = json.loads(command("status", swarm.folder, "--json").stdout)
    assert shown["places"] == [[str(at.x), str(at.y)] for at, _ in found]
    assert shown["lights"] == [color for _, color in found]
    assert (shown["steps"][1], shown["state"]) == ("move", "paused")
    assert command("status", swarm.folder).stdout.startswith("paused at ")
    swarm.resume()
    result = swarm.wait()
    assert {at for at, _ in swarm.robots} == {result.point} and GATHERED.holds(swarm.robots)


def test_robots_stand_at_their_start_before_the_run_begins(launch_swarm):
    swarm = launch_swarm(start=[(0, 0), (1, 2)], adversary="none", wait_for_proxy=True)
    assert swarm.robots == swarm.wait_until(lambda robots: True) == (((0, 0), "S"), ((1, 2), "S"))


def test_every_state_is_seen_even_after_the_end_and_a_failed_wait_skips_none(launch_swarm):
    swarm, seen = launch_swarm(**INSIDE), []
    swarm.wait()
    first = swarm.wait_until(some_m)
    assert [color for _, color in first].count("M") == 1
    with pytest.raises(TimeoutError, match="the run has ended gathered"):
        swarm.wait_until(lambda robots: bool(seen.append(robots)))
    steps = steps_of(swarm.folder)
    assert len(seen) == len(steps) - [step.get("color") for step in steps].index("M")
    assert in_full(swarm.wait_until(some_m)) == in_full(seen[0]) == in_full(first)
    swarm.wait_until(all_e)
    assert swarm.wait_until(some_m) != first


def test_a_failed_wait_says_how_the_swarm_stood_and_how_to_repeat_it(launch_swarm):
    swarm = launch_swarm(start=[(0, 0), (8, 0)], adversary="none", wait_for_proxy=True)
    swarm.attach(hold=[1]).hold(1)
    with pytest.raises(TimeoutError) as failed:
        swarm.wait_until(all_e, timeout=0.05)
    head, _, row, again = str(failed.value).split("\n  ")
    assert re.fullmatch("all_e did not hold within 0.05 s; .* running .* robot 1 held", head)
    assert row == "r1: S at (8, 0), next: look"
    swarm.stop()
    assert command(*shlex.split(again)[3:]).stdout.startswith("undecided")


@pytest.mark.parametrize(
    "options",
    [
        {"adversary": "none"},
        {"adversary": "fsync", "duplicate": 0.3},
        {"adversary": "lc-atomic", "byzantine": [2]},
        *in_soak({"adversary": "cm-atomic", "drop": 0.1}, {"adversary": "ssync"}),
    ],
    ids=str,
)
def test_a_swarm_can_be_taken_on_step_by_step(launch_swarm, options):
    def changes():
        lines = (swarm.folder / "trace.jsonl").read_text()
        return len(re.findall('"event":"(?:look|compute|move|pose)"', lines))

    swarm = launch_swarm(**SMALL, **options, pause_when=after_steps(1))
    for count in range(1, 15):
        wait_until(lambda: swarm.status()["state"] == "paused")
        assert changes() == count
        swarm.pause_when(after_steps(1))
        swarm.resume()
    assert swarm.stop().check.verdict != "violated"


def test_a_wait_for_a_pause_is_not_answered_by_a_state_from_before_it_was_set(launch_swarm):
    def all_s(robots):
        return all(robot.color == "S" for robot in robots)

    swarm = launch_swarm(**INSIDE, pause_when=some_m)
    wait_until(lambda: swarm.status()["state"] == "paused")
    swarm.pause_when(all_s)
    assert swarm.wait_until(lambda robots: True) != swarm.robots  # other waits lose nothing
    with pytest.raises(TimeoutError):
        swarm.wait_until(all_s, timeout=0.1)
    swarm.resume()
    assert in_full(swarm.wait_until(all_s)) == in_full(swarm.robots)
    assert swarm.status()["state"] == "paused"


def test_a_pause_changes_nothing_of_a_lock_step_run(launch_swarm):
    options = {"start": [(0, 0), (0, 0), (9, 0)], "seed": 1, "delta": 1, "max_cycles": 24}
    plain, swarm = (
        launch_swarm(**options, adversary="fsync", parameters={"stop": 1}, pause_when=when)
        for when in (None, after_steps(2))
    )
    while wait_until(lambda: {swarm.status()["state"]} & {"paused", "ended"}) == {"paused"}:
        swarm.pause_when(after_steps(3))
        swarm.resume()
    assert steps_of(swarm.folder) == steps_of(plain.wait().folder)
    assert swarm.wait().moves_cut_short > 0


@pytest.mark.parametrize("adversary", ["fsync", "lc-atomic", *in_soak("cm-atomic", "ssync")])
@pytest.mark.parametrize("steps", [1, 4, *in_soak(2, 3, 5, 6, 7, 8)])
def test_a_hold_and_a_kill_within_a_batch_keep_to_the_scheduler(launch_swarm, adversary, steps):
    swarm = launch_swarm(**SMALL, adversary=adversary, pause_when=after_steps(steps))
    wait_until(lambda: swarm.status()["state"] == "paused")
    swarm.kill(1)
    swarm.proxy.hold(2)
    swarm.proxy.set(stop=0.5)  # the strategy forgets which round it was in
    before = in_full(swarm.robots)[2]
    swarm.resume()
    swarm.proxy.hold(0)  # a round trip, in which robot 2 would have stepped
    assert in_full(swarm.robots)[2] == before
    for robot in (0, 2):
        swarm.proxy.release(robot)
    result = swarm.wait()
    assert (result.verdict, result.check.verdict, result.restarts) == ("gathered", "holds", 1)


def test_a_pause_outlasts_the_timeout(launch_swarm):
    swarm = launch_swarm(**SMALL, timeout=0.2, pause_when=lambda robots: True)
    swarm.kill(0)
    time.sleep(0.3)
    assert (swarm.status()["state"], swarm.status()["seconds"]) == ("paused", 0)


def test_one_thread_steers_while_another_waits(launch_swarm):
    swarm = launch_swarm(**SMALL, pause_when=some_m)
    with ThreadPoolExecutor() as threads:
        waiting = threads.submit(swarm.wait)
        swarm.wait_until(some_m)
        swarm.kill(0)
        swarm.resume()
        assert swarm.wait() is waiting.result()
    assert (swarm.wait().verdict, swarm.wait().restarts) == ("gathered", 1)


def test_a_swarm_that_is_never_resumed_does_not_hang_its_test(launch_swarm):
    result = launch_swarm(**SMALL, timeout=0.2, pause_when=lambda robots: True).wait()
    assert (result.verdict, result.cycles) == ("undecided", 0) and "never resumed" in result.reason


@pytest.mark.parametrize("adversary", ["none", "random"])
def test_a_swarm_is_paused_by_hand_and_stops_cleanly(launch_swarm, adversary):
    swarm = launch_swarm(**SMALL, adversary=adversary, pace=0.05)
    swarm.wait_until(some_m)
    swarm.pause()
    before = in_full(swarm.robots), steps_of(swarm.folder)
    result = swarm.stop()
    assert (in_full(swarm.robots), steps_of(swarm.folder)) == before
    assert (result.reason, result.check.events) == ("stopped on request", len(before[1]))
    swarm.pause(), swarm.resume(), swarm.pause_when(some_m)  # too late, which is no mistake
    assert swarm.status() == status(swarm.folder) and swarm.status()["state"] == "ended"


def test_status_tells_of_an_end_that_nobody_has_waited_for(launch_swarm):
    swarm = launch_swarm(robots=2, rigid=True)
    assert wait_until(lambda: swarm.status().get("verdict")) == "gathered"
    for too_late in (lambda: swarm.kill(0), swarm.attach):
        with pytest.raises(InputError, match="the run has ended gathered"):
            too_late()


def test_a_robot_can_be_killed_again_and_again(launch_swarm):
    swarm, pids = launch_swarm(**SMALL, adversary="none", pause_when=some_m), set()
    swarm.wait_until(some_m)
    for _ in range(6):
        swarm.kill(0)
        pids.add(swarm.status()["pids"][0])
    swarm.resume()
    assert (swarm.wait().verdict, swarm.wait().restarts, len(pids)) == ("gathered", 6, 6)


def test_bad_arguments_are_named_and_harm_nothing(launch_swarm):
    lock = threading.Lock()
    for bad, words in [(3, "needs a function"), (lambda robots: lock.locked(), "cannot be sent")]:
        with pytest.raises(InputError, match=words):
            launch_swarm(pause_when=bad)
    with pytest.raises(InputError, match="use start"):
        run(pause_when=some_m, timeout=1)
    assert not list(Path().iterdir())
    swarm = launch_swarm(robots=4, crash=[1], byzantine=[2], pace=10)
    for call, words in [
        *((lambda r=r: swarm.kill(r), "there is no robot") for r in (4, -1, "0", 0.5, True)),
        *((lambda r=r: swarm.kill(r), "has no process") for r in (1, 2)),
        (lambda: launch_swarm(robots=2, external=[1]).kill(1), "external"),
        (lambda: swarm.wait_until(GATHERED), "pass its `holds`"),
        (lambda: swarm.pause_when(None), "needs a function"),
        (lambda: swarm.wait_until(some_m, timeout=-1), "timeout: needs a number above 0"),
        (lambda: swarm.wait_until(lambda robots: (False for _ in robots)), r"any\(...\) missing"),
    ]:
        with pytest.raises(InputError, match=words):
            call()
    with pytest.raises(IndexError):
        swarm.wait_until(lambda robots: robots[4].color == "M")
    assert swarm.status()["state"] == "running"


@pytest.mark.parametrize(
    ("mishap", "words"),
    [
        (lambda: 1 / 0, "pause_when raised ZeroDivisionError"),
        (lambda: time.sleep(600), "pause_when did not return within 0.2 s"),
        *in_soak((lambda: sum(range(10**15)), "did not return within 0.2 s")),
        (lambda: os._exit(7), "exited with status 7"),
    ],
)
def test_a_condition_that_fails_ends_the_run_as_an_error(launch_swarm, mishap, words):
    swarm = launch_swarm(**SMALL, rule_timeout=0.2, pause_when=lambda r: some_m(r) and mishap())
    with pytest.raises(TimeoutError, match=f"the run has ended error: .*{words}"):
        swarm.wait_until(all_e)


def test_a_condition_that_fails_at_the_start_starts_nothing(launch_swarm):
    with pytest.raises(InputError, match=r"(?s)pause_when raised IndexError.*robots\[3\]"):
        launch_swarm(**SMALL, pause_when=lambda robots: robots[3].color == "M")


def test_a_wait_whose_predicate_hangs_is_broken_off(launch_swarm):
    with pytest.raises(InputError, match="the predicate did not return within"):
        launch_swarm(**SMALL, rule_timeout=0.2).wait_until(lambda robots: time.sleep(600))


def test_a_condition_and_an_algorithms_file_each_keep_their_own_helper(launch_swarm, monkeypatch):
    for folder, color in (("rules", "B"), ("checks", "C")):
        Path(folder).mkdir()
        Path(folder, "helper.py").write_text(f"def color():\n    return {color!r}\n")
    file = own_file(
        "@algorithm(colors=tuple('ABCD'))\ndef count(view):\n    import helper\n"
        "    return Action({'A': helper.color(), 'B': 'C'}.get(view.color, 'D'))\n",
        "rules/count.py",
    )
    monkeypatch.syspath_prepend("checks")
    import helper

    def shows_it(robots):
        return robots[0].color == helper.color()

    swarm = launch_swarm(algorithm=file, robots=1, pause_when=shows_it)
    assert swarm.wait_until(shows_it) == swarm.robots and swarm.status()["state"] == "paused"
    swarm.resume()
    assert (swarm.wait().verdict, swarm.wait().check.verdict) == ("gathered", "holds")


def test_the_prompt_of_attach_pauses_and_resumes_and_its_pause_ends_with_it(launch_swarm):
    swarm = launch_swarm(**SMALL, adversary="none", wait_for_proxy=True)
    with in_background("attach", swarm.folder, "--hold", 1) as terminal:
        terminal.stdout.readline()
        for line, state in [("pause", "paused"), ("resume", "running"), ("pause", "paused")]:
            print(line, file=terminal.stdin, flush=True)
            assert terminal.stdout.readline() == f"{line}d\n"
            assert swarm.status()["state"] == state
        terminal.communicate("detach\n")
    assert swarm.wait().verdict == "gathered"


def test_the_pause_of_a_prompt_that_is_killed_ends(launch_swarm):
    swarm = launch_swarm(**SMALL, adversary="none", wait_for_proxy=True, timeout=20)
    with in_background("attach", swarm.folder, "--hold", 1) as terminal:
        terminal.stdout.readline()
        print("pause", file=terminal.stdin, flush=True)
        assert terminal.stdout.readline() == "paused\n"
        terminal.kill()
    wait_until(lambda: swarm.status()["state"] != "paused")
    assert swarm.wait().verdict == "gathered"


def test_a_prompt_that_leaves_does_not_end_the_launchers_pause(launch_swarm):
    swarm = launch_swarm(**INSIDE, adversary="none", pause_when=some_m)
    swarm.wait_until(some_m)
    with in_background("attach", swarm.folder) as terminal:
        assert "paused\n" in terminal.communicate("pause\ndetach\n")[0]
    wait_until(lambda: swarm.status().get("proxy_pid") is None)
    assert swarm.status()["state"] == "paused"
