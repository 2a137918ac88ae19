"""The proxy's logic, without its sockets: which message goes on, and when.

Requests wait in the gate. Those that it releases go to the world in one batch, and the gate is not
asked again until the world has answered, so a strategy always sees the true state.

A Look that carries a Compute goes through the gate twice, once for each step. In between it waits
as long as the strategy would have delayed the Compute's reply.

Steps that a pause has cut off from their batch are *owed*. They go first when it ends, and the
strategy is not asked about them again, so a round goes on as it began.
"""

from collections import Counter
from heapq import heappop, heappush
from typing import Any, NamedTuple, TypeAlias

from lumiswarm.world.adversary.faults import Faults
from lumiswarm.world.adversary.gate import Gate
from lumiswarm.world.adversary.script import Script
from lumiswarm.world.adversary.steering import Steering
from lumiswarm.world.adversary.strategy import Adversary
from lumiswarm.world.basics.seeds import stream
from lumiswarm.world.model import laws
from lumiswarm.world.model.assumptions import read_model
from lumiswarm.world.model.referee import Referee
from lumiswarm.world.model.schedulers import SCHEDULERS, narrowest
from lumiswarm.world.net.dispatcher import carries_compute
from lumiswarm.world.net.idle_looks import IdleLooks
from lumiswarm.world.net.protocol import MAX_REQUEST_BYTES, Message
from lumiswarm.world.net.proxy_link import read_robot
from lumiswarm.world.net.waiting_room import SILENCE_SECONDS
from lumiswarm.world.plane.geometry import read_point, write_point
from lumiswarm.world.plane.notation import read_number

_MOST_UNGATED_BYTES = 8 * MAX_REQUEST_BYTES  # the world hangs up on a batch that is too large
_WITNESSES = 6  # idle robots that Look whenever another pauses on its way

_Stride: TypeAlias = list[Any] | None


class Envelope(NamedTuple):
    robot: int
    peer: bytes
    frame: bytes
    request: Message
    copies: int


class Activity(NamedTuple):
    """What one proxy has done since it was attached."""

    delays: int
    holds: int
    stale_computes: int
    looks_mid_move: int
    moves_cut_short: int
    dropped: int
    duplicated: int
    held: list[int]
    """The robots that it holds now."""


