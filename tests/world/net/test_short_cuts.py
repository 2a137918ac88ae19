"""A Look that carries a Compute, and a Look that waits while its robot is idle.

The world and the proxy are the real ones, joined without sockets and run on a clock of the test's.
"""

import json
from dataclasses import dataclass, replace

import pytest

from lumiswarm.agents.catalog.built_in import GATHER_3
from lumiswarm.agents.robot.body import Body
from lumiswarm.agents.robot.process import live
from lumiswarm.launch.options.experiment import prepare
from lumiswarm.launch.options.scenario import resolve
from lumiswarm.world.adversary import Adversary, Stride
from lumiswarm.world.adversary.faults import Faults
from lumiswarm.world.adversary.relay import Relay
from lumiswarm.world.net.connection import Connection
from lumiswarm.world.net.idle_looks import may_wait
from lumiswarm.world.net.protocol import pack, unpack
from lumiswarm.world.net.server import Server
from lumiswarm.world.trace.live_run import LiveRun
from lumiswarm.world.trace.writer import TraceWriter

TRIANGLE = [(0, 0), (8, 0), (0, 8)]
ALL_S, S_AND_M, S_AND_E = [["S"], False], [["S", "M"], False], [["S", "E"], False]
PROXY = b"proxy"


def plan_of(**options):
    return prepare(resolve({"start": TRIANGLE, "adversary": "none", **options}), "run").plan


class Net:
    """Three robots that have been welcomed. Each is its own peer, and `inbox` has its mail."""

    def __init__(self, adversary=None, faults=None):
        self.live_run = LiveRun(plan_of(), TraceWriter(None), None)
        connection = Connection("ipc://x", "gather-3", None, ("a", "b", "c"), "k", None, None, None)
        self.server = Server(self.live_run, self, connection, timeout=9, pace=0, awaits_proxy=False)
        self.inbox = {robot: [] for robot in range(3)}
        self.relay, self.now = None, 0.0
        for robot in range(3):
            self.hello(robot, "first")
        self.take()
        if adversary:
            self.attach(adversary, faults)

    def send(self, peer, frame):
        message = unpack(frame)
        if peer != PROXY:
            self.inbox[peer[0]].append(message)
        elif message["op"] == "attached":
            self.relay = Relay(message, *self.strategy)
        elif message["op"] == "news":
            self.relay.from_world(message, self.now)
        return True

    def control(self, op, **fields):
        self.server._answer(PROXY, pack({"v": 1, "op": op, "token": "k", **fields}))

    def resume(self):
        self.control("resume")
        while self.server._put_off:
            self.server._answer(*self.server._put_off.popleft())
        self.run_until(self.now)

    def attach(self, adversary, faults=None):
        self.strategy, self.relay = (adversary, faults or Faults()), None
        self.control("attach", adversary="none", route={"endpoint": "ipc://y", "resend": [1, 1]})
        self.take()

    def detach(self):
        self.control("detach")
        self.relay = None
        self.take()

    def hello(self, robot, life):
        self.server._answer(bytes([robot]), pack(self.signed(robot, op="hello", life=life)))

    def signed(self, robot, **fields):
        return {"v": 1, "robot": robot, "token": "abc"[robot], **fields}

    def ask(self, robot, seq, op="look", **fields):
        request = self.signed(robot, op=op, seq=seq, **fields)
        if self.relay:
            self.relay.from_robot(robot, bytes([robot]), pack(request), request, self.now)
        else:
            self.server._answer(bytes([robot]), pack(request))
        self.run_until(self.now)

    def run_until(self, now):
        self.now = now
        for _ in range(6 if self.relay else 0):
            self.control("relay", **self.relay.next_batch(now))
            for peer, reply in self.relay.due_replies(now):
                self.send(peer, reply)

    def take(self):
        """Who has been sent what since the last time: a reply's number, or an error's name."""
        mail, self.inbox = self.inbox, {robot: [] for robot in range(3)}
        return {(r, m.get("error") or m.get("seq")) for r in mail for m in mail[r]}

    def steps(self, robot):
        events = map(json.loads, self.live_run.trace.lines)
        return [event["event"] for event in events if event.get("robot") == robot]


