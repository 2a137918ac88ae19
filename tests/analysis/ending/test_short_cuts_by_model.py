"""Each short cut, in each model, against plain code without it."""

from collections import Counter
from random import Random

import pytest

from lumiswarm.agents import ORIGIN, Action, Point, View, algorithm
from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.ending.stillness import StillRobot, StillSwarm, by_mixes, by_palettes
from lumiswarm.analysis.schedules.playback import Playback
from lumiswarm.analysis.schedules.turns import Turn
from lumiswarm.world.model.assumptions import Model
from lumiswarm.world.model.plan import Member, Plan
from lumiswarm.world.model.sight import with_luck
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.trace.writer import TraceWriter

pytestmark = pytest.mark.usefixtures("pure_rules")

COLORS = ("A", "B")
MODELS = [
    Model(lights="external"),
    Model(lights="internal"),
    Model(multiplicity="none"),
    Model(multiplicity="local-strong"),
    Model(multiplicity="weak"),
    Model(multiplicity="strong"),
    Model(visibility=1),
    Model(obstructed=True),
    Model(knows_delta=True),
    Model(randomized=True),
]
each_model = pytest.mark.parametrize("model", MODELS, ids=str)


def random_rule(seed, model, moving):
    def rule(view):
        own = "" if model.lights == "external" else view.color
        glance = f"{seed} {own} {view.colors_seen} {view.is_line}"
        if Random(glance).random() < 0.3:
            return Action(Random(glance).choice((None, *COLORS)))
        rng = Random(f"{glance} {view!r} {model.randomized and view.choose((0, 1))}")
        if rng.random() < moving:
            return Action(to=rng.choice(list(view.points)))
        return Action(rng.choice((None, None, None, *COLORS)))

    return algorithm(colors=COLORS, goal="on-line")(rule)


def random_plan(rng, model):
    width = rng.choice((0, 1, 2))
    robots = (
        Member(Point(rng.randint(0, width), 0), rng.choice("AAB"), Frame(rng.choice((1, 1, 2))))
        for _ in range(rng.randint(2, 5))
    )
    return Plan("own", COLORS, tuple(robots), 1, model=model)


def plain_actions(rule, plan, configuration, robot):
    """On a new board and with no body. The rules here toss one coin at most."""
    sight = plan.board(configuration).sight(robot, configuration[robot][1])
    return [
        rule(View(with_luck(sight, (coin,)), plan.robots[robot].frame))
        for coin in range(1 + plan.model.randomized)
    ]


@each_model
def test_resting_and_reused_decisions_hide_no_action(model):
    rested = reused = 0
    for seed in range(8):
        rng = Random(seed)
        rule, plan = random_rule(seed, model, moving=0.4), random_plan(rng, model)
        with Body(rule) as body:
            playback = Playback(plan, body, TraceWriter(None), None)
            referee = playback.live_run.referee
            for _ in range(40):
                robot, coin = rng.randrange(len(plan.robots)), rng.randint(0, model.randomized)
                state, before = referee.robots[robot], referee.configuration
                playback.take(Turn(robot, state.step, coins=(coin,)))
                if state.step == "look":
                    color, to, _ = body.decide(referee.sights[robot], plan.robots[robot].frame)
                    plain = plain_actions(rule, plan, before, robot)[coin]
                    assert (color, to is None) == (
                        plain.color or state.color,
                        plain.to in (None, ORIGIN),
                    )
                for idle in referee.resting:
                    rested += 1
                    for action in plain_actions(rule, plan, referee.configuration, idle):
                        assert action.color in (None, referee.robots[idle].color)
                        assert action.to in (None, ORIGIN)
            reused += len(body.at_a_glance)
    assert rested and reused


def somebody_can_move(rule, plan):
    """Searches every state of the lights, with every owed Compute."""
    start = tuple((robot.color, robot.color) for robot in plan.robots)
    seen, waiting = {start}, [start]
    while waiting:
        state = waiting.pop()
        mix = tuple((robot.at, color) for robot, (color, _) in zip(plan.robots, state, strict=True))
        for robot, (color, due) in enumerate(state):
            actions = plain_actions(rule, plan, mix, robot) if color == due else []
            if any(action.to not in (None, ORIGIN) for action in actions):
                return True
            for after in [(color, action.color or color) for action in actions] or [(due, due)]:
                if (new := (*state[:robot], after, *state[robot + 1 :])) not in seen:
                    seen.add(new)
                    waiting.append(new)
    return False


@each_model
def test_a_swarm_that_is_proved_still_cannot_move(model):
    found = Counter()
    for seed in range(10):
        rule, plan = random_rule(seed, model, moving=0.5), random_plan(Random(seed), model)
        robots = [StillRobot(r.at, r.color, r.color, r.frame) for r in plan.robots]
        with Body(rule) as body:
            swarm = StillSwarm(body, robots, model, 1)
            is_proved = any(proof(swarm) for proof in (by_mixes, by_palettes))
        assert not (is_proved and somebody_can_move(rule, plan)), seed
        found[is_proved] += 1
    assert found[True] and found[False]


def is_still(model, robots, rule):
    with Body(algorithm(colors=COLORS)(rule)) as body:
        return by_mixes(StillSwarm(body, robots, model, 1))


def test_the_proof_counts_a_whole_stack():
    stack = [StillRobot(ORIGIN, "A", "A", Frame())] * 9
    for leaves_at, still in ((9, None), (3, True)):
        rule = lambda v, n=leaves_at: Action("B", Point(v.robots_at(ORIGIN) == n, 0))  # noqa: E731
        assert is_still(Model(multiplicity="strong"), stack, rule) is still


def test_the_proof_asks_in_every_unit_where_a_length_is_known():
    stack = [StillRobot(ORIGIN, "A", "A", Frame(scale)) for scale in (1, 2)]
    rule = lambda view: Action(to=Point(view.squared_delta > 1, 0))  # noqa: E731
    assert is_still(Model(knows_delta=True), stack, rule) is None


@pytest.mark.parametrize(
    ("share", "model", "verdict"),
    [
        *(("halves", model, "violated") for model in (Model(), Model(axes="both"))),
        *(
            ("halves", Model(**part), "violated")
            for part in ({"visibility": 99}, {"knows_delta": True}, {"common_unit": True})
        ),
        *(("swaps", model, "violated") for model in (Model(), Model(visibility=99))),
        ("swaps", Model(axes="one"), "violated"),
    ],
    ids=str,
)
def test_a_loop_may_scale_or_turn_whatever_the_rule_is_told_and_never_reads(share, model, verdict):
    rule = algorithm()(lambda view: Action(to=sum(view.points) / (4 if share == "halves" else 1)))
    robots = tuple(Member(Point(x, 0), "off", Frame()) for x in (0, 8))
    plan = Plan("own", rule.colors, robots, 1, model=model, loop_from=0)
    with Body(rule) as body:
        playback = Playback(plan, body, TraceWriter(None), None)
        for step in ("look", "compute", "move"):
            for robot in (0, 1):
                playback.take(Turn(robot, step))
        assert playback.judged().verdict == verdict
