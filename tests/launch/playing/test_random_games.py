"""Whatever a game lets through, the checker agrees with, in every model."""

from contextlib import suppress
from fractions import Fraction
from itertools import product
from random import Random

import pytest

from lumiswarm import Action, IllegalStep, algorithm, mean, play, replay
from lumiswarm.world.model.schedulers import SCHEDULERS
from support import in_soak

pytestmark = pytest.mark.usefixtures("pure_rules")

QUICK = ("async", "ssync", "lc-atomic")
MODELS = {
    "paper": {},
    "coins": {"randomized": True, "visibility": 7, "lights": "internal", "rigid": True},
    "faults": {"byzantine": [2], "crash": ["1@2"], "goal_for": "correct"},
    "collisions": {"collision_free": True, "obstructed": True},
}


def rule_for(model):
    @algorithm(colors=("A", "B"), randomized="randomized" in model)
    def drift(view):
        if "randomized" in model and view.choose((True, False)):
            return Action()
        return (
            Action("B", max(view.points, key=lambda p: p.x**2 + p.y**2))
            if view.color == "A"
            else Action("A", mean(view.points))
        )

    return drift


def random_game(scheduler, model, rng):
    game = play(
        algorithm=rule_for(model), start=[(0, 0), (6, 0), (2, 4)], scheduler=scheduler, **model
    )
    game.look(0)
    share = lambda: Fraction(rng.randint(0, 8), 8)  # noqa: E731
    steps = [
        *[game.look, game.compute, game.move] * 8,
        *[lambda robot: game.move(robot, share()), lambda robot: game.stop(robot, share())] * 3,
        lambda robot: game.pose(robot, (rng.randint(0, 2), 4), rng.choice("AB")),
        lambda robot: rng.random() < 0.3 and game.crash(robot),
        lambda _: len(game.story) > 2 and game.undo(),
    ]
    for _ in range(150):
        with suppress(IllegalStep):
            rng.choice(steps)(rng.randrange(3))
    return game


@pytest.mark.parametrize("seed", [0, *in_soak(*range(1, 4))])
@pytest.mark.parametrize("scheduler", [*QUICK, *in_soak(*sorted({*SCHEDULERS} - {*QUICK}))])
@pytest.mark.parametrize("name", MODELS)
def test_a_random_game_is_a_run_with_the_verdict_that_it_showed(name, scheduler, seed):
    game = random_game(scheduler, MODELS[name], Random(f"{name}{scheduler}{seed}"))
    saved, rule = game.save(), rule_for(MODELS[name])
    assert saved.verdict == game.verdict
    assert saved.check.check in (None, "fair-loop", "collision-free")
    assert replay(saved.folder, algorithm=rule).verdict == game.verdict
    again = play(saved.folder, algorithm=rule)
    assert (again.robots, again.verdict) == (game.robots, game.verdict)


@pytest.mark.parametrize("name", ["paper", *in_soak("coins", "faults", "collisions")])
@pytest.mark.parametrize("scheduler", SCHEDULERS)
def test_a_schedulers_adversary_goes_on_from_any_moment(name, scheduler):
    model = MODELS[name]
    start = [(0, 0), (6, 0), (2, 4)]
    game = play(algorithm=rule_for(model), start=start, scheduler=scheduler, max_cycles=4, **model)
    steps = [game.look, game.compute, lambda robot: game.move(robot, Fraction(1, 2)), game.move]
    for step, robot in product(steps, range(3)):
        with suppress(IllegalStep):
            step(robot)
        if game.verdict == "undecided":
            before = game.story
            game.hand_over(SCHEDULERS[scheduler].adversary)
            assert game.story != before
            game.undo()