@pytest.fixture(params=["direct", "proxy", "duplicating proxy"])
def net(request):
    faults = Faults(duplicate=1) if "duplicating" in request.param else None
    return Net(None if request.param == "direct" else Adversary(), faults)


def test_both_steps_are_applied_once_however_often_they_are_sent(net):
    net.ask(0, 1)
    for _ in range(3):
        net.ask(0, 3, compute={"color": "M"})
    assert net.inbox[0][-1]["color"] == "M"
    assert (net.take(), net.steps(0)) == ({(0, 1), (0, 3)}, ["look", "compute", "look"])


@pytest.mark.parametrize(
    ("seq", "compute", "error"),
    [
        (3, {"color": "Z"}, "illegal"),
        (3, {}, "malformed"),
        (3, "M", "malformed"),
        (3.0, {"color": "M"}, "malformed"),
        (3, {"color": "M", "to": ["1", "1"]}, "malformed"),
        (2, {"color": "M"}, "out-of-turn"),
        (4, {"color": "M"}, "sequence"),
    ],
)
def test_a_bad_request_takes_neither_step(net, seq, compute, error):
    net.ask(0, 1)
    net.ask(0, seq, compute=compute)
    net.ask(1, 2, compute={"color": "M"})
    assert net.take() == {(0, 1), (0, error), (1, "out-of-turn")}
    assert (net.steps(0), net.steps(1)) == (["look"], [])


def test_a_look_waits_exactly_while_the_sight_is_one_of_its_idle_ones(net):
    for robot in range(3):
        net.ask(robot, 1)
    net.take()
    net.ask(0, 3, compute={"color": "M"}, idle=[S_AND_M])
    net.ask(1, 3, compute={"color": "M"}, idle=[S_AND_M, [["M"], False]])
    assert (net.take(), net.steps(0)) == (set(), ["look", "compute"])
    net.ask(2, 3, compute={"color": "M"}, idle=[[["M"], True]])
    assert net.take() == {(0, 3), (2, 3)}


@pytest.mark.parametrize("idle", [None, 7, "S", {"S": False}, [7], [ALL_S] * 1000])
def test_an_idle_that_makes_no_sense_holds_nothing_up(net, idle):
    net.ask(0, 1, idle=idle)
    assert net.take() == {(0, 1)}


def test_nobody_rests_on_its_word(net):
    for robot in range(3):
        assert net.take() == set()
        net.ask(robot, 1, idle=[ALL_S])
    assert (net.take(), net.live_run.referee.resting) == ({(0, 1), (1, 1), (2, 1)}, set())
    for robot in range(3):
        net.ask(robot, 3, compute={"color": "S"}, idle=[ALL_S])
    assert (net.take(), net.live_run.referee.is_at_rest) == (set(), True)


def test_an_idle_robot_is_not_left_out_for_ever(net):
    net.ask(0, 1, idle=[ALL_S, S_AND_M, S_AND_E])
    net.ask(1, 1)
    for cycle in range(1, 60):
        net.ask(1, 2 * cycle + 1, compute={"color": "ME"[cycle % 2]})
        assert net.steps(0) == (["look"] if cycle >= 48 else [])


@pytest.mark.parametrize("change", ["attach", "detach", "restart"])
@pytest.mark.parametrize("is_applied", [False, True])
def test_a_change_between_the_two_steps_repeats_neither(change, is_applied):
    net = Net(Slow("compute", "reply" if is_applied else "request"))
    net.ask(0, 1)
    net.ask(0, 3, compute={"color": "M"})
    if change == "restart":
        net.hello(0, "second")
    else:
        net.attach(Adversary()) if change == "attach" else net.detach()
    net.ask(0, 3, compute={"color": "M"})
    net.run_until(2)
    before = ["look", "compute"][: 1 + is_applied]
    assert net.steps(0) == (
        [*before, "restart"] if change == "restart" else ["look", "compute", "look"]
    )


@dataclass
class Slow(Adversary):
    step: str
    direction: str

    def delay(self, robot, step, direction):
        return float((step, direction) == (self.step, self.direction))


