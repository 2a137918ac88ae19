"""The adversary proxy: a relay between two sockets, on real time."""

import os
import secrets
import socket
from time import monotonic, sleep
from typing import Protocol
from urllib.parse import urlsplit

import zmq

from lumiswarm.world.adversary.faults import Faults
from lumiswarm.world.adversary.relay import Relay
from lumiswarm.world.adversary.script import Script
from lumiswarm.world.adversary.strategy import Adversary
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.model.schedulers import narrowest
from lumiswarm.world.net.connection import Connection
from lumiswarm.world.net.control import Control
from lumiswarm.world.net.protocol import Refusal, pack, parse_request, speaker, unpack
from lumiswarm.world.net.proxy_link import HEARTBEAT_SECONDS
from lumiswarm.world.net.sockets import Listener, milliseconds

ENDED = "the run has ended"
DISMISSED = "another proxy took its place, or the world gave up waiting for it"
DETACHED = "detached"
SCRIPT_DONE = "the schedule is played out"

_BURST = 256
_CROWD = 16
_NAP_PER_ROBOT = 1e-4 / (os.cpu_count() or 1)  # under half of what a robot's cycle costs
_LONGEST_NAP = 0.005


class Operator(Protocol):
    """Stands for the person who started the proxy."""

    def attached(self, relay: Relay) -> None:
        """The run has begun, and no robot has been let through yet."""

    def obey(self) -> bool:
        """A command can be read. Returns False to detach."""

    def look_on(self) -> None:
        """Called after each piece of work, and at every heartbeat."""


class Proxy:
    def __init__(
        self, connection: Connection, adversary: Adversary, faults: Faults, host: str | None
    ) -> None:
        self.relay: Relay | None = None
        """None until the run has begun."""
        self.world = Control(connection)
        self._tokens = connection.tokens
        self._adversary = adversary
        self._faults = faults
        self._epoch = self._sent_at = monotonic()
        self._held_told: list[int] = []
        try:
            endpoint = _own_endpoint(connection.endpoint, host)
            self._listener = Listener(self.world.context, endpoint, connection.client_key)
        except InputError:
            self.world.close()
            raise

    def attach(self, name: str) -> None:
        count = len(self._tokens)
        lossy = self._faults.drop or self._faults.cuts
        # Without loss a resend is only a safety net, and a held swarm should stay quiet.
        resend = [0.01 + count / 2000, 0.25 + count / 500] if lossy else [5.0, 5.0 + count / 50]
        route = {"endpoint": self._listener.endpoint, "key": self._listener.key, "resend": resend}
        self.world.send(
            "attach",
            adversary=name,
            scheduler=narrowest(self._adversary.schedulers),
            is_steady=bool(self._adversary.is_steady(on_virtual_time=False)),
            pid=os.getpid(),
            route=route,
        )

    def serve(self, commands: int, operator: Operator) -> str:
        """Runs until it is over, and says why. `commands` is the operator's descriptor."""
        world = self.world
        poller = zmq.Poller()
        for source in (world.socket, world.disconnected):
            poller.register(source, zmq.POLLIN)
        poller.register(commands, zmq.POLLIN)
        while True:
            readable = dict(poller.poll(milliseconds(self._longest_wait())))
            if world.socket in readable:
                message = unpack(world.socket.recv())
                match message["op"]:
                    case "news" if self.relay:
                        self.relay.from_world(message, self._now())
                    case "attached":
                        self._epoch = monotonic()
                        self.relay = Relay(message, self._adversary, self._faults)
                        poller.register(self._listener.socket, zmq.POLLIN)
                        operator.attached(self.relay)
                    case "end":
                        return ENDED
                    case "dismissed":
                        return DISMISSED
                    case "error":
                        raise InputError(f"the world refused the proxy: {message['detail']}")
            elif world.disconnected in readable:
                return ENDED
            if commands in readable and not operator.obey():
                return DETACHED
            if self.relay:
                self._pass_on(self.relay, self._listener.socket in readable)
                operator.look_on()
                if isinstance(self._adversary, Script) and self._follow(
                    self._adversary, self.relay
                ):
                    return SCRIPT_DONE

    def use(self, adversary: Adversary) -> None:
        assert self.relay is not None
        self.relay.use(adversary, self._now())

    def close(self) -> None:
        self.world.send("detach")
        self.world.socket.linger = 200
        self._listener.socket.linger = 0
        self._listener.close()
        self.world.close()

    def _now(self) -> float:
        return monotonic() - self._epoch

    def _longest_wait(self) -> float:
        now = self._now()
        due = self.relay.next_due(now) if self.relay else None
        return HEARTBEAT_SECONDS if due is None else min(due - now, HEARTBEAT_SECONDS)

    def _pass_on(self, relay: Relay, robots_have_written: bool) -> None:
        now = self._now()
        for _ in range(_BURST if robots_have_written else 0):
            if (message := self._listener.receive(0)) is None:
                break
            peer, frame = message
            request = None
            try:
                request = parse_request(frame)
                relay.from_robot(speaker(request, self._tokens), peer, frame or b"", request, now)
            except Refusal as refusal:
                self._listener.send(peer, refusal.reply(request))
        if not relay.awaits_world:
            batch = relay.next_batch(now)
            is_news = batch["items"] or batch["mishaps"] or batch["held"] != self._held_told
            if is_news or monotonic() - self._sent_at >= HEARTBEAT_SECONDS:
                self.world.send("relay", **batch)
                relay.sent()
                self._sent_at, self._held_told = monotonic(), batch["held"]
        for peer, reply in relay.due_replies(now):
            self._listener.send(peer, reply)
        # While a crowd is at work no core is idle, and batches cost less than single messages.
        if not relay.awaits_world and relay.at_work >= _CROWD:
            sleep(min(relay.at_work * _NAP_PER_ROBOT, _LONGEST_NAP))

    def _follow(self, script: Script, relay: Relay) -> bool:
        if script.to_restart in relay.gated:
            self._listener.send(relay.gated[script.to_restart].peer, pack({"op": "restart"}))
        script.to_restart = None
        return script.finished


def _own_endpoint(world: str, host: str | None) -> str:
    if world.startswith("ipc://"):  # beside the world's socket, in its private folder
        return f"{world.rpartition('/')[0]}/proxy-{secrets.token_hex(4)}"
    if host is None:
        address = urlsplit(world)
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            try:
                probe.connect((address.hostname, address.port))  # picks a route; sends nothing
            except OSError as error:
                raise InputError(f"cannot reach {world}: {error.strerror}") from None
            host = probe.getsockname()[0]
    return f"tcp://{host}" if ":" in host else f"tcp://{host}:0"
