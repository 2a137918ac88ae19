"""The steps of a proof restate the laws. So every real run must be a path of them."""

from dataclasses import replace
from itertools import pairwise
from random import Random

import pytest
from gmpy2 import mpq
from published import counted_tables, table_rule

from lumiswarm.agents import Action, Point, algorithm, mean
from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.check.checker import LAWS
from lumiswarm.analysis.check.schedule import SCHEDULE
from lumiswarm.analysis.proving import steps as steps_module
from lumiswarm.analysis.proving.cells import cell_of
from lumiswarm.analysis.proving.finding import is_proved
from lumiswarm.analysis.proving.steps import (
    RankedRobot,
    Renaming,
    State,
    StepKind,
    Steps,
    canonical,
)
from lumiswarm.analysis.schedules.playback import Playback
from lumiswarm.analysis.schedules.turns import Player, Turn
from lumiswarm.launch.options.claiming import claim_for
from lumiswarm.launch.options.experiment import prepare
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.model.laws import COMPUTE, LOOK, MOVE
from lumiswarm.world.model.schedulers import SCHEDULERS, Group
from lumiswarm.world.plane.geometry import along, dot
from lumiswarm.world.trace.writer import TraceWriter
from support import in_soak

pytestmark = pytest.mark.usefixtures("pure_rules")

SLANT = Point(3, 4)
SHARES = list(map(mpq, ["1/2", "1/3", "2/3", "1/4", "5/7", "1/50", "49/50", "1"]))


@algorithm(colors=("A", "B"), multiplicity="strong")
def restless(view):
    """It minds its axes and the stacks, and goes to places that are no terms."""
    first, *_, last = [*view.points, max(view.points)]
    if view.robots_at(first) > 1:
        return Action("B", mean([first, first, last]) if len(view.points) < 3 else first)
    return Action("A" if "B" in view.colors_at(last) else "B", last if view.color == "A" else None)


@algorithm(colors=("A", "B"), lights="external", obstructed=True)
def short_sighted(view):
    other, color = min(view.others)
    return Action("A" if color == "B" else "B", other / 2 if color == "A" else other)


def real_run(claim, settings, count, rng):
    """The turns of a lawful run, with pauses and stops at odd places."""
    places = [rng.choice([0, 3, 6, 12, rng.randrange(13)]) for _ in range(count)]
    start = [{"at": SLANT * x, "color": rng.choice(claim.first_colors)} for x in places]
    delta = {"rigid": True} if claim.is_rigid else {"delta": mpq(1, 10**9)}
    plan = prepare(settings.but(start=start, seed=rng.randrange(999), **delta), "explore").plan
    plan = replace(plan, scheduler=claim.scheduler)
    scheduler = SCHEDULERS[claim.scheduler]
    with Body(claim.algorithm) as body:
        playback = Playback(plan, body, TraceWriter(None), None)
        robots = playback.referee.robots
        for _ in range(25 * count):
            robot = rng.randrange(count)
            if scheduler.is_lock_step and all(each.step == LOOK for each in robots):
                for each in rng.sample(range(count), rng.choice(scheduler.group_sizes(count))):
                    playback.take(Turn(each, LOOK))
            elif robots[robot].step != LOOK or not scheduler.is_lock_step:
                is_done = scheduler.is_lock_step or rng.random() < 0.5
                playback.take(Turn(robot, robots[robot].step, rng.choice(SHARES), is_done))
        playback.finish_cycles(range(count))
        assert playback.judged().check not in (LAWS, SCHEDULE)
        return plan, playback.turns


def states_along(plan, turns, body, scheduler):
    """Each step's robot, and the state after it as the manual describes it."""
    player = Player(plan, body, plan.referee(), {})
    robots, count = player.referee.robots, len(plan.robots)
    places, colors = [r.at for r in robots], [r.color for r in robots]
    ends, coming, is_instant = list(places), [""] * count, False

    def state():
        cell = cell_of(*([dot(p, SLANT) for p in each] for each in (places, ends)))
        ranked = tuple(map(RankedRobot, cell[:count], cell[count:-1], colors, coming))
        return State(ranked, cell[-1], is_instant)

    yield None, state()
    for position, turn in enumerate(turns):
        robot = turn.robot
        player.take(turn)
        if turn.step == LOOK:
            color, to, _ = player.decisions[robot]
            if to and to != places[robot]:
                later = (t for t in turns[position:] if t[:2] == (robot, MOVE) and t.done)
                ends[robot] = along(places[robot], to, next(later).fraction)
            holds_others_up = ends[robot] != places[robot] and scheduler.undisturbed
            if color != colors[robot] or holds_others_up or scheduler.group is Group.ALL:
                coming[robot] = color
            is_instant = scheduler.group is not Group.ONE and any(coming)
        elif turn.step == COMPUTE and coming[robot]:
            colors[robot], coming[robot], is_instant = robots[robot].color, "", False
        elif turn.step == MOVE and robots[robot].at != places[robot]:
            if not (scheduler.shows_moves or robots[robot].at == ends[robot]):
                continue
            places[robot], is_instant = robots[robot].at, False
        else:
            continue
        yield turn, state()


CASES = [("line-gather-3", 3), ("three-colors", 2), (restless, 3), (short_sighted, 3)]
CASES += [("line-gather-2", 4), ("external-4", 2)]


@pytest.mark.parametrize("runs", [3, *in_soak(60)])
@pytest.mark.parametrize("scheduler", SCHEDULERS)
def test_every_step_of_a_real_run_is_an_edge(scheduler, runs):
    rng, kinds = Random(scheduler), set()
    for rule, count in CASES:
        claim, settings = claim_for("prove", {"algorithm": rule}, count, scheduler, any_colors=True)
        with Body(claim.algorithm, reuses=False) as body:
            steps = Steps(claim, body, Budget())
            for _ in range(runs):
                plan, turns = real_run(claim, settings, count, rng)
                path = list(states_along(plan, turns, body, SCHEDULERS[scheduler]))
                if not claim.algorithm.starts:
                    assert canonical(path[0][1])[0] in steps.starts(count)
                for (_, before), (turn, after) in pairwise(path):
                    (source, renaming), (target, _) = canonical(before), canonical(after)
                    robot = renaming.old_numbers.index(turn.robot)
                    found = {s.kind for s in steps.from_state(source) if s[1:3] == (robot, target)}
                    assert found, (rule, turn, before, after)
                    kinds |= found
    unused = {StepKind.PAUSE} if not SCHEDULERS[scheduler].shows_moves else set()
    unused |= {StepKind.IDLE} if scheduler == "fsync" else set()
    assert kinds == set(StepKind) - unused


def proved(rule, count, scheduler, **options):
    claim, _ = claim_for("prove", {"algorithm": rule, **options}, count, scheduler, any_colors=True)
    return is_proved(claim, count, 5, Budget())


@pytest.mark.parametrize("every", [73, *in_soak(5)])
def test_renaming_and_mirroring_change_no_answer(every, monkeypatch):
    tables = list(counted_tables())[::every]
    cases = [(table_rule(t), 2, s) for t in tables for s in ("central", "fsync", "lc-atomic")]
    cases += [("three-colors", 2, scheduler) for scheduler in ("ssync", "unfair-ssync", "async")]
    cases += [("line-gather-2", 3, "central")]
    reduced = [proved(*case) for case in cases]
    assert True in reduced and False in reduced

    def as_it_is(state):
        return state, Renaming(tuple(range(len(state.robots))), False)

    monkeypatch.setattr(steps_module, "canonical", as_it_is)
    assert [proved(*case) for case in cases] == reduced
