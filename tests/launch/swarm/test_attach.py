import json
import signal

import psutil
import pytest

from lumiswarm.launch import attach, status, stop
from lumiswarm.world import InputError
from support import cli, command, has_begun, in_background, steps_of, trace_of, wait_until

pytestmark = pytest.mark.usefixtures("no_process_left", "forked_swarms")
FROZEN = {"mean": 1000}


def notes(folder):
    events = trace_of(folder)[1]
    return [(e["event"], e.get("adversary")) for e in events if e["event"] in ("attach", "detach")]


def shows(color):
    return lambda robots: any(robot.color == color for robot in robots)


@pytest.fixture
def swarm_under_way(launch_swarm):
    swarm = launch_swarm(robots=4, seed=1, adversary="none", pause_when=shows("M"))
    swarm.wait_until(shows("M"))
    return swarm


def rests(swarm, robots):
    return wait_until(lambda: swarm.status()["resting"] == robots)


def test_a_proxy_goes_in_front_of_a_running_swarm_and_is_replaced(swarm_under_way):
    swarm = swarm_under_way
    with attach(swarm.folder, "stale-look") as first, attach(swarm.folder, "fsync"):
        assert "another proxy" in first.wait(60)
        assert status(swarm.folder)["adversary"] == "fsync"
        swarm.pause_when(shows("E"))
        swarm.resume()
        swarm.wait_until(shows("E"))
    wait_until(lambda: swarm.status()["adversary"] is None)
    stop(swarm.folder)
    assert notes(swarm.folder) == [
        ("attach", "stale-look"),
        ("detach", None),
        ("attach", "fsync"),
        ("detach", None),
    ]
    assert (swarm.wait().adversary, swarm.wait().attached) == ("none", ("stale-look", "fsync"))
    assert (swarm.wait().verdict, status(swarm.folder)["state"]) == ("undecided", "ended")


@pytest.mark.parametrize("own", [True, False], ids=["the run's own", "attached"])
def test_robots_go_back_to_the_world_when_the_proxy_is_killed(launch_swarm, own):
    swarm = launch_swarm(robots=5, parameters={"compute-reply": 1000})
    wait_until(lambda: has_begun(swarm.folder))
    proxy = swarm.proxy if own else swarm.attach("random", parameters=FROZEN)
    psutil.Process(proxy.pid).kill()
    result = swarm.wait()
    assert (result.verdict, result.check.verdict) == ("gathered", "holds")
    assert (notes(swarm.folder)[-1], result.proxies_lost) == (("detach", None), 1)


def test_a_proxy_attached_before_the_start_replaces_the_runs_own(launch_swarm):
    swarm = launch_swarm(robots=3, adversary="fsync", external=[2])
    swarm.attach("slow-move")
    wait_until(lambda: swarm.status()["adversary"] == "slow-move")
    assert cli("robots", swarm.folder, "--ids", 2).returncode == 0
    result = swarm.wait()
    assert (result.verdict, result.check.verdict, result.proxies_lost) == ("gathered", "holds", 0)
    assert [note for note in notes(swarm.folder) if note[0] == "attach"][-1] == (
        "attach",
        "slow-move",
    )


def test_a_held_robot_takes_no_step_until_released_and_delays_change_live(launch_swarm):
    swarm = launch_swarm(robots=4, seed=1, delta="1/1000", adversary="none", wait_for_proxy=True)
    proxy = swarm.attach("minimal-move")
    proxy.hold(2)
    wait_until(lambda: swarm.status()["held"] == [2])
    rests(swarm, 3)
    with pytest.raises(InputError, match="did you mean 'mean'"):
        proxy.set(maen=1)
    with pytest.raises(InputError, match="no robot 4"):
        proxy.hold(4)
    proxy.set(stop=0, mean=0)
    proxy.release(2)
    assert swarm.wait().verdict == "gathered"
    events = trace_of(swarm.folder)[1]
    held, released = ([e["event"] for e in events].index(kind) for kind in ("hold", "release"))
    assert all(event["robot"] != 2 for event in events[held + 1 : released])


