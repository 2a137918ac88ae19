from functools import partial
from random import Random

import pytest

from lumiswarm.agents import Action, Point, View, algorithm, filled, hole
from lumiswarm.agents.catalog.families import FAMILIES, family
from lumiswarm.agents.declaring.declaration import BadAction
from lumiswarm.agents.holes import answering
from lumiswarm.launch import simulate
from lumiswarm.world.model.sight import board_for
from lumiswarm.world.plane.frame import draw_frames
from support import command

VIEW = View.of("A", [((4, 0), "B")])


def meet(view):
    ((other, seen),) = view.others
    return Action(hole(("color", seen), {"B", "A"}), other * hole("move", range(3)) / 2)


def test_a_table_fills_the_holes_and_the_first_option_fills_the_rest():
    assert filled({"move": 1})(meet)(VIEW) == Action("A", Point(2, 0))
    assert filled({("color", "B"): "B"})(meet)(VIEW) == Action("B", Point(0, 0))
    with pytest.raises(BadAction, match=r"7 in its table for 'move'.*not among \(0, 1, 2\)"):
        filled({"move": 7})(meet)(VIEW)


def test_a_hole_that_nothing_fills_says_what_to_do():
    with pytest.raises(BadAction, match="lumiswarm synthesize"):
        hole("x", (1, 2))
    for rule in (algorithm(colors=("A", "B"), robots=2)(meet), "pair-full-2"):
        found = simulate(algorithm=rule)
        assert found.verdict == "error" and "the rule has the hole ('color'," in found.reason


def test_the_families_are_listed_and_found_by_name():
    listed = command("algorithms").stdout
    for name in FAMILIES:
        assert f"\n{name} " in listed
        assert family(name.replace("K", "3")).colors == ("A", "B", "C")
    assert family("line-2-same-point") is family("pair-full-0") is None
    assert "did you mean 'pair-full-2'" in command("algorithms", "pair-ful-2").stderr


@pytest.mark.parametrize(
    ("others", "key", "moves"),
    [
        ({4: "B"}, ("A", 0, "A B", False), {"midpoint": 2, "to 1": 4}),
        ({-1: "B", 3: "B"}, ("A", 1, "B A B", False), {"midpoint": 1, "to 0": -1, "to 2": 3}),
        ({-2: "B", 2: "A", 0: "B"}, ("A", 1, "A AB B", True), {"to 0": 2, "to 2": -2}),
        ({-2: "B", 2: "B"}, ("A", 1, "B A B", True), None),
        ({0: "B"}, ("A", 0, "AB", False), None),
    ],
)
@pytest.mark.parametrize("axis", [Point(1, 0), Point(-3, 4), Point(0, -1)])
def test_the_line_family_reads_a_view_alike_in_every_frame(others, key, moves, axis):
    view, asked = View.of("A", [(axis * x, color) for x, color in others.items()]), {}

    def going(move):
        def answer(key, options):
            asked[key] = options
            return move if key[0] == "move" else "B"

        return answering(answer, family("line-2").rule, view).to

    assert going("stay") in (None, Point(0, 0))
    expected = {("move", *key): ("stay", *moves)} if moves else {}
    assert asked == {("color", *key): ("A", "B"), **expected}
    assert all(going(move) == axis * x for move, x in (moves or {}).items())


@pytest.mark.parametrize("name", [name.replace("K", "2") for name in FAMILIES])
def test_a_family_asks_and_does_the_same_in_every_frame(name):
    rng, made = Random(0), family(name)

    def answer(asked, seed, key, options):
        asked.append((key, options))
        return Random(f"{seed}{key}").choice(options)

    for seed in range(150):
        count = rng.randint(2, made.robots.most or 6)
        robots = [(Point(2, 1) * rng.randrange(5), rng.choice("AB")) for _ in range(count)]
        sight = board_for(made.model, None, made.colors, robots).sight(0, robots[0][1])
        deeds = set()
        for frame in draw_frames(3, rng, shared_chirality=False):
            for each in (frame, frame.times(-1, 0)):
                asked = []
                action = answering(partial(answer, asked, seed), made.rule, View(sight, each))
                to = action.to and each.to_world(action.to, robots[0][0])
                deeds.add((action.color, to, *asked))
        assert len(deeds) == 1
