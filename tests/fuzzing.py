"""Hostile input for the world, the proxy and the trace reader, and what must hold whatever comes.

`make test` tries a few seeded examples of each, and `make soak` many more.
"""

import copy
import io
import json
from functools import cache

import msgpack
from hypothesis import strategies as st

from lumiswarm.analysis.check import algorithm_for, check_trace
from lumiswarm.launch.options.experiment import prepare
from lumiswarm.launch.options.scenario import resolve
from lumiswarm.world.adversary.catalog import BUILT_IN, NONE, NamedAdversary
from lumiswarm.world.adversary.faults import Faults
from lumiswarm.world.adversary.relay import Relay
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.net.connection import Connection
from lumiswarm.world.net.protocol import Refusal, parse_request, speaker
from lumiswarm.world.net.server import Server
from lumiswarm.world.trace.live_run import LiveRun
from lumiswarm.world.trace.reader import TraceReader
from lumiswarm.world.trace.writer import TraceWriter
from support import DATA

TOKENS, CONTROL = ("first", "second", "third"), "control"
ROUTE = {"endpoint": "inproc://proxy", "key": None, "resend": [1, 2]}
EMPTY_BATCH = {"items": [], "held": [], "dropped": 0, "duplicated": 0}
GONE = "<gone>"
DEEP = {f"<{depth} deep>": depth for depth in (500, 900, 1010)}  # nested only once encoded
_NUMBERS = [0, 1, 2, 3, -1, 5, 20, 257, 2**63, 2**64 - 1, -(2**63), 1.0, float("nan"), 1e308]
_WORDS = ["", "0", "1", "-1/3", "1/0", "9" * 60, "S", "M", "E", "\0é", "async", "fsync", "ssync"]
_NAMES = ["look", "compute", "move", "crash", "restart", "detach", "end", "gathered", "central"]

_plain = st.sampled_from([None, True, False, GONE, *DEEP, *_NUMBERS, *_WORDS, *_NAMES])


def _nested(leaves):
    return leaves | st.recursive(
        leaves,
        lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner),
        max_leaves=4,
    )


def _changes(leaves, least=0):
    """Each is (which part, by its number among all parts; what to put there)."""
    return st.lists(st.tuples(st.integers(0, 199), _nested(leaves)), min_size=least, max_size=2)


def _parts(value):
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from _parts(value[key])


def changed(record, changes):
    record = copy.deepcopy(record)
    for number, value in changes:
        parts = list(_parts(record))
        holder, key = parts[number % len(parts)]
        holder[key] = copy.deepcopy(value)
        if value == GONE:
            del holder[key]
    return record


def frame_of(request):
    frame = msgpack.packb(request)
    for mark, depth in DEEP.items():
        frame = frame.replace(msgpack.packb(mark), b"\x91" * depth + b"\xc0")
    return frame


@cache
def _plan(start):
    return prepare(resolve({"robots": len(TOKENS), "start": start, "seed": 1}), "run").plan


class World:
    """A server whose listener is this object, so that requests are answered one by one."""

    def __init__(self, start="random", joined=True):
        self.live_run = LiveRun(_plan(start), TraceWriter(None), None)
        self.sent = []
        connection = Connection("inproc://world", "", None, TOKENS, CONTROL)
        self.server = Server(
            self.live_run, self, connection, timeout=1e9, pace=0, awaits_proxy=False
        )
        for robot in range(len(TOKENS) if joined else 0):
            self.ask(b"robot", frame_of(self.request("hello", robot)))

    def send(self, peer, frame):
        self.sent.append((peer, msgpack.unpackb(frame)))
        return True

    def ask(self, peer, frame):
        """What the world sends that peer in return."""
        self.sent.clear()
        self.server._answer(peer, frame)
        return [message for to, message in self.sent if to == peer]

    def request(self, op, robot=0):
        """A sound request, as things stand. A `step` is whichever the robot takes next."""
        state = self.live_run.referee.robots[robot]
        own = {"v": 1, "op": op, "robot": robot, "token": TOKENS[robot]}
        control = {"v": 1, "op": op, "token": CONTROL, "seq": 1}
        step = own | {"op": state.step, "seq": self.server._clients[robot].seq + 1}
        step |= {"layout": 0, "color": state.color, "to": ["1", "2"], "rule": "r"}
        item = [frame_of(step), True, [["1", "2"], True]]
        return {
            "step": step,
            "stay": step | {"to": None},
            "hello": own | {"life": "a", "pid": 7},
            "restart": own | {"op": "hello", "life": str(step["seq"])},
            "fail": own | {"reason": "why"},
            "status": control | {"each_robot": True},
            "pause": control,
            "pause-when": control,
            "resume": control,
            "stop": control | {"verdict": "undecided", "reason": "why"},
            "attach": control | {"adversary": "random", "pid": 7, "route": ROUTE},
            "relay": control | EMPTY_BATCH | {"items": [item], "held": [robot]},
            "detach": control,
        }[op]

    def state(self):
        clients = [(client.seq, client.life) for client in self.server._clients]
        status = self.server._status() | {"seconds": 0}
        return list(self.live_run.trace.lines), self.live_run.outcome, clients, status

    def finish(self):
        """Ends the run, whose trace must be readable and keep the laws."""
        assert self.ask(b"asker", frame_of(self.request("status")))[0]["op"] == "status"
        self.ask(b"asker", frame_of(self.request("stop")))
        msgpack.packb(self.server._finish())
        found = check_trace(TraceReader.of_lines(self.live_run.trace.lines), None)
        assert found.check != "laws", found.reason