def test_the_same_from_a_second_terminal(swarm_under_way):
    swarm = swarm_under_way
    with in_background("attach", swarm.folder, "--adversary", "straggler") as terminal:
        assert terminal.stdout.readline().startswith("attached")
        for line, answer in [
            ("hold 1", "robot 1 held"),
            ("nonsense\nset mean=0.01", "set mean=0.01"),
        ]:
            print(line, file=terminal.stdin, flush=True)
            assert terminal.stdout.readline().strip() == answer
        wait_until(lambda: swarm.status()["held"])
        shown = json.loads(command("status", swarm.folder, "--json").stdout)
        assert (shown["adversary"], shown["held"]) == ("straggler", [1])
        terminal.send_signal(signal.SIGINT)
        out, err = terminal.communicate()
    assert (terminal.returncode, out) == (0, "detached\n")
    assert "the commands are" in err
    wait_until(lambda: swarm.status()["adversary"] is None)
    assert command("stop", swarm.folder).returncode == 0
    assert swarm.wait().reason == "stopped on request"
    assert "no swarm is running" in command("attach", swarm.folder).stderr


def test_pace_spaces_each_robots_steps(launch_swarm):
    swarm = launch_swarm(robots=2, rigid=True, adversary="none", pace=0.05)
    assert swarm.wait().verdict == "gathered"
    assert trace_of(swarm.folder)[1][-1]["t"] >= 0.05 * sum(
        s["robot"] == 0 for s in steps_of(swarm.folder)
    )


def test_the_proxy_tells_what_it_does_and_agrees_with_the_world(launch_swarm):
    swarm, told = launch_swarm(robots=4, seed=1, adversary="none", wait_for_proxy=True), []
    swarm.attach("stale-look", duplicate=0.1, progress=told.append)
    result, last = swarm.wait(), told[-1]
    holds = [event for event in trace_of(swarm.folder)[1] if event["event"] == "hold"]
    assert last["delays"] > 0 and last["holds"] == len(holds) > 0
    assert last["duplicated"] >= result.duplicated > 0
    for figure in ("stale_computes", "looks_mid_move", "moves_cut_short"):
        assert last[figure] == getattr(result, figure)


def test_a_proxy_counts_no_compute_whose_look_came_before_it(launch_swarm):
    swarm, told = launch_swarm(robots=1, parameters={"compute-request": 1000}), []
    wait_until(lambda: b'"look"' in (swarm.folder / "trace.jsonl").read_bytes())
    swarm.attach("random", progress=told.append)
    assert swarm.wait().stale_computes == told[-1]["stale_computes"] == 0


def test_a_robot_can_be_held_from_the_first_moment(launch_swarm):
    swarm = launch_swarm(robots=3, seed=1, adversary="none", wait_for_proxy=True)
    assert "no robot 3" in command("attach", swarm.folder, "--hold", 3).stderr
    with in_background("attach", swarm.folder, "--hold", 1) as terminal:
        assert "1 hold, " in next(line for line in terminal.stderr if "holding r1" in line)
        rests(swarm, 2)
        assert f"r1={swarm.status()['pids'][1]}" in command("status", swarm.folder).stdout
        terminal.communicate("release 1")
    assert swarm.wait().verdict == "gathered"
    own = [event["event"] for event in trace_of(swarm.folder)[1] if event.get("robot") == 1]
    assert own[:3] == ["hold", "release", "look"]


@pytest.mark.parametrize("slow", ["mean", "look_reply", "compute_reply", "move_request"])
def test_a_new_delay_holds_for_messages_that_are_being_delayed(launch_swarm, slow):
    swarm, told = launch_swarm(robots=3, seed=1, adversary="none", wait_for_proxy=True), []
    proxy = swarm.attach("random", parameters={"mean": 0, slow: 10**6}, progress=told.append)
    wait_until(lambda: proxy.wait(0.01) or (told and told[-1]["delays"]))
    proxy.set(**{slow: 0})
    assert swarm.wait().verdict == "gathered"
