"""A robot that needs nothing but pyzmq and msgpack: docs/protocol.md as a program.

It plays `three_colors` of rendezvous.py. That rule is the same in every frame, so it is worked out
in the world's coordinates.

    lumiswarm run --robots 2 --algorithm examples/rendezvous.py:three_colors \\
        --external 1 --out pair &
    python examples/bare_robot.py pair/connection.json 1
"""

import json
import os
import secrets
import sys
from fractions import Fraction
from pathlib import Path
from typing import Any

import msgpack
import zmq

RESEND_SECONDS = 0.05


class Line:
    def __init__(self, file: dict[str, Any], robot: int) -> None:
        self.file = file
        self.signature = {"v": 1, "robot": robot, "token": file["tokens"][robot]}
        self.world = self.dial(file["endpoint"], file["server_key"])
        self.proxy: zmq.Socket[bytes] | None = None
        self.route = None
        self.seq = 0

    def dial(self, endpoint: str, key: str | None) -> "zmq.Socket[bytes]":
        socket = zmq.Context.instance().socket(zmq.DEALER)
        socket.linger = 0
        if key:
            socket.curve_serverkey = key.encode()
            socket.curve_publickey = self.file["client_key"].encode()
            socket.curve_secretkey = self.file["client_secret"].encode()
        socket.connect(endpoint)
        return socket

    def follow(self, route: Any) -> None:
        if route != self.route:
            if self.proxy:
                self.proxy.close()
            self.route, self.proxy = route, route and self.dial(route["endpoint"], route["key"])

    def ask(self, op: str, **fields: Any) -> Any:
        self.seq += 1
        request = msgpack.packb({**self.signature, "op": op, "seq": self.seq, **fields})
        while True:
            (self.proxy or self.world).send(request)
            while ready := zmq.select(
                list(filter(None, [self.world, self.proxy])), [], [], RESEND_SECONDS
            )[0]:
                message = msgpack.unpackb(ready[0].recv())
                if message["op"] == "end":
                    sys.exit(0)
                elif message["op"] == "route":
                    self.follow(message["proxy"])
                elif message["op"] == "welcome" and op == "hello":
                    self.seq = message["seq"]
                    self.follow(message["proxy"])
                    return message
                elif message["op"] == op and message["seq"] == self.seq:
                    return message
                elif message["op"] == "error" and message["seq"] == self.seq:
                    sys.exit(message["detail"])


def decide(look: dict[str, Any], colors: list[str]) -> tuple[str, list[str] | None]:
    points = [[Fraction(number) for number in point] for point in msgpack.unpackb(look["points"])]
    seen = {
        (index, color)
        for color, lights in zip(colors, look["lights"], strict=True)
        for index in range(len(points))
        if int.from_bytes(lights, "little") >> index & 1
    }
    ((index, other_color),) = seen if look["twin"] else seen - {(look["here"], look["color"])}
    here, other = points[look["here"]], points[index]
    match look["color"] + other_color:
        case "AA":
            return "B", [str((a + b) / 2) for a, b in zip(here, other, strict=True)]
        case "AB" | "BC" | "CA":
            return look["color"], [str(number) for number in other]
        case "BB":
            return "C", None
        case "CC":
            return "A", None
        case _:
            return look["color"], None


def main() -> None:
    line = Line(json.loads(Path(sys.argv[1]).read_text()), int(sys.argv[2]))
    reply = welcome = line.ask("hello", life=secrets.token_hex(8), pid=os.getpid())
    while True:
        while reply["next"] == "move":
            reply = line.ask("move")
        color, to = decide(line.ask("look"), welcome["colors"])
        reply = line.ask("compute", color=color, to=to)


if __name__ == "__main__":
    main()
