"""The two kinds of socket, with ZeroMQ's traps dealt with in one place."""

import math
from types import SimpleNamespace
from typing import Any, TypeAlias

import zmq

from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.net.connection import Connection

Socket: TypeAlias = "zmq.Socket[bytes]"
Context: TypeAlias = "zmq.Context[Socket]"

_HARD_LIMIT_BYTES = 64 * 2**20  # past this a peer is disconnected, without an answer
_LAST_WORDS_MS = 1000

# pyzmq's wrappers and flag enums cost as much as the sending itself.
_DONTWAIT, _MORE = int(zmq.DONTWAIT), int(zmq.DONTWAIT | zmq.SNDMORE)
_raw: Any = zmq.backend.Socket
send = _raw.send


def milliseconds(seconds: float) -> int:
    """Rounded up: `poll` truncates, and would spin through a delay of under a millisecond."""
    return max(0, math.ceil(min(seconds, 3600) * 1000))


def dial(context: Context, connection: Connection, endpoint: str, server_key: str | None) -> Socket:
    socket = context.socket(zmq.DEALER)
    socket.linger = 0
    try:
        if server_key and connection.client_key and connection.client_secret:
            socket.curve_serverkey = server_key.encode()
            socket.curve_publickey = connection.client_key.encode()
            socket.curve_secretkey = connection.client_secret.encode()
        socket.connect(endpoint)
    except zmq.ZMQError as error:
        socket.close()
        raise InputError(f"cannot connect to {endpoint}: {error.strerror}") from None
    return socket


class Listener:
    """A ROUTER that never blocks. On TCP it speaks CURVE, and only to holders of `client_key`."""

    def __init__(self, context: Context, endpoint: str, client_key: str | None) -> None:
        self.key: str | None = None
        self._authenticator: Any = None
        self._wait_ms = -1
        self.socket = socket = context.socket(zmq.ROUTER)
        socket.router_mandatory = True
        socket.maxmsgsize = _HARD_LIMIT_BYTES
        socket.backlog = 4096
        socket.linger = _LAST_WORDS_MS
        if client_key is not None:
            self._require_curve(context, client_key)
        try:
            socket.bind(endpoint)
        except zmq.ZMQError as error:
            self.close()
            raise InputError(
                f"cannot listen on {endpoint}: {zmq.strerror(error.errno or 0)}"
            ) from None
        self.endpoint = socket.getsockopt_string(zmq.LAST_ENDPOINT)

    def receive(self, wait_ms: int) -> tuple[bytes, bytes | None] | None:
        """The next (peer, frame), if one comes in time. Several frames in one message give None."""
        socket = self.socket
        if wait_ms != self._wait_ms:
            socket.rcvtimeo = self._wait_ms = wait_ms
        try:
            peer = socket.recv()  # blocking here is far cheaper than polling first
        except zmq.Again:
            return None
        frame: bytes | None = socket.recv()
        while socket.get(zmq.RCVMORE):
            socket.recv()
            frame = None
        return peer, frame

    def send(self, peer: bytes, frame: bytes) -> bool:
        """False if the peer is gone or is not reading. It will ask again if it still cares."""
        try:
            send(self.socket, peer, _MORE)
            send(self.socket, frame, _DONTWAIT)
        except zmq.ZMQError:
            return False
        return True

    def close(self) -> None:
        self.socket.close()
        if self._authenticator is not None:
            self._authenticator.stop()

    def _require_curve(self, context: Context, client_key: str) -> None:
        from zmq.auth.thread import ThreadAuthenticator

        # Without an authenticator CURVE would let any client key in.
        self._authenticator = ThreadAuthenticator(context)
        self._authenticator.start()
        only_ours = SimpleNamespace(callback=lambda _domain, key: key == client_key.encode())
        self._authenticator.configure_curve_callback("*", only_ours)
        public, secret = zmq.curve_keypair()
        self.socket.curve_secretkey = secret
        self.socket.curve_server = True
        self.key = public.decode()
