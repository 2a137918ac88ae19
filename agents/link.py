"""A robot's line to the world: straight, or through whichever proxy is attached just now."""

import os
import secrets
from time import monotonic
from typing import Any, NoReturn

import zmq

from lumiswarm.world.net.connection import Connection
from lumiswarm.world.net.protocol import VERSION, Message, pack, unpack
from lumiswarm.world.net.sockets import Context, Socket, dial, milliseconds, send

_DIRECT_RESEND_SECONDS = 20.0  # a direct link loses nothing unless it breaks and is made again
_DOUBT_SECONDS = 2.0
_DONTWAIT = int(zmq.DONTWAIT)


class Dismissed(Exception):
    """The process is to end: for good, or to be started again."""

    def __init__(self, *, restart: bool) -> None:
        self.restart = restart


class Link:
    def __init__(self, connection: Connection, robot: int) -> None:
        self._connection = connection
        self._signature = {"v": VERSION, "robot": robot, "token": connection.tokens[robot]}
        self._context: Context = zmq.Context()
        self._world = dial(self._context, connection, connection.endpoint, connection.server_key)
        self._world.rcvtimeo = milliseconds(_DIRECT_RESEND_SECONDS)
        self._proxy: Socket | None = None
        self._route: Message | None = None
        self._both: list[tuple[Any, int]] = []
        self._seq = 0

    def hello(self) -> Message:
        """Returns the welcome, once the whole swarm is there."""
        frame = pack(
            {**self._signature, "op": "hello", "life": secrets.token_hex(8), "pid": os.getpid()}
        )
        self._send(self._world, frame)
        while (message := self._from_world(frame))["op"] != "welcome":
            if message["op"] == "error":
                raise RuntimeError(f"the world refused this robot: {message['detail']}")
        self._seq = message["seq"]
        self._follow(message["proxy"])
        return message

    def ask(self, request: Message) -> Message:
        """Sends one step, again and again if need be, until it is answered."""
        self._seq = request["seq"] = self._seq + 1
        request.update(self._signature)
        frame = pack(request)
        self._send(self._proxy or self._world, frame)
        while True:
            message = self._from_world(frame) if self._proxy is None else self._from_either(frame)
            op = message["op"]
            if op == "route":
                if self._follow(message["proxy"]):
                    self._send(self._proxy or self._world, frame)
            elif message.get("seq") == self._seq and op == request["op"]:
                return message
            elif op == "error" and message["seq"] in (self._seq, None):
                raise RuntimeError(f"the world refused a {request['op']}: {message['detail']}")

    def fail(self, reason: str) -> NoReturn:
        """Ends the run with an error. Raises `Dismissed` once the world has taken that in."""
        frame = pack({**self._signature, "op": "fail", "reason": reason[:20_000]})
        self._send(self._world, frame)
        while True:
            self._from_world(frame)

    def _from_world(self, pending: bytes) -> Message:
        while True:
            try:
                return _unless_dismissed(self._world.recv())
            except zmq.Again:
                self._send(self._world, pending)

    def _from_either(self, pending: bytes) -> Message:
        assert self._route is not None and self._proxy is not None
        wait, longest = self._route["resend"]
        since = monotonic()
        while not (readable := zmq.zmq_poll(self._both, milliseconds(wait))):
            self._send(self._proxy, pending)
            wait = min(wait * 2, longest)
            if monotonic() - since > _DOUBT_SECONDS:  # the proxy may be gone and the notice lost
                self._send(self._world, pending)
                since = monotonic()
        return _unless_dismissed(readable[0][0].recv())

    def _follow(self, route: Message | None) -> bool:
        if route == self._route:
            return False
        if self._proxy is not None:
            self._proxy.close()
        self._route, self._proxy = route, None
        if route is not None:
            self._proxy = dial(self._context, self._connection, route["endpoint"], route["key"])
            self._both = [(self._world, int(zmq.POLLIN)), (self._proxy, int(zmq.POLLIN))]
        return True

    @staticmethod
    def _send(socket: Socket, frame: bytes) -> None:
        try:  # noqa: SIM105 - the hot path
            send(socket, frame, _DONTWAIT)
        except zmq.Again:
            pass  # the queue is full of copies of this very request


def _unless_dismissed(frame: bytes) -> Message:
    message = unpack(frame)
    if message["op"] in ("end", "restart"):
        raise Dismissed(restart=message["op"] == "restart")
    return message
