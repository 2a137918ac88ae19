"""A robot's line to the world: straight, or through whichever proxy is attached just now."""

import contextlib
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
_NOTHING: Message = {"op": None}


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
        # Waiting on the proxy alone is far cheaper than on the world's notices too. It is done for
        # as long as an answer usually takes.
        self._deaf = 0.2 + len(connection.tokens) / 500
        self._seq = -1  # until the welcome

    def hello(self) -> Message:
        """Returns the welcome, once the whole swarm is there."""
        about = {"life": secrets.token_hex(8), "pid": os.getpid(), "model": True}
        frame = pack({**self._signature, "op": "hello", **about})
        self._send(self._world, frame)
        while (message := self._next_message(frame))["op"] != "welcome":
            self._heed(message, frame)
        self._seq = message["seq"]
        self._follow(message["proxy"])
        return message

    def ask(self, request: Message) -> Message:
        """Sends a request, again and again if need be, until it is answered."""
        self._seq = request["seq"] = self._seq + (2 if "compute" in request else 1)
        request |= self._signature
        frame = pack(request)
        # The usual case is spelt out here: among many processes, every call meets a cold cache.
        try:
            send(self._proxy or self._world, frame, _DONTWAIT)
            reply = unpack((self._proxy or self._world).recv())
        except zmq.Again:
            reply = unpack(self._from_either(frame, self._deaf)) if self._proxy else _NOTHING
        while reply.get("seq") != self._seq or reply["op"] != request["op"]:
            self._heed(reply, frame)
            reply = self._next_message(frame)
        return reply

    def fail(self, reason: str) -> NoReturn:
        """Ends the run with an error. Raises `Dismissed` once the world has taken that in."""
        frame = pack({**self._signature, "op": "fail", "reason": reason[:20_000]})
        self._follow(None)
        self._send(self._world, frame)
        while True:
            if (message := self._next_message(frame))["op"] != "route":
                self._heed(message, frame)

    def _next_message(self, pending: bytes) -> Message:
        try:
            return unpack(self._from_either(pending) if self._proxy else self._world.recv())
        except zmq.Again:
            return _NOTHING

    def _heed(self, message: Message, pending: bytes) -> None:
        """Deals with a message that is not the awaited answer."""
        op = message["op"]
        if op in ("end", "restart"):
            raise Dismissed(restart=op == "restart")
        if op == "error" and message["seq"] in (self._seq, None):
            raise RuntimeError(f"the world refused this robot's request: {message['detail']}")
        if message is _NOTHING or (
            op == "route" and self._seq >= 0 and self._follow(message["proxy"])
        ):
            self._send(self._proxy or self._world, pending)

    def _from_either(self, pending: bytes, waited: float = 0.0) -> bytes:
        assert self._route is not None and self._proxy is not None
        wait, longest = self._route["resend"]
        since = monotonic()
        while not (readable := zmq.zmq_poll(self._both, milliseconds(wait - waited))):
            self._send(self._proxy, pending)
            wait, waited = min(wait * 2, longest), 0.0
            if monotonic() - since > _DOUBT_SECONDS:  # the proxy may be gone and the notice lost
                self._send(self._world, pending)
                since = monotonic()
        frame: bytes = readable[0][0].recv()
        return frame

    def _follow(self, route: Message | None) -> bool:
        if route == self._route:
            return False
        if self._proxy is not None:
            self._proxy.close()
        self._route, self._proxy = route, None
        if route is not None:
            self._proxy = dial(self._context, self._connection, route["endpoint"], route["key"])
            self._proxy.rcvtimeo = milliseconds(min(self._deaf, route["resend"][0]))
            self._both = [(self._world, int(zmq.POLLIN)), (self._proxy, int(zmq.POLLIN))]
        return True

    @staticmethod
    def _send(socket: Socket, frame: bytes) -> None:
        with contextlib.suppress(zmq.Again):  # then the queue is full of copies of this request
            send(socket, frame, _DONTWAIT)
