"""The world's end of the link to a proxy.

While a proxy is attached it is the only source of steps. It sends them in batches, and each answer
lists what was applied, so that the proxy's own referee stays an exact copy of the world's.
A pause can fall within a batch. The answer then says how many of its items came before that.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from time import monotonic
from typing import Any

from lumiswarm.world.basics.errors import IllegalStep
from lumiswarm.world.basics.typed import typed
from lumiswarm.world.model.laws import COMPUTE, LOOK, MOVE, POSE, Robot
from lumiswarm.world.model.schedulers import ASYNC, require_scheduler
from lumiswarm.world.net.dispatcher import Dispatcher
from lumiswarm.world.net.protocol import Message, Refusal, pack, parse_request, speaker
from lumiswarm.world.net.sockets import Listener
from lumiswarm.world.plane.geometry import read_point, write_point

REPLAY = "replay"
HEARTBEAT_SECONDS = 0.5
SILENCE_SECONDS = 10.0
_PROBE_SECONDS = 0.2
_MOST_FAULTS = 2**32  # in one batch, so that the totals always fit a msgpack integer


class ProxyLink:
    def __init__(self, dispatcher: Dispatcher, listener: Listener, tokens: Sequence[str]) -> None:
        self.peer: bytes | None = None
        self.route: Message | None = None
        """What robots need to reach the proxy."""
        self.is_steady = False
        """What its adversary says of itself."""
        self._scheduler = ASYNC
        self._dispatcher = dispatcher
        self._live_run = dispatcher.live_run
        self._pause = dispatcher.pause
        self._listener = listener
        self._tokens = tokens
        self._about: Message = {}
        self._names: list[str] = []
        self._numbers = range(len(tokens))
        self._tally = Counter(dropped=0, duplicated=0, proxies_lost=0)
        self._heard_at = self._probed_at = 0.0

    def replace(self, newcomer: tuple[bytes, Message] | None, t: float) -> None:
        """Lets the present proxy go, and seats the one that sent this attach request, if any."""
        peer, route, about, scheduler, is_steady = None, None, {}, ASYNC, False
        if newcomer is not None:
            peer, request = newcomer
            route = _read_route(typed(request, "route", dict))
            about = {"adversary": typed(request, "adversary", str)}
            about["proxy_pid"] = typed(request, "pid", int, None)
            require_scheduler(scheduler := typed(request, "scheduler", str, ASYNC))
            is_steady = typed(request, "is_steady", bool, False)
        if self.peer is not None:
            self._listener.send(self.peer, pack({"op": "dismissed"}))
        if self._dispatcher.events is not None:
            self._live_run.detach(t)
        self.peer, self.route, self._about, self._dispatcher.events = peer, route, about, None
        self._scheduler, self.is_steady = scheduler, is_steady

    def amend_plan(self) -> None:
        """Before the header is written: the first proxy may not be the one that was planned."""
        live_run, name = self._live_run, self._about.get("adversary")
        if name not in (None, REPLAY):
            live_run.plan = replace(live_run.plan, adversary=name, scheduler=self._scheduler)
            live_run.referee.keep_to(self._scheduler)

    def begin(self, t: float) -> None:
        """Hands the seated proxy the whole state."""
        if self.peer is None:
            return
        plan, referee = self._live_run.plan, self._live_run.referee
        self._names.append(self._about["adversary"])
        if self._about["adversary"] != REPLAY:  # it would push every step down by a line
            self._live_run.note("attach", t, adversary=self._about["adversary"])
        referee.expect_poses()
        self._dispatcher.events = []
        self._heard_at = monotonic()
        state = {
            "op": "attached",
            "robots": list(map(_write_robot, referee.robots)),
            "seqs": [client.seq for client in self._dispatcher.clients],
            "crashed": sorted(referee.crashed),
            "byzantine": sorted(plan.byzantine),
            "may_crash": sorted(plan.may_crash),
            "colors": plan.colors,
            "model": plan.model.written(),
            "scheduler": referee.scheduler.name,
            "delta": None if plan.delta is None else str(plan.delta),
            "field": self._dispatcher.field,
            "seed": str(plan.seed),
        }
        self._listener.send(self.peer, pack(state))

    def relay(self, batch: Message, t: float) -> None:
        if self._dispatcher.events is None:
            raise Refusal("out-of-turn", "the run has not begun")
        held, items = typed(batch, "held", list), typed(batch, "items", list)
        faults = {kind: typed(batch, kind, int) for kind in ("dropped", "duplicated")}
        if not all(type(robot) is int for robot in held):
            raise ValueError('"held" must list the numbers of robots')
        if not all(0 <= count < _MOST_FAULTS for count in faults.values()):
            raise ValueError('"dropped" and "duplicated" must be counts')
        if not all(map(_is_item, items)):
            raise ValueError('each of "items" must be [request, admitted, stride]')
        self._heard_at = monotonic()
        self._live_run.note_holds({robot for robot in held if robot in self._numbers}, t)
        self._tally.update(faults)
        for mishap in typed(batch, "mishaps", list, []):
            if self._live_run.outcome is None and not self._pause.is_on:
                self._suffer(mishap, self._dispatcher.events, t)
                self._pause.heed_condition()
        replies, before_pause = [], 0
        for frame, admitted, stride in items:
            before_pause += not self._pause.is_on
            replies.append(self._reply(frame, admitted and not self._pause.is_on, stride, t))
        self.tell_news(replies, before_pause)

    def tell_news(self, replies: list[bytes | None] | None = None, before_pause: int = 0) -> None:
        if self.peer is not None and self._dispatcher.events is not None:
            news = {
                "op": "news",
                "events": self._dispatcher.events,
                "crashed": sorted(self._live_run.referee.crashed),
                "replies": replies,
                "before_pause": before_pause,
                "paused": self._pause.is_on,
            }
            self._dispatcher.events = []
            self._listener.send(self.peer, pack(news))

    def is_lost(self) -> bool:
        """A killed proxy shows at once, as a send that fails. A frozen one shows by its silence."""
        if self.peer is None or (now := monotonic()) - self._probed_at < _PROBE_SECONDS:
            return False
        if now - self._probed_at > SILENCE_SECONDS / 2:
            self._heard_at = now  # it was this process that stood still
        self._probed_at = now
        reachable = self._listener.send(self.peer, pack({"op": "probe"}))
        is_lost = not reachable or now - self._heard_at > SILENCE_SECONDS
        self._tally["proxies_lost"] += is_lost
        return is_lost

    def tally(self) -> Message:
        first, scheduler = self._live_run.plan.adversary, self._live_run.plan.scheduler
        later = self._names[1:] if self._names[:1] in ([first], [REPLAY]) else self._names
        return {"adversary": first, "scheduler": scheduler, "attached": later, **self._tally}

    def figures(self) -> Message:
        absent = {"adversary": None, "proxy_pid": None}
        return {**absent, **self._about, "held": sorted(self._live_run.held), **self._tally}

    def _suffer(self, mishap: object, events: list[list[Any]], t: float) -> None:
        live_run, plan = self._live_run, self._live_run.plan
        try:
            match mishap:
                case ["pose", int(robot), at, str(color)] if robot in plan.byzantine:
                    live_run.pose(int(robot), read_point(at, self._dispatcher.field), color, t)
                    events.append([POSE, robot, at, color])
                case ["crash", int(robot)] if robot in plan.may_crash:
                    live_run.crash(int(robot), t)
                case _:
                    raise ValueError('"mishaps" holds only poses and crashes that the run allows')
        except IllegalStep as error:
            raise Refusal("illegal", str(error)) from None

    def _reply(self, frame: bytes, admitted: bool, stride: Any, t: float) -> bytes | None:
        """None while a step of the request is the strategy's to admit, and once the run is over."""
        request = None
        try:
            request = parse_request(frame)
            robot = speaker(request, self._tokens)
            if request.get("op") not in (LOOK, COMPUTE, MOVE):
                raise Refusal("malformed", "only look, compute and move go through the proxy")
            if robot in self._live_run.referee.faulty:
                return pack({"op": "end"})
            if self._live_run.outcome is not None:
                return None  # the world may have played this robot's steps, to close a loop
            if compute := self._dispatcher.carried_compute(robot, request):
                if admitted:
                    self._dispatcher.apply(robot, compute, t)
                return None
            reply = self._dispatcher.repeated(robot, request)
            if reply is None and admitted:
                reply = self._dispatcher.apply(robot, request, t, stride)
        except Refusal as refusal:
            return refusal.reply(request)
        return reply


def _read_route(route: Message) -> Message:
    """Every robot is sent the result, so it holds only what they can use."""
    endpoint, key = typed(route, "endpoint", str), typed(route, "key", str, None)
    resend = typed(route, "resend", list)
    if len(resend) != 2 or not all(type(wait) in (int, float) and wait > 0 for wait in resend):
        raise ValueError('"resend" must be two numbers of seconds')
    return {"endpoint": endpoint, "key": key, "resend": resend}


def _is_item(item: object) -> bool:
    match item:
        case [bytes(), bool(), None | [_, bool()]]:
            return True
    return False


def _write_robot(robot: Robot) -> list[Any]:
    ends = [point and write_point(point) for point in (robot.origin, robot.target)]
    return [write_point(robot.at), robot.color, robot.step, *ends]


def read_robot(written: list[Any], field: int | None) -> Robot:
    at, color, step, *ends = written
    return Robot(read_point(at, field), color, step, *(p and read_point(p, field) for p in ends))