class Relay:
    def __init__(self, state: Message, adversary: Adversary, faults: Faults) -> None:
        """`state` is the world's answer to an attach."""
        self._field = state["field"]
        delta = state["delta"] and read_number(state["delta"])
        robots = [read_robot(written, self._field) for written in state["robots"]]
        self.swarm = Referee(robots, tuple(state["colors"]), delta, read_model(state["model"]))
        self.swarm.keep_to(state["scheduler"])
        self.swarm.allow_faults(state["byzantine"], state["may_crash"])
        for robot in state["crashed"]:
            self.swarm.crash(robot)
        self.gate = Gate(adversary, self.swarm, int(state["seed"]))
        self.gated: dict[int, Envelope] = {}
        self.awaits_world = False
        self.surely_held: set[int] = set()
        """The held robots of which no step is still on its way to the world."""
        self._is_paused = False
        self._owed: dict[int, _Stride] = {}
        self._seqs: list[int] = state["seqs"]
        self._faults = faults
        self._luck = stream(int(state["seed"]), "faults")
        self._dropped = self._duplicated = 0
        self._totals: Counter[str] = Counter()
        self._held: set[int] = set()
        # This referee has not seen their Looks, so it takes their next Computes for stale.
        self._looked_before = {i for i, robot in enumerate(robots) if robot.step == laws.COMPUTE}
        self._unsorted: list[Envelope] = []
        self._in_flight: list[tuple[Envelope, bool, _Stride]] = []
        self._replies: list[tuple[float, int, bytes, bytes]] = []
        self._reply_held: dict[int, Message] = {}
        """For each robot whose reply is being delayed: the request that it answers."""
        self._between_steps: list[tuple[float, int, int]] = []
        self._idle = IdleLooks(self.swarm)
        self._steering = Steering(self.swarm)
        self._witnesses_owed = 0
        self._last_step_at = 0.0

    def use(self, adversary: Adversary, now: float) -> None:
        """Another strategy takes over, and decides anew on every message that is being delayed."""
        earlier = self.gate.adversary
        self.gate.use(adversary)
        adversary._take_over_from(earlier)
        self.gate.delay_anew(now)
        due = {
            robot: now + adversary.delay(robot, request["op"], "reply")
            for robot, request in self._reply_held.items()
        }
        self._replies = sorted(
            (due.get(robot, now), robot, peer, reply) for _, robot, peer, reply in self._replies
        )
        self._between_steps = sorted(
            (now + adversary.delay(robot, laws.COMPUTE, "reply"), robot, seq)
            for _, robot, seq in self._between_steps
        )

    def from_robot(
        self, robot: int, peer: bytes, frame: bytes, request: Message, now: float
    ) -> None:
        if copies := self._copies(robot, now):
            self._unsorted.append(Envelope(robot, peer, frame, request, copies))

    def next_batch(self, now: float) -> Message:
        """What to ask the world now. It must be answered through `from_world` if it is sent."""
        flight = self._in_flight = [(envelope, False, None) for envelope in self._sort_out(now)]
        mishaps = self._scripted_mishaps()
        going = [] if mishaps or self._is_paused else self._still_owed(now) or self._admitted(now)
        if self.swarm.byzantine:
            poses = self._steering.poses(self.gate.adversary, going)
            mishaps += [[laws.POSE, robot, write_point(at), color] for robot, (at, color) in poses]
        for robot in going:
            stride = self._owed.pop(robot) if robot in self._owed else self._stride(robot)
            flight.append((self.gated.pop(robot), True, stride))
        items: list[Any] = []
        for envelope, admitted, stride in flight:
            items.append([envelope.frame, admitted, stride])
            if envelope.copies > 1:  # what was admitted is one step, and the copy may hold the next
                items.append([envelope.frame, False, None])
        held = set(self.gate.on_hold)
        self._totals["holds"] += len(held - self._held)
        self._held = held
        self.surely_held &= held
        tally = {"dropped": self._dropped, "duplicated": self._duplicated}
        return {"mishaps": mishaps, "items": items, "held": sorted(held), **tally}

    def sent(self) -> None:
        self.awaits_world = True
        self._totals["dropped"] += self._dropped
        self._totals["duplicated"] += self._duplicated
        self._dropped = self._duplicated = 0

    def activity(self) -> Activity:
        swarm, totals = self.swarm, self._totals
        return Activity(
            delays=self.gate.delays,
            holds=totals["holds"],
            stale_computes=swarm.stale_computes - totals["taken for stale"],
            looks_mid_move=swarm.looks_mid_move,
            moves_cut_short=swarm.moves_cut_short,
            dropped=totals["dropped"] + self._dropped,
            duplicated=totals["duplicated"] + self._duplicated,
            held=sorted(self._held),
        )

    def from_world(self, news: Message, now: float) -> None:
        for kind, robot, *details in news["events"]:
            self._mirror(kind, robot, details, now)
        for robot in set(news["crashed"]) - self.swarm.crashed:
            self.swarm.crash(robot)
            self._withdraw(robot)
        self._is_paused = news["paused"]
        if news["replies"] is None:
            return
        self.awaits_world, self.surely_held = False, set(self._held)
        position = 0
        for envelope, admitted, stride in self._in_flight:
            reply, is_cut_off = news["replies"][position], position >= news["before_pause"]
            position += envelope.copies
            if reply is None and admitted and is_cut_off:
                self.gated[envelope.robot], self._owed[envelope.robot] = envelope, stride
                continue
            if reply is None:
                self._keep_unanswered(envelope, admitted, now)
                continue
            delay = 0.0
            if admitted:
                delay = float(self.gate.delay(envelope.robot, envelope.request["op"], "reply"))
                self._reply_held[envelope.robot] = envelope.request
            heappush(self._replies, (now + delay, envelope.robot, envelope.peer, reply))

    def due_replies(self, now: float) -> list[tuple[bytes, bytes]]:
        due = []
        while self._replies and self._replies[0][0] <= now:
            _, robot, peer, reply = heappop(self._replies)
            self._reply_held.pop(robot, None)
            due += [(peer, reply)] * self._copies(robot, now)
        return due

    @property
    def at_work(self) -> int:
        """How many robots have their answer, and have not asked again."""
        waiting = len(self.gated) + len(self._replies) + len(self._unsorted)
        return len(self.swarm.robots) - len(self.swarm.faulty) - waiting

    def next_due(self, now: float) -> float | None:
        times = [self._replies[0][0]] if self._replies else []
        if not self.awaits_world and not self._is_paused:
            if (due := self.gate.next_due(now)) is not None:
                times.append(due)
            if self._between_steps:
                times.append(self._between_steps[0][0])
        return min(times, default=None)

    def _scripted_mishaps(self) -> list[list[Any]]:
        adversary = self.gate.adversary
        if not isinstance(adversary, Script):
            return []
        return [
            [each.kind, each.robot, *((write_point(each.point), each.color) if each.point else ())]
            for each in adversary.mishaps()
        ]

    def _keep_unanswered(self, envelope: Envelope, admitted: bool, now: float) -> None:
        robot, seq = envelope.robot, envelope.request.get("seq")
        if admitted and "compute" in envelope.request and seq == self._seqs[robot] + 1:
            self.gated[robot] = envelope
            delay = float(self.gate.delay(robot, laws.COMPUTE, "reply"))
            heappush(self._between_steps, (now + delay, robot, seq))
        else:
            self._unsorted.append(envelope)  # it had overtaken the news of its robot's restart

    def _still_owed(self, now: float) -> list[int]:
        """A round waits for a step that a person has held meanwhile. Under any other strategy the
        rest go on, so the step is for it to admit again."""
        gate = self.gate
        for robot in gate.held & self._owed.keys():
            if not SCHEDULERS[narrowest(gate.adversary.schedulers)].is_lock_step:
                del self._owed[robot]
                self._submit(robot, now)
        return [robot for robot in self._owed if robot not in gate.held]

    def _admitted(self, now: float) -> list[int]:
        gate, swarm, between = self.gate, self.swarm, self._between_steps
        self._submit_looks(self._idle.due(), now)
        while between and between[0][0] <= now:
            since, robot, seq = heappop(between)
            if seq == self._seqs[robot] + 1 and robot not in swarm.crashed:  # else it has died
                self._offer_look(robot, since)
        gate.next_due(now)
        admitted = gate.release(now)
        if admitted or not self._idle:
            return admitted
        all_wait = len(self._idle) + gate.standing + len(swarm.faulty) == len(swarm.robots)
        if not all_wait and now - self._last_step_at < SILENCE_SECONDS:
            return admitted
        self._submit_looks(self._idle.let_go(), now)
        return gate.release(now)

    def _offer_look(self, robot: int, now: float) -> None:
        idle = self.gated[robot].request.get("idle")
        self._witnesses_owed -= 1
        is_witness = self._witnesses_owed >= 0 and self.swarm.moving
        if is_witness or self.gate.adversary.wakes_resting or not self._idle.keep(robot, idle):
            self.gate.submit(robot, now)

    def _submit(self, robot: int, now: float) -> None:
        state, request = self.swarm.robots[robot], self.gated[robot].request
        step = request["compute"] if carries_compute(request, self._seqs[robot]) else request
        acts = step.get("to") is not None or step.get("color") not in (None, state.color)
        self.gate.submit(robot, now, acts and state.step == laws.COMPUTE)

    def _submit_looks(self, robots: list[int], now: float) -> None:
        for robot in robots:
            self.gate.submit(robot, now)

    def _sort_out(self, now: float) -> list[Envelope]:
        """Puts new steps in the gate. The rest, repeats and mistakes, are the world's to answer."""
        envelopes, self._unsorted = self._unsorted, []
        others: list[Envelope] = []
        room = _MOST_UNGATED_BYTES
        for envelope in envelopes:
            robot, request = envelope.robot, envelope.request
            state, seq = self.swarm.robots[robot], request.get("seq")
            is_answered = robot in self._reply_held and self._reply_held[robot]["seq"] == seq
            if is_answered or robot in self.swarm.faulty:
                continue
            if carries_compute(request, self._seqs[robot]):
                is_next = type(request["compute"]) is dict and state.step == laws.COMPUTE
            else:
                is_next = seq == self._seqs[robot] + 1 and request.get("op") == state.step
            if type(seq) is not int or not is_next:
                room -= len(envelope.frame)
                (others if room >= 0 else self._unsorted).append(envelope)
                continue
            is_resent = robot in self.gated
            self.gated[robot] = envelope
            if is_resent:
                continue
            if state.step == laws.LOOK:
                self._offer_look(robot, now)
            else:
                self._submit(robot, now)
        return others

    def _stride(self, robot: int) -> _Stride:
        state = self.swarm.robots[robot]
        adversary = self.gate.adversary
        if state.step != laws.MOVE:
            luck = adversary.luck if isinstance(adversary, Script) else None
            return None if luck is None else [luck, True]
        at, done = adversary.stride(robot)
        laws.move(
            state, at, done, self.swarm.delta
        )  # so that the strategy is blamed, not the robot
        return [write_point(at), bool(done)]

    def _mirror(self, kind: str, robot: int, details: list[Any], now: float) -> None:
        if kind == laws.POSE:
            self.swarm.pose(robot, read_point(details[0], self._field), details[1])
            return
        self._last_step_at = now
        self._seqs[robot] += 1
        if kind == laws.LOOK:
            self.swarm.look(robot)
            self._looked_before.discard(robot)
        elif kind == laws.COMPUTE:
            color, to, tossed = details
            self._totals["taken for stale"] += robot in self._looked_before
            self.swarm.compute(robot, color, to and read_point(to, self._field), tossed)
        elif kind == laws.MOVE:
            self.swarm.move(robot, read_point(details[0], self._field), details[1])
            if not details[1]:
                witnesses = self._idle.let_go(_WITNESSES)
                self._witnesses_owed = _WITNESSES - len(witnesses)
                self._submit_looks(witnesses, now)
        else:
            self.swarm.restart(robot)
            self._seqs[robot] = details[0]
            self._withdraw(robot)

    def _withdraw(self, robot: int) -> None:
        self.gate.withdraw(robot)
        self._idle.withdraw(robot)
        self.gated.pop(robot, None)
        self._owed.pop(robot, None)

    def _copies(self, robot: int, now: float) -> int:
        if not self._faults:
            return 1
        copies = self._faults.copies(robot, now, self._luck)
        self._dropped += copies == 0
        self._duplicated += copies == 2
        return copies
