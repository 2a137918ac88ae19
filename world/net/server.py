"""The world server: a live run behind a socket. It answers robots, a proxy and control requests."""

from collections import deque
from collections.abc import Callable
from typing import Any

from lumiswarm.world.basics.causes import Cause, read_cause
from lumiswarm.world.basics.clock import running_time
from lumiswarm.world.basics.errors import shown
from lumiswarm.world.basics.typed import typed
from lumiswarm.world.model.laws import COMPUTE, LOOK, MOVE
from lumiswarm.world.model.outcome import ERROR, UNDECIDED, Outcome, cut_short
from lumiswarm.world.net.connection import Connection
from lumiswarm.world.net.dispatcher import Dispatcher
from lumiswarm.world.net.idle_looks import may_wait
from lumiswarm.world.net.protocol import (
    Message,
    Refusal,
    has_token,
    pack,
    parse_request,
    speaker,
    write_model,
)
from lumiswarm.world.net.proxy_link import ProxyLink
from lumiswarm.world.net.sockets import Listener, milliseconds
from lumiswarm.world.net.waiting_room import LULL_SECONDS, WaitingRoom
from lumiswarm.world.plane.geometry import write_point
from lumiswarm.world.trace.live_run import LiveRun
from lumiswarm.world.trace.standing import Condition
from lumiswarm.world.trace.writer import TraceUnwritable

_STEPS = (LOOK, COMPUTE, MOVE)
_CONTROL = ("status", "stop", "pause", "pause-when", "resume", "attach", "relay", "detach")
_LULL_MS = milliseconds(LULL_SECONDS)
_IDLE_MS = 100
_TEND_SECONDS = 0.01
_MOST_PUT_OFF = 64  # messages for each robot, which may be resending; more wait in the socket
_END = pack({"op": "end"})


