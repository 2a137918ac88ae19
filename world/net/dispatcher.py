"""Answers the robots' steps, exactly once each. No I/O: the server does that.

A robot numbers its requests. The next number is applied, the last one is answered again from
memory, and any other is refused. That alone makes loss, duplication and a change of proxy safe.

A Look may carry the Compute before it. That is two steps with two numbers, taken one at a time: the
request stands for the Compute until that is applied, and for the Look from then on.
"""

from dataclasses import dataclass
from typing import Any

from lumiswarm.world.basics.errors import IllegalStep
from lumiswarm.world.basics.typed import typed
from lumiswarm.world.model.coins import read_coins, read_luck
from lumiswarm.world.model.laws import COMPUTE, LOOK, MAX_RULE_NAME, MOVE
from lumiswarm.world.net.pause import Pause
from lumiswarm.world.net.protocol import Message, Refusal, SightWriter, pack
from lumiswarm.world.plane.geometry import read_point, write_point
from lumiswarm.world.trace.live_run import LiveRun


@dataclass
class Client:
    peer: bytes = b""
    """Where notices for the robot go."""
    life: str | None = None
    """Tells one process of this robot from the next."""
    pid: int | None = None
    seq: int = 0
    reply: bytes | None = None
    was_idle: bool = False


def carries_compute(request: Message, last_seq: int) -> bool:
    """Whether the request's next step is the Compute in it."""
    return "compute" in request and request.get("seq") == last_seq + 2 and request.get("op") == LOOK


class Dispatcher:
    def __init__(self, live_run: LiveRun) -> None:
        self.live_run = live_run
        self.pause = Pause(live_run)
        self.clients = [Client() for _ in live_run.plan.robots]
        self.events: list[list[Any]] | None = None
        """While a proxy is attached: what it has not been told yet."""
        self.field = live_run.plan.number_field
        self._sights = SightWriter()

    def carried_compute(self, robot: int, request: Message) -> Message | None:
        """The Compute that a Look carries, as a request of its own, until it is applied."""
        seq = self.clients[robot].seq
        if not carries_compute(request, seq):
            return None
        compute = request["compute"]
        if type(compute) is not dict or compute.get("to") is not None:
            raise Refusal("malformed", '"compute" must be a map with a "color" and no "to"')
        if type(request["seq"]) is not int:
            raise Refusal("malformed", '"seq" must be a whole number')
        step = self.live_run.referee.robots[robot].step
        if step != COMPUTE:
            raise Refusal("out-of-turn", f"the next step of robot {robot} is a {step}")
        return {**compute, "op": COMPUTE}

    def repeated(self, robot: int, request: Message) -> bytes | None:
        """The earlier reply to a resent request, or None if it is the next one and in turn."""
        client, seq = self.clients[robot], request.get("seq")
        if type(seq) is not int:
            raise Refusal("malformed", '"seq" must be a whole number')
        if seq == client.seq and client.reply is not None:
            return client.reply
        if seq != client.seq + 1:
            raise Refusal("sequence", f"the next request of robot {robot} is {client.seq + 1}")
        step = self.live_run.referee.robots[robot].step
        if request["op"] != step:
            raise Refusal("out-of-turn", f"the next step of robot {robot} is a {step}")
        return None

    def apply(self, robot: int, request: Message, t: float, stride: Any = None) -> bytes:
        """Takes the step. A move goes all the way unless the proxy gives its `stride`. For a Look,
        a replay's proxy gives the luck in the place of the point."""
        live_run, client, op = self.live_run, self.clients[robot], request["op"]
        try:
            if op == LOOK:
                sight = live_run.look(robot, t, stride and read_luck(stride[0]))
                reply = self._sights.write(sight, request.get("layout"))
                reply["next"] = COMPUTE
                event: list[Any] = [LOOK, robot]
            elif op == COMPUTE:
                before, model = live_run.referee.robots[robot], live_run.plan.model
                kept = (before.color,) if model.lights == "external" else ()
                color, written = typed(request, "color", str, *kept), request.get("to")
                coins = read_coins(request.get("coins")) if model.randomized else ()
                to = None if written is None else read_point(written, self.field)
                rule = typed(request, "rule", str, "")[:MAX_RULE_NAME]
                state = live_run.compute(robot, color, to, rule, t, coins)
                client.was_idle = color == before.color and state.target is None and not coins
                reply, event = {"next": state.step}, [COMPUTE, robot, color, written, coins != ()]
            else:
                target = live_run.referee.robots[robot].target
                assert target is not None
                written, done = stride or (write_point(target), True)
                state = live_run.move(robot, read_point(written, self.field), done, t)
                reply, event = {"next": state.step}, [MOVE, robot, written, done]
        except ValueError as error:
            raise Refusal("malformed", str(error)) from None
        except IllegalStep as error:
            raise Refusal("illegal", str(error)) from None
        client.seq = reply["seq"] = client.seq + 1
        reply["op"] = op
        client.reply = pack(reply)
        if self.events is not None:
            self.events.append(event)
        self.pause.heed_condition()
        return client.reply

    def restart(self, robot: int, t: float) -> None:
        client = self.clients[robot]
        client.seq += 2  # past anything that the dead process may still have on its way
        client.reply, client.was_idle = None, False
        self.live_run.restart(robot, client.pid, t)
        if self.events is not None:
            self.events.append(["restart", robot, client.seq])
        self.pause.heed_condition()
