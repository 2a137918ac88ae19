"""The wire, as `docs/protocol.md` describes it, spoken with nothing but pyzmq and msgpack."""

import json
import subprocess
import sys

import msgpack
import pytest
import zmq

from support import RENDEZVOUS, ROOT, trace_of

pytestmark = pytest.mark.usefixtures("no_process_left", "forked_swarms")
PAIR = {"start": [(0, 0), (8, 6)], "algorithm": f"{RENDEZVOUS}:three_colors"}


@pytest.mark.parametrize(
    "options",
    [{"adversary": "none"}, {"drop": 0.1, "duplicate": 0.1}, {"listen": "127.0.0.1"}],
    ids=["direct", "lossy proxy", "tcp"],
)
def test_a_bare_client_takes_a_robots_place(launch_swarm, options):
    swarm = launch_swarm(**PAIR, external=[1], **options)
    script = ROOT / "examples" / "bare_robot.py"
    assert "import lumiswarm" not in script.read_text().replace("from ", "import ")
    with subprocess.Popen([sys.executable, script, swarm.folder / "connection.json", "1"]) as bare:
        try:
            result = swarm.wait()
            assert bare.wait(60) == 0
        finally:
            bare.kill()
    assert (result.verdict, result.check.verdict) == ("gathered", "holds")
    assert trace_of(swarm.folder)[0]["robots"][1]["pid"] == bare.pid


class Client:
    def __init__(self, context, swarm):
        self.file = json.loads((swarm.folder / "connection.json").read_text())
        self.context = context
        self.socket = self.dial(self.file["endpoint"])

    def dial(self, endpoint):
        socket = self.context.socket(zmq.DEALER)
        socket.rcvtimeo = 60_000
        socket.connect(endpoint)
        return socket

    def raw(self, *frames):
        self.socket.send_multipart(frames)
        return msgpack.unpackb(self.socket.recv())

    def ask(self, op, **fields):
        return self.raw(
            msgpack.packb({"v": 1, "op": op, "robot": 1, "token": self.file["tokens"][1]} | fields)
        )


@pytest.fixture
def context():
    context = zmq.Context()
    yield context
    context.destroy(linger=0)


@pytest.mark.parametrize("adversary", ["none", "random"])
def test_bad_requests_get_errors_and_the_world_keeps_serving(launch_swarm, context, adversary):
    swarm = launch_swarm(**PAIR, external=[1], adversary=adversary)
    client = Client(context, swarm)
    assert client.ask("look", seq=1)["error"] == "out-of-turn"
    welcome = client.ask("hello", life="one")
    if welcome["proxy"]:
        assert client.ask("look", seq=1) == {"op": "route", "proxy": welcome["proxy"]}
        client.socket = client.dial(welcome["proxy"]["endpoint"])

    for frames in (
        [b"\xc1"],
        [b""],
        [b"\x01"],
        [b"\x81\x01\x01"],
        [b"\x91" * 5000],
        [b"", b"\x80"],
    ):
        assert client.raw(*frames)["error"] == "malformed"
    for op, fields, error in [
        ("look", {"seq": 1, "v": 2}, "version"),
        ("look", {"seq": 1, "padding": b"x" * 2**21}, "oversized"),
        ("look", {"seq": 1, "robot": 0}, "denied"),
        ("look", {"seq": 1, "token": "é"}, "denied"),
        ("look", {"seq": 1, "robot": -1}, "malformed"),
        ("look", {"seq": "1"}, "malformed"),
        ("look", {"seq": 7}, "sequence"),
        ("dance", {"seq": 1}, "malformed"),
        ([], {"seq": 1}, "malformed"),
        ("stop", {}, "malformed" if welcome["proxy"] else "denied"),
        ("move", {"seq": 1}, "out-of-turn"),
    ]:
        assert client.ask(op, **fields)["error"] == error, (op, fields)

    look = client.ask("look", seq=1)
    assert look == client.ask("look", seq=1)
    for fields, error in [
        ({"color": "Z"}, "illegal"),
        ({"color": None}, "malformed"),
        ({"color": "A", "to": [0.5, 1]}, "malformed"),
        ({"color": "A", "to": ["1/0", "1"]}, "malformed"),
    ]:
        assert client.ask("compute", seq=2, **fields)["error"] == error
    assert [client.ask("compute", seq=2, color="C")["next"] for _ in range(2)] == ["look"] * 2

    result = swarm.stop()
    own = [event["event"] for event in trace_of(swarm.folder)[1] if event.get("robot") == 1]
    assert own == ["look", "compute"]
    assert (result.verdict, result.check.check) == ("violated", "rule")  # C was not the rule's word


def test_tcp_lets_in_only_the_client_key_of_the_connection_file(launch_swarm, context):
    swarm = launch_swarm(**PAIR, external=[1], adversary="none", listen="127.0.0.1")
    file = json.loads((swarm.folder / "connection.json").read_text())

    def handshake(public=None, secret=None):
        socket = context.socket(zmq.DEALER)
        if public:
            socket.curve_serverkey = file["server_key"].encode()
            socket.curve_publickey, socket.curve_secretkey = public, secret
        monitor = socket.get_monitor_socket(zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_DISCONNECTED)
        socket.connect(file["endpoint"])
        event = int.from_bytes(monitor.recv_multipart()[0][:2], sys.byteorder)
        socket.disable_monitor()
        return event == zmq.EVENT_HANDSHAKE_SUCCEEDED

    assert handshake(file["client_key"].encode(), file["client_secret"].encode())
    assert not handshake(*zmq.curve_keypair())
    assert not handshake()


def test_a_robot_must_know_of_other_models_and_is_sent_nothing_hidden(launch_swarm, context):
    start = [(0, 0), (8, 6), (9, 6)]
    model = {"visibility": 2, "lights": "external"}
    swarm = launch_swarm(start=start, external=[0, 1, 2], adversary="none", **model)
    client = Client(context, swarm)
    refusal = client.ask("hello", life="one")
    assert refusal["error"] == "version" and "visibility=2" in refusal["detail"]
    for robot in (0, 2):
        hello = {"op": "hello", "life": "one", "model": True, "token": client.file["tokens"][robot]}
        client.dial(client.file["endpoint"]).send(msgpack.packb({"v": 1, "robot": robot} | hello))
    welcome = client.ask("hello", life="one", model=True)
    assert (welcome["model"], welcome["delta"]) == (model | {"visibility": "2"}, None)
    look = client.ask("look", seq=1)
    assert msgpack.unpackb(look["points"]) == [["8", "6"], ["9", "6"]]
    assert (look["color"], look["lights"]) == (None, [b"\x02", b"", b""])
    assert client.ask("compute", seq=2, color=None, to=None)["next"] == "look"