class Server:
    def __init__(
        self,
        live_run: LiveRun,
        listener: Listener,
        connection: Connection,
        *,
        timeout: float,
        pace: float,
        awaits_proxy: bool,
        appoint: Callable[[bool], None] = lambda is_steady: None,
        sent_condition: Callable[[], Condition | None] = lambda: None,
    ) -> None:
        """`appoint` gives the run its judge, once the first adversary is known. No code comes over
        the socket: `pause-when` only says that `sent_condition` has some, from the launcher."""
        self._appoint = appoint
        self._sent_condition = sent_condition
        self._live_run = live_run
        self._referee = live_run.referee
        self._listener = listener
        self._connection = connection
        self._timeout = timeout
        self._pace = pace
        self._awaits_proxy = awaits_proxy
        self._dispatcher = Dispatcher(live_run)
        self._clients = self._dispatcher.clients
        self.pause = self._dispatcher.pause
        self._after_the_pause: dict[bytes, Message] = {}
        self._pause_ends_with_proxy = False
        self._proxy = ProxyLink(self._dispatcher, listener, connection.tokens)
        self._joined = 0
        self._started = False
        self._epoch = self.pause.clock()
        self._first_look: float | None = None
        self._dismissed: set[int] = set()
        self._waiting = WaitingRoom(self._referee)
        self._last_step = 0.0
        self._interrupted: Callable[[], bool] = lambda: False
        self._put_off: deque[tuple[bytes, bytes | Message | None]] = deque()
        self._attend_at = 0.0

    def serve(self, interrupted: Callable[[], bool]) -> dict[str, Any]:
        """Runs until there is a verdict, and returns the figures of the run."""
        live_run, receive, put_off = self._live_run, self._listener.receive, self._put_off
        self._interrupted = interrupted
        wait_ms, tend_at = _LULL_MS, 0.0
        try:
            while live_run.outcome is None:
                if message := put_off.popleft() if put_off else receive(wait_ms):
                    self._answer(*message)
                    wait_ms = _LULL_MS
                    if running_time() < tend_at:
                        continue
                self._tend()
                tend_at = running_time() + _TEND_SECONDS
                expects_a_lull = self._waiting.expects_a_lull and not self.pause.is_on
                if message is None and not (live_run.trace.lines or expects_a_lull):
                    wait_ms = _IDLE_MS
        except TraceUnwritable as error:
            live_run.outcome = Outcome(ERROR, str(error))
        return self._finish()

    def attend_while_busy(self) -> bool:
        """For long work within a step. Answers `status` and `stop`, and puts off all else.

        Returns whether the run is over.
        """
        if running_time() >= self._attend_at:
            room = _MOST_PUT_OFF * (len(self._clients) + 1) - len(self._put_off)
            for _ in range(room):
                if (message := self._listener.receive(0)) is None:
                    break
                if _is_urgent(message[1]):
                    self._answer(*message)
                else:
                    self._put_off.append(message)
            self._heed_limits()
            self._attend_at = running_time() + _TEND_SECONDS
        return self._live_run.outcome is not None

    def _now(self) -> float:
        return self.pause.clock() - self._epoch

    def _tend(self) -> None:
        live_run = self._live_run
        self._wake(self._now() - self._last_step)
        if self._started:
            for robot in self._referee.faulty - self._dismissed:
                self._dismissed.add(robot)
                self._listener.send(self._clients[robot].peer, _END)
            if self._proxy.is_lost():
                self._reroute(None)
        live_run.trace.flush_if_due()
        self._heed_limits()

    def _heed_limits(self) -> None:
        live_run, count = self._live_run, len(self._clients)
        if self._now() >= self._timeout:
            reason = Cause.TIMEOUT.sentence(self._timeout)
            if not self._started:
                missing = "the proxy" if self._joined == count else f"{count - self._joined} robots"
                reason += f": {missing} never joined"
            live_run.conclude(Outcome(UNDECIDED, reason, Cause.TIMEOUT))
        if self._interrupted():
            live_run.conclude(cut_short(Cause.INTERRUPTED))

    def _answer(self, peer: bytes, frame: bytes | Message | None) -> None:
        request = None
        try:
            is_proxy = peer == self._proxy.peer
            request = (
                frame if isinstance(frame, dict) else parse_request(frame, from_proxy=is_proxy)
            )
            op = request.get("op")
            if op in _STEPS:
                self._step(peer, speaker(request, self._connection.tokens), request)
            elif op == "hello":
                self._hello(peer, speaker(request, self._connection.tokens), request)
            elif op == "fail":
                robot = self._live_run.plan.label(speaker(request, self._connection.tokens))
                reason = f"robot {robot}: {typed(request, 'reason', str)}"
                self._live_run.conclude(Outcome(ERROR, reason))
            elif op in _CONTROL:
                self._control(peer, request)
            else:
                raise Refusal("malformed", f"there is no operation {shown(op)}")
        except Refusal as refusal:
            self._listener.send(peer, refusal.reply(request))
        except ValueError as error:
            self._listener.send(peer, Refusal("malformed", str(error)).reply(request))

    def _step(self, peer: bytes, robot: int, request: Message) -> None:
        if not self._started:
            raise Refusal("out-of-turn", "say hello and wait for the welcome")
        if robot in self._referee.faulty:
            self._listener.send(peer, _END)
            return
        if self._proxy.peer is not None:
            self._listener.send(peer, pack({"op": "route", "proxy": self._proxy.route}))
            return
        client, dispatcher = self._clients[robot], self._dispatcher
        now = self._now()
        if not self.pause.is_on and (compute := dispatcher.carried_compute(robot, request)):
            dispatcher.apply(robot, compute, now)
            self._last_step = now
            if self._live_run.outcome is not None or robot in self._referee.faulty:
                return
        if self.pause.is_on:
            self._after_the_pause[peer] = request
            return
        reply = dispatcher.repeated(robot, request)
        if reply is None:
            client.peer = peer
            if request["op"] != LOOK or not self._waiting.keep(robot, request, client.was_idle):
                reply = dispatcher.apply(robot, request, now)
                self._last_step = now
                if self._first_look is None:
                    self._first_look = now
        if reply is not None:
            self._listener.send(peer, reply)
        self._wake()

    def _wake(self, quiet_seconds: float = 0.0) -> None:
        for robot in self._waiting.due(quiet_seconds):
            peer, request = self._clients[robot].peer, self._waiting.requests.pop(robot)
            if self.pause.is_on:
                self._after_the_pause[peer] = request
            elif self._live_run.outcome is None:
                self._listener.send(peer, self._dispatcher.apply(robot, request, self._now()))

    def _hello(self, peer: bytes, robot: int, request: Message) -> None:
        client = self._clients[robot]
        life, pid = typed(request, "life", str), typed(request, "pid", int, None)
        model = self._live_run.plan.model
        if not model.has_papers_look and request.get("model") is not True:
            raise Refusal(
                "version",
                f"this robot knows only the paper's model, and this run has {model}. "
                'One that reads the welcome\'s "model" says "model": true in its hello',
            )
        self._joined += client.life is None
        is_new = life != client.life
        client.peer, client.life, client.pid = peer, life, pid
        if not self._started:
            self._start_if_complete()
            return
        if is_new and robot not in self._referee.faulty:
            self._waiting.withdraw(robot)
            self._dispatcher.restart(robot, self._now())
            self._proxy.tell_news()
        self._welcome(robot)

    def _start_if_complete(self) -> None:
        if self._joined < len(self._clients) or (self._awaits_proxy and self._proxy.peer is None):
            return
        self._started = True
        self._epoch = self.pause.clock()
        self._proxy.amend_plan()
        self._appoint(self._proxy.is_steady)
        self._live_run.begin([client.pid for client in self._clients])
        self._proxy.begin(0.0)
        self._live_run.trace.flush()
        for robot in range(len(self._clients)):
            self._welcome(robot)

    def _welcome(self, robot: int) -> None:
        plan, client = self._live_run.plan, self._clients[robot]
        welcome = {
            "op": "welcome",
            "seq": client.seq,
            "next": self._referee.robots[robot].step,
            "frame": plan.robots[robot].frame.written(),
            "colors": plan.colors,
            "field": self._dispatcher.field,
            **write_model(plan.model, plan.delta),
            "pace": self._pace,
            "accepts": ["compute", "idle"] if may_wait(plan, robot) else ["compute"],
            "proxy": self._proxy.route,
        }
        self._listener.send(client.peer, _END if robot in self._referee.faulty else pack(welcome))

    def _control(self, peer: bytes, request: Message) -> None:
        if not has_token(request, self._connection.control_token):
            raise Refusal("denied", "that is not the control token")
        seq = typed(request, "seq", int, None)
        match request["op"]:
            case "status":
                each = self._each_robot() if typed(request, "each_robot", bool, False) else {}
                self._live_run.trace.flush()  # so that the asker can read up to this moment
                self._listener.send(peer, pack(self._status() | each | {"seq": seq}))
            case "pause" | "pause-when" | "resume" as op:
                self._steer(op, request)
                self._listener.send(peer, pack({"op": op, "seq": seq}))
            case "stop":
                verdict = typed(request, "verdict", str, UNDECIDED)
                reason = typed(request, "reason", str, "stopped")
                self._live_run.conclude(Outcome(verdict, reason, read_cause(request.get("cause"))))
                self._listener.send(peer, pack({"op": "stop", "seq": seq}))
            case "attach":
                self._reroute((peer, request))
            case _ if peer != self._proxy.peer:
                raise Refusal("denied", "this proxy is not attached")
            case "relay":
                now = self._now()
                self._proxy.relay(request, now)
                if self._first_look is None and self._referee.sights:
                    self._first_look = now
            case "detach":
                self._reroute(None)

    def _steer(self, op: str, request: Message) -> None:
        if op == "pause":
            is_free = self._pause_ends_with_proxy or not self.pause.is_on
            self._pause_ends_with_proxy = typed(request, "ends_with_proxy", bool, False) and is_free
            self.pause.begin()
        elif op == "pause-when":
            self.pause.begin_when(self._sent_condition())
        else:
            self._resume()

    def _resume(self) -> None:
        self._pause_ends_with_proxy = False
        self.pause.end()
        self._put_off += self._after_the_pause.items()
        self._after_the_pause.clear()
        self._proxy.tell_news()

    def _reroute(self, newcomer: tuple[bytes, Message] | None) -> None:
        self._proxy.replace(newcomer, self._now())
        if newcomer is None and self._pause_ends_with_proxy:
            self._resume()
        if not self._started:
            self._start_if_complete()
            return
        self._proxy.begin(self._now())
        self._waiting = WaitingRoom(self._referee)
        notice = pack({"op": "route", "proxy": self._proxy.route})
        for client in self._clients:
            self._listener.send(client.peer, notice)

    def _status(self) -> Message:
        state = "running" if self._started else "starting"
        return {
            "op": "status",
            "state": "paused" if self.pause.is_on else state,
            "joined": self._joined,
            "seconds": self._now(),
            "pids": [client.pid for client in self._clients],
            "resting": len(self._referee.resting),
            **self._live_run.figures(),
            **self._proxy.figures(),
        }

    def _each_robot(self) -> Message:
        robots = self._referee.robots
        return {
            "places": [write_point(robot.at) for robot in robots],
            "lights": [robot.color for robot in robots],
            "steps": [robot.step for robot in robots],
        }

    def _finish(self) -> dict[str, Any]:
        if not self._started:
            self._live_run.begin([client.pid for client in self._clients])
        now = self._now()
        figures = self._live_run.finish(now)
        for peer in [*(client.peer for client in self._clients), self._proxy.peer]:
            if peer:
                self._listener.send(peer, _END)
        seconds = 0.0 if self._first_look is None else now - self._first_look
        return figures | self._proxy.tally() | {"seconds": seconds}


def _is_urgent(frame: bytes | None) -> bool:
    try:
        return parse_request(frame).get("op") in ("status", "stop")
    except Refusal:
        return False