def _requests(*ops):
    leaves = _plain | st.sampled_from([b"", b"\xc1", msgpack.ExtType(1, b""), msgpack.Timestamp(1)])
    noise = st.none() | st.none() | st.none() | st.tuples(st.integers(0, 99), st.binary(max_size=6))
    request = st.tuples(st.sampled_from(ops), st.integers(0, 2), _changes(leaves), noise)
    return st.lists(request, min_size=12, max_size=40)


def _frame(world, op, robot, changes, noise):
    frame = frame_of(changed(world.request(op, robot), changes))
    if noise:
        place, junk = noise
        frame = frame[:place] + junk + frame[place + 1 :]
    return frame


_ROBOTS_OPS = ("step", "step", "step", "stay", "stay", "hello", "restart")
_PAUSING = ("pause", "pause-when", "resume", "resume")
WORLD_CASES = {
    "start": st.sampled_from(["random", "polygon"]),
    "joined": st.sampled_from([True, True, False]),
    "requests": _requests(
        *_ROBOTS_OPS, "attach", "relay", "relay", "detach", "status", "stop", "fail", *_PAUSING
    ),
}


def world_survives(start, joined, requests):
    world = World(start, joined)
    for op, *rest in requests:
        peer = b"proxy" if op in ("attach", "relay", "detach") else b"robot"
        before = world.state()
        if any(reply["op"] == "error" for reply in world.ask(peer, _frame(world, op, *rest))):
            assert world.state() == before
        world.server._tend()
        if world.live_run.outcome:
            assert op in ("stop", "fail")
            world.live_run.outcome = None  # to go on with the other requests
    world.finish()


_ADVERSARIES = [name for name in BUILT_IN if name != NONE]
PROXY_CASES = {"adversary": st.sampled_from(_ADVERSARIES), "requests": _requests(*_ROBOTS_OPS)}


def attached(world, adversary):
    state = world.ask(b"proxy", frame_of(world.request("attach")))[0]
    return Relay(state, NamedAdversary(adversary).make(), Faults())


def proxy_survives(adversary, requests):
    world = World()
    relay = attached(world, adversary)
    for now, (op, *rest) in enumerate(requests):
        frame = _frame(world, op, *rest)
        if op == "restart":
            world.ask(b"robot", frame)
            for peer, news in world.sent:
                if peer == b"proxy":
                    relay.from_world(news, now)
        try:
            request = parse_request(frame)
            relay.from_robot(speaker(request, TOKENS), b"robot", frame, request, now)
        except Refusal as refusal:
            refusal.reply()
        batch = msgpack.packb(world.request("relay") | relay.next_batch(now))
        relay.sent()
        (news,) = world.ask(b"proxy", batch)
        relay.from_world(news, now)
        relay.due_replies(now)
        assert relay.swarm.robots == world.live_run.referee.robots
    assert world.live_run.outcome is None
    world.finish()


_RECORDS = list(map(json.loads, (DATA / "version-1" / "trace.jsonl").read_bytes().splitlines()))
_FIELD = {"generator": "2cos(2pi/m)", "m": 12}
_EXTRAS = {"crashes": [[0, 1]], "loop_from": 3, "max_cycles": 9, "lift": "fair", "field": _FIELD}
_in_trace = _changes(_plain | st.just("\ud800"), least=1)
TRACE_CASES = {
    "extras": st.lists(st.sampled_from(sorted(_EXTRAS)), max_size=2),
    "edits": st.lists(
        st.tuples(st.just(0) | st.integers(1, len(_RECORDS) - 1), _in_trace), max_size=2
    ),
    "noise": st.none()
    | st.tuples(st.integers(0, 9999), st.integers(0, 300), st.binary(max_size=4)),
}


def check_survives(extras, edits, noise):
    records = [_RECORDS[0] | {key: _EXTRAS[key] for key in extras}, *_RECORDS[1:]]
    for line, changes in edits:
        records[line] = changed(records[line], changes) if len(records[line]) > 2 else {}
    data = "".join(json.dumps(record) + "\n" for record in records).encode()
    for mark, depth in DEEP.items():
        data = data.replace(f'"{mark}"'.encode(), b"[" * depth + b"]" * depth)
    if noise:
        place, length, junk = noise
        data = data[:place] + junk + data[place + length :]
    try:
        trace = TraceReader(io.BytesIO(data), "trace")
        found = check_trace(trace, algorithm_for(trace.plan, None))
    except InputError as refusal:
        assert str(refusal)
    else:
        assert found.verdict in ("holds", "violated", "undecided", "stuck", "error")
        assert found.reason
