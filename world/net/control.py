"""A client of a running world, for whoever holds the control token."""

from contextlib import AbstractContextManager
from time import monotonic
from typing import Any

import zmq

from lumiswarm.world.net.connection import Connection
from lumiswarm.world.net.protocol import VERSION, Message, pack, unpack
from lumiswarm.world.net.sockets import Context, dial, milliseconds


class Control(AbstractContextManager["Control"]):
    def __init__(self, connection: Connection) -> None:
        self._token = connection.control_token
        self._seq = 0
        self.context: Context = zmq.Context()
        try:
            self.socket = dial(self.context, connection, connection.endpoint, connection.server_key)
        except Exception:
            self.context.term()
            raise
        self.disconnected = self.socket.get_monitor_socket(zmq.EVENT_DISCONNECTED)
        """Becomes readable when the world has gone."""

    def __exit__(self, *_: object) -> None:
        self.close()

    def send(self, op: str, **fields: Any) -> None:
        try:
            message = pack({"v": VERSION, "op": op, "token": self._token, **fields})
            self.socket.send(message, zmq.DONTWAIT)
        except zmq.Again:
            pass  # a world that has not read a thousand messages will not read this one either

    def ask(self, op: str, seconds: float, **fields: Any) -> Message | None:
        """The reply, or None if none came in time."""
        self.request(op, **fields)
        return self.reply(seconds)

    def request(self, op: str, **fields: Any) -> None:
        self._seq += 1
        self.send(op, seq=self._seq, **fields)

    def reply(self, seconds: float) -> Message | None:
        """To the latest request."""
        poller = zmq.Poller()
        poller.register(self.socket, zmq.POLLIN)
        poller.register(self.disconnected, zmq.POLLIN)
        deadline = monotonic() + seconds
        while self.socket in dict(poller.poll(milliseconds(deadline - monotonic()))):
            reply = unpack(self.socket.recv())
            if reply.get("seq") == self._seq:
                return reply
        return None

    def close(self) -> None:
        if not self.context.closed:
            self.socket.disable_monitor()
            self.disconnected.close(linger=0)
            self.socket.close()
            self.context.term()
