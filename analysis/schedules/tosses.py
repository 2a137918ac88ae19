"""What a story can say of coins once it has the rule: the options' names, and the answers."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeVar

from lumiswarm.agents.robot.body import Body, Decision, RuleFailure
from lumiswarm.agents.seeing.view import Action, View
from lumiswarm.analysis.check.answers import Answer, TossAnswers
from lumiswarm.world.model.board import Sight
from lumiswarm.world.model.coins import Coins
from lumiswarm.world.model.laws import COMPUTE, LOOK
from lumiswarm.world.model.plan import Plan
from lumiswarm.world.model.sight import with_luck
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.trace.reader import Event
from lumiswarm.world.trace.stepping import take_event

T = TypeVar("T")


class ToldTosses(NamedTuple):
    names: Mapping[int, str] = {}
    """Of what came up, by the line of the Compute."""
    answers: Sequence[tuple[int, str]] = ()
    """Each with the line of the Look that might have gone otherwise."""


def told_tosses(plan: Plan, events: Iterable[Event], body: Body) -> ToldTosses:
    """The trace must be lawful."""
    referee, names, steps = plan.referee(), {}, 0
    decisions: dict[int, Decision] = {}
    answers = TossAnswers(plan, body, referee, decisions)
    lap: list[tuple[int, dict[int, Sight]]] = []
    with suppress(RuleFailure):  # that is reported elsewhere
        for event in events if plan.model.randomized else ():
            take_event(referee, event)
            if not plan.is_step(event.kind, robot := event.robot):
                continue
            frame, steps = plan.robots[robot].frame, steps + 1
            if event.kind == LOOK and event.luck is not None:
                decisions[robot] = body.decide(with_luck(referee.sights[robot], event.luck), frame)
            elif event.kind == COMPUTE and event.coins:
                names[event.line] = _names(body, referee.sights[robot], frame, event.coins)
            if plan.loop_from is not None and steps > plan.loop_from:
                if event.kind == LOOK:
                    answers.looked(robot)
                answers.stepped()
                lap.append((event.line, dict(referee.sights)))
        return ToldTosses(names, list(_in_words(plan, body, answers.to_all_tosses() or (), lap)))
    return ToldTosses(names)


def _in_words(
    plan: Plan, body: Body, answers: Iterable[Answer], lap: Sequence[tuple[int, dict[int, Sight]]]
) -> Iterator[tuple[int, str]]:
    for answer in answers:
        line, sights = lap[answer.step]
        tosses = " and ".join(
            f"{plan.label(r)} tosses {_names(body, sights[r], plan.robots[r].frame, coins)}"
            for r, coins in answer.coins.items()
        )
        copy = ", on a copy of that swarm" * answer.is_moved
        yield line, f"if {tosses}, it goes on as after line {lap[answer.goes_on_after][0]}{copy}"


def _names(body: Body, sight: Sight, frame: Frame, coins: Coins) -> str:
    chosen: list[object] = []

    class Noting(View):
        def choose(self, options: Iterable[T]) -> T:
            chosen.append(option := super().choose(options))
            return option

    body.seeing(Noting).decide(with_luck(sight, coins), frame)
    if len(chosen) != len(coins):  # some were tossed on a view that the rule has derived
        return " ".join(map(str, coins))
    return " ".join(map(_name, chosen, coins))


def _name(option: object, coin: int) -> str:
    if option is None or isinstance(option, str | int | Point):
        return str(option)
    name = option.rule if isinstance(option, Action) else getattr(option, "__name__", "")
    return name or f"option {coin}"