@pytest.mark.parametrize(
    ("slow", "taken"),
    [(Slow("compute", "request"), 1), (Slow("compute", "reply"), 2), (Slow("look", "request"), 2)],
)
def test_the_adversary_delays_each_step_by_itself(slow, taken):
    net = Net(slow)
    net.ask(0, 1)
    net.run_until(1)
    net.ask(0, 3, compute={"color": "M"})
    net.run_until(1.9)
    net.ask(0, 3, compute={"color": "M"})
    assert len(net.steps(0)) == taken
    net.run_until(2)
    assert net.steps(0) == ["look", "compute", "look"]


def test_idle_robots_see_a_move_on_its_way():
    class Pausing(Adversary):
        def stride(self, robot):
            return Stride(self.swarm.robots[robot].target / 2, False)

    net = Net(Pausing())
    net.ask(1, 1, idle=[ALL_S])
    net.ask(0, 1)
    net.ask(0, 2, "compute", color="S", to=["2", "2"])
    assert net.steps(1) == []
    net.ask(0, 3, "move")
    assert (net.steps(1), net.live_run.referee.looks_mid_move) == (["look"], 1)
    net.ask(2, 1, idle=[ALL_S])
    assert net.steps(2) == ["look"]


def test_looks_wait_only_where_all_see_the_same_and_idle_cycles_do_not_show():
    assert [may_wait(plan_of(crash=["1@3"]), robot) for robot in range(3)] == [True, False, True]
    for hiding in ({"lights": "external"}, {"visibility": 9}, {"obstructed": True}):
        plan = plan_of()
        assert not may_wait(replace(plan, model=replace(plan.model, **hiding)), 0)


class Done(Exception):
    pass


@pytest.mark.parametrize("accepts", [["compute", "idle"], ["compute"], []])
def test_a_robot_takes_the_short_cuts_that_its_welcome_offers(accepts):
    """It sees S and M, so it turns M, and then finds that it has nothing to do."""
    net, sent = Net(), []
    net.ask(1, 1)
    net.ask(1, 2, "compute", color="M")

    class Link:
        seq = 0

        def hello(self):
            net.hello(0, "first")
            return net.inbox[0].pop() | {"accepts": accepts}

        def ask(self, request):
            sent.append(request)
            if sum(each["op"] == "look" for each in sent) == 3:
                raise Done
            self.seq += 1 + ("compute" in request)
            net.ask(0, self.seq, **request)
            return net.inbox[0].pop()

    with pytest.raises(Done), Body(GATHER_3) as body:
        live(Link(), body, lambda: None)
    assert len(sent) == (3 if accepts else 5)
    assert [each.get("idle") for each in sent[:-1]] == [None] * (len(sent) - 1)
    assert unpack(pack(sent[-1])).get("idle") == ([S_AND_M] if "idle" in accepts else None)


def test_a_pause_falls_between_a_compute_and_the_look_that_carries_it(net):
    net.server.pause.begin_when(lambda robots: robots[0].color == "M")
    net.ask(0, 1)
    for _ in range(2):
        net.ask(0, 3, compute={"color": "M"})
    net.ask(1, 1)
    assert (net.take(), net.steps(0), net.steps(1)) == ({(0, 1)}, ["look", "compute"], [])
    net.resume()
    assert (net.take(), net.steps(0)) == ({(0, 3), (1, 1)}, ["look", "compute", "look"])


def test_a_pause_falls_between_idle_looks_that_are_woken_together(net):
    net.ask(1, 1, idle=[ALL_S])
    net.ask(2, 1, idle=[ALL_S])
    net.server.pause.begin_when(lambda robots: robots[1].step == "compute")
    net.ask(0, 1)
    net.ask(0, 2, "compute", color="M", to=None)
    assert (net.steps(1), net.steps(2)) == (["look"], [])
    net.resume()
    assert (net.steps(1), net.steps(2)) == (["look"], ["look"])
    assert net.take() == {(0, 1), (0, 2), (1, 1), (2, 1)}


def test_what_a_dead_process_asked_during_a_pause_is_never_applied(net):
    net.ask(0, 1)
    net.control("pause")
    net.ask(0, 3, compute={"color": "M"})
    net.hello(0, "second")
    net.resume()
    net.ask(0, 4)
    assert net.steps(0) == ["look", "restart", "look"]
