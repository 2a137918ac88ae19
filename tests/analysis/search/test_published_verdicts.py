"""The counts of synth-light and the verdicts of spin-light, by Défago and others."""

from fractions import Fraction
from itertools import product

import pytest

from lumiswarm.agents import Action, algorithm
from lumiswarm.launch import check, explore
from support import RENDEZVOUS

pytestmark = pytest.mark.usefixtures("pure_rules")

STAY, HALF, ALL = 0, Fraction(1, 2), 1
KEYS = list(product("AB", repeat=2))
COUNTS = {"central": 66, "fsync": 74, "ssync": 12, "lc-atomic": 6}
COUNTS |= {"cm-atomic": 1, "move-atomic": 0, "async": 0}


def counted_tables():
    for entries in product(product("AB", (STAY, HALF, ALL)), repeat=4):
        colors, moves = map(set, zip(*entries, strict=True))
        if len(colors) == 2 and len(moves) == 3 and entries[0][1] <= entries[3][1]:
            yield dict(zip(KEYS, entries, strict=True))


def as_algorithm(table):
    @algorithm(colors=("A", "B"))
    def rule(view):
        ((other, seen),) = view.others
        color, share = table[view.color, seen]
        return Action(color, other * share)

    return rule


def correct(tables, scheduler):
    options = {"start": [(0, 0), (8, 0)], "delta": 3, "any_colors": True, "scheduler": scheduler}
    verdicts = [explore(algorithm=as_algorithm(table), **options).verdict for table in tables]
    assert set(verdicts) <= {"holds", "fails"}
    return [table for table, verdict in zip(tables, verdicts, strict=True) if verdict == "holds"]


@pytest.mark.soak
@pytest.mark.timeout(600)
@pytest.mark.parametrize("scheduler", COUNTS)
def test_as_many_tables_are_correct_as_synth_light_counts(scheduler):
    tables = list(counted_tables())
    assert len(tables) == 294
    assert len(correct(tables, scheduler)) == COUNTS[scheduler]


def external(*rows):
    table = dict(zip("ABCDE", rows, strict=False))

    @algorithm(colors=tuple(table), lights="external")
    def rule(view):
        ((other, seen),) = view.others
        color, share = table[seen]
        return Action(color, other * share)

    return rule


RULES = {
    "two_colors": f"{RENDEZVOUS}:two_colors",
    "ext3": external(("B", HALF), ("C", STAY), ("A", ALL)),
    "ext4": external(("B", HALF), ("C", STAY), ("D", ALL), ("A", STAY)),
    "ext5": external(("B", HALF), ("C", STAY), ("D", ALL), ("E", STAY), ("A", STAY)),
}


@pytest.mark.parametrize(
    ("name", "scheduler", "colors", "rigid", "verdict"),
    [
        ("two_colors", "lc-atomic", "any", False, "holds"),
        ("two_colors", "move-atomic", "A", False, "fails"),
        ("ext3", "ssync", "any", False, "holds"),
        ("ext3", "lc-atomic", "A", True, "fails"),
        *(("ext4", "lc-atomic", color, False, "holds") for color in "ABCD"),
        ("ext4", "lc-atomic", "any", False, "fails"),
        ("ext5", "lc-atomic", "any", False, "holds"),
        ("ext5", "move-atomic", "A", True, "fails"),
    ],
)
def test_the_verdict_is_spins(name, scheduler, colors, rigid, verdict):
    start = [{"x": x, "y": 0, "color": colors if colors != "any" else "A"} for x in (0, 8)]
    options = {"rigid": True} if rigid else {"delta": 2}
    options |= {"scheduler": scheduler, "any_colors": colors == "any", "start": start}
    found = explore(algorithm=RULES[name], **options)
    assert found.verdict == verdict
    assert verdict == "holds" or check(found.folder, algorithm=RULES[name]).check == "fair-loop"
