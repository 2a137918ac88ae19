"""The counts of synth-light and the verdicts of spin-light, by Défago and others."""

from fractions import Fraction
from itertools import product

from lumiswarm.agents import Action, algorithm
from support import RENDEZVOUS

STAY, HALF, ALL = 0, Fraction(1, 2), 1
KEYS = list(product("AB", repeat=2))
COUNTS = {"central": 66, "fsync": 74, "ssync": 12, "lc-atomic": 6}
COUNTS |= {"cm-atomic": 1, "move-atomic": 0, "async": 0}


def counted_tables():
    for entries in product(product("AB", (STAY, HALF, ALL)), repeat=4):
        colors, moves = map(set, zip(*entries, strict=True))
        if len(colors) == 2 and len(moves) == 3 and entries[0][1] <= entries[3][1]:
            yield dict(zip(KEYS, entries, strict=True))


def table_rule(table):
    @algorithm(colors=("A", "B"))
    def rule(view):
        ((other, seen),) = view.others
        color, share = table[view.color, seen]
        return Action(color, other * share)

    return rule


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


SPIN = [
    ("two_colors", "lc-atomic", "any", False, "passed"),
    ("two_colors", "move-atomic", "A", False, "fails"),
    ("ext3", "ssync", "any", False, "passed"),
    ("ext3", "lc-atomic", "A", True, "fails"),
    *(("ext4", "lc-atomic", color, False, "passed") for color in "ABCD"),
    ("ext4", "lc-atomic", "any", False, "fails"),
    ("ext5", "lc-atomic", "any", False, "passed"),
    ("ext5", "move-atomic", "A", True, "fails"),
]
"""The rule, the scheduler, the first colours, whether moves are rigid, and the verdict."""
