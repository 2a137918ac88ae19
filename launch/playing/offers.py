"""What the page offers for each robot: what it would do, its steps, and the places on its way.

Whether a step is allowed is only ever asked of `HandPlay`.
"""

from collections.abc import Iterator
from itertools import combinations, islice

from gmpy2 import mpq

from lumiswarm.agents.robot.body import Decision, RuleFailure, coins_of
from lumiswarm.analysis.pictures.magnitudes import rational_near
from lumiswarm.analysis.pictures.recording import NOWHERE, Recording
from lumiswarm.analysis.pictures.viewer.batches import Json
from lumiswarm.analysis.schedules.by_hand import HandPlay
from lumiswarm.world.adversary.strategies.minimal_move import first_stop
from lumiswarm.world.model.laws import COMPUTE, CRASH, LOOK, MOVE, Robot
from lumiswarm.world.plane.geometry import Point, along, fraction_along, midpoint, turn
from lumiswarm.world.plane.notation import write_number
from lumiswarm.world.plane.numbers import Number, approximate
from lumiswarm.world.trace.reader import Event

_PLAIN_SHARES = [mpq(k, 16) for k in range(17)]
_DELTA_PRECISION = 16
_MOST_FOR_MIDPOINTS = 6
_MOST_OUTCOMES = 6
_LONGEST_POINT = 28


def offers(hand: HandPlay) -> list[Json]:
    found, failure = [], ""
    for robot, state in enumerate(hand.referee.robots):
        decision, says = None, failure
        try:
            # A rule that hangs would take its whole time limit again for each robot.
            decision = None if failure else hand.would(robot)
        except RuleFailure as error:
            says = f"cannot look: {str(error).splitlines()[0]}"
            failure = "was not asked, since the rule has failed for another"
        ends = [point for point in (state.origin, state.target) if point is not None]
        found.append(
            {
                "says": says or _says(hand, robot, decision),
                "deed": decision
                and {"color": hand.plan.colors.index(decision[0]), "target": decision[1]},
                "buttons": [*_buttons(hand, robot), *(_tosses(hand, robot) if decision else ())],
                "segment": ends,
                "places": list(_places(hand, robot)) if ends else [],
                "isFree": robot in hand.plan.byzantine,
                "sees": hand.sight(robot)[0].layout.points
                if hand.plan.model.hides_robots
                else None,
            }
        )
    return found


def numbered(offer: Json, recording: Recording) -> Json:
    """The page knows points by their numbers in the recording."""
    number, deed, sees = recording.points.number, offer["deed"], offer["sees"]
    return offer | {
        "deed": deed and deed | {"target": number(deed["target"]) if deed["target"] else NOWHERE},
        "segment": list(map(number, offer["segment"])),
        "sees": sees and list(map(number, sees)),
    }


def _says(hand: HandPlay, robot: int, decision: Decision | None) -> str:
    state = hand.referee.robots[robot]
    if robot in hand.referee.crashed:
        return "has crashed"
    if robot in hand.plan.byzantine:
        return "is Byzantine: drag it anywhere, and pick its light"
    if state.target is not None:
        return f"is heading for {_brief(state.target)}"
    if decision is None:
        return "has looked, and its rule has failed"
    when = "would" if state.step == LOOK else "has looked, and will"
    coins = " ".join(map(str, coins_of(decision)))
    return f"{when} {_in_words(state, decision)}" + (coins and f", by the coins {coins}")


def _in_words(state: Robot, decision: Decision) -> str:
    color, to, rule = decision
    deeds = [f"turn {color}"] * (color != state.color) + ([f"head for {_brief(to)}"] if to else [])
    return (" and ".join(deeds) or "do nothing") + (rule and f" [{rule}]")


def _tosses(hand: HandPlay, robot: int) -> Iterator[Json]:
    """A Look for each way that its coins can fall, if those are few."""
    if not hand.plan.model.randomized or hand.refusal(Event(0, LOOK, 0.0, robot)):
        return
    try:
        outcomes = list(islice(hand.might(robot), _MOST_OUTCOMES + 1))
    except RuleFailure:
        return
    for coins, decision in outcomes if 1 < len(outcomes) <= _MOST_OUTCOMES else ():
        label = f"Look, coins {' '.join(map(str, coins))}"
        hint = f"It would {_in_words(hand.referee.robots[robot], decision)}"
        yield {"step": LOOK, "coins": coins, "label": label, "refusal": "", "hint": hint}


def _buttons(hand: HandPlay, robot: int) -> Iterator[Json]:
    if robot in hand.referee.faulty:
        return
    state = hand.referee.robots[robot]
    for step, event in {
        LOOK: Event(0, LOOK, 0.0, robot),
        COMPUTE: Event(0, COMPUTE, 0.0, robot),
        MOVE: Event(0, MOVE, 0.0, robot, point=state.target, done=True),
        "stop": Event(0, MOVE, 0.0, robot, point=state.at, done=True),
        CRASH: Event(0, CRASH, 0.0, robot),
    }.items():
        yield {"step": step, "label": step.title(), "refusal": hand.refusal(event)}


def _places(hand: HandPlay, robot: int) -> Iterator[Json]:
    """With words for a drop there, and for a drop that stops the robot."""
    state = hand.referee.robots[robot]
    assert state.origin is not None and state.target is not None
    # The scheduler may let it be nowhere on its way without being stopped there.
    stops_anyway = bool(hand.against_scheduler(Event(0, MOVE, 0.0, robot, done=False)))
    for share, name in sorted((dict.fromkeys(_PLAIN_SHARES, "") | _landmarks(hand, state)).items()):
        at = along(state.origin, state.target, share)
        where = _brief(at) + f" · {name}" * (name not in ("", "target"))
        words = []
        for done in (stops_anyway or share == 1, True):
            refusal = hand.against_laws(Event(0, MOVE, 0.0, robot, point=at, done=done))
            deed = "arrive at" if share == 1 else "stop at" if done else "be seen at"
            words.append([refusal or f"{deed} {where}", bool(refusal)])
        yield {
            "request": {"step": "stop" if stops_anyway else MOVE, "share": write_number(share)},
            "near": approximate(share),
            "name": name,
            "words": words,
        }


def _landmarks(hand: HandPlay, state: Robot) -> dict[Number, str]:
    origin, target, plan = state.origin, state.target, hand.plan
    assert origin is not None and target is not None
    in_line = {
        other.at: plan.label(number)
        for number, other in enumerate(hand.referee.robots)
        if other is not state and not turn(origin, target, other.at)
    }
    named: list[tuple[Point, str]] = []
    if len(in_line) <= _MOST_FOR_MIDPOINTS:
        named += [(midpoint(p, q), "midpoint") for p, q in combinations([origin, *in_line], 2)]
    named += [(midpoint(origin, target), "half way"), (target, "target"), *in_line.items()]
    if plan.delta is not None:
        named += [(first_stop(origin, target, plan.delta, _DELTA_PRECISION), "δ")]
    found: dict[Number, str] = {}
    for point, name in named:
        if 0 < (share := fraction_along(origin, target, point)) <= 1:
            found[share] = "target" if share == 1 and name == "δ" else name
    return found


def _brief(point: Point) -> str:
    if len(exact := str(point)) <= _LONGEST_POINT:
        return exact
    x, y = (approximate(rational_near(part)) for part in point)
    return f"about ({x:.6g}, {y:.6g})"
