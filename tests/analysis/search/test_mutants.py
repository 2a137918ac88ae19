"""The checks can fail: Algorithms 1, 2 and 5, each broken in one plausible way at a time."""

import inspect

import pytest

from lumiswarm.agents.algorithms import (
    elect_one_lds,
    lumi_gather,
    lumi_gather_in_async,
    sim_for_unfair,
)
from lumiswarm.agents.algorithms.gather import gather
from lumiswarm.launch import explore, simulate, verify
from support import in_soak

pytestmark = pytest.mark.usefixtures("pure_rules")

ONE, TWO, THREE, FIVE = sim_for_unfair, elect_one_lds, lumi_gather, lumi_gather_in_async


def mutant(module, old, new):
    source = inspect.getsource(module)
    assert source.count(old) == 1
    changed = {"__name__": "mutant"}
    exec(source.replace(old, new), changed)

    def rule_of(each):
        name = each.__name__.rpartition(".")[2]
        return changed[name] if each is module else getattr(each, name)

    if module is THREE:
        return gather(rule_of(TWO), rule_of(THREE))
    return gather(rule_of(ONE)(rule_of(TWO)), rule_of(FIVE))


TRIANGLE = [(0, 0), (8, 0), (4, 1)]
ON_AN_EDGE = [(0, 0), (8, 0), (7, 1), (4, 0)]
CROWD = [(0, 0), (0, 0), (9, 0), (9, 0), (2, 5), (7, 6), (3, 2), (4, 0), (8, 0)]
SS = 'Action("M", line.midpoint, rule="two'
ALL_S = 'case ("S",):'
EDGES = "hull.rightmost_minimum_edges"

# What is broken, and how; and the check that catches it in some run.
CAUGHT_IN_A_RUN = {
    "1: M does not wait for S": (
        ONE,
        '"M", inner.color)',
        '"M" if outer.color == "S" else "E", inner.color)',
        "two-phases-at-most",
    ),
    "1: S acts beside E": (
        ONE,
        ALL_S,
        'case ("S",) | ("S", "E") if outer.color == "S":',
        "two-phases-at-most",
    ),
    "1: S still acts beside M": (
        ONE,
        ALL_S,
        'case ("S",) | ("S", "M") as seen if outer.color == "S" '
        'and ("M" not in seen or simulated(inner.view).to):',
        "rounds-do-not-overlap",
    ),
    "1: moves without turning M": (
        ONE,
        '"M", action.color',
        '"S", action.color',
        "rounds-do-not-overlap",
    ),
    "2: line 5 as printed": (
        TWO,
        "not hull.has_on_boundary(ORIGIN)",
        "ORIGIN not in hull.vertices",
        "f-falls",
    ),
    "2: insiders go to the center": (TWO, "hull.nearest_vertex(ORIGIN)", "hull.center", "f-falls"),
    "2: contracts the longest edge": (
        TWO,
        EDGES,
        "[max(hull.edges, key=lambda e: e.squared_length)]",
        "f-falls",
    ),
    "3: B goes past the only A": (THREE, "to=point_with_a", "to=point_with_a * 2", "g-falls"),
    "5: stays at SS": (FIVE, SS, 'Action("M", rule="two', "segment-shrinks"),
    "5: steps aside at SS": (
        FIVE,
        SS,
        SS.replace("midpoint", "midpoint + type(ORIGIN)(1, 1)"),
        "line-is-kept",
    ),
}

# The same, and the start from which the search finds it.
CAUGHT_BY_THE_SEARCH = {
    "1: skips E": (ONE, '"E", inner.color', '"S", inner.color', TRIANGLE),
    "1: forgets the case M,E": (ONE, 'case ("M",) | ("M", "E"):', 'case ("M",):', TRIANGLE),
    "2: contracts from both ends": (
        TWO,
        EDGES,
        f"[e for m in {EDGES} for e in (m, type(m)(*m[::-1]))]",
        TRIANGLE,
    ),
    "5: the only S turns M": (
        FIVE,
        'Action("E", rule="only-s',
        'Action("M", rule="only-s',
        TRIANGLE,
    ),
    "5: line 15 is missing": (
        FIVE,
        'Action("M", rule="extra-s',
        'Action(rule="extra-s',
        ON_AN_EDGE,
    ),
    "5: #S = 1 is enough at line 40": (
        FIVE,
        ' and view.points_with("S") == view.points_with("E")',
        "",
        TRIANGLE,
    ),
    "5: line 42 is missing": (FIVE, 'view.is_centered({"S", "M"}, {"E"})', "False", TRIANGLE),
    "5: any inner point makes EEE": (
        FIVE,
        "if line.has_only_midpoint_inside:",
        "if len(view.points) == 3:",
        TRIANGLE,
    ),
}

HARMLESS = {
    # A robot on the edge becomes its vertex once the others have passed it, and goes then.
    "2: only vertices contract": (
        TWO,
        "edge.holds(ORIGIN)",
        "edge.leftmost == ORIGIN",
        [(0, 0), (8, 0), (2, 2), (1, 1)],
    ),
    # The robots are on one point by then and never leave it. Only some lights stay M.
    "5: one point is not (M|E)": (FIVE, " and not view.line.is_point", "", TRIANGLE),
}


@pytest.mark.parametrize("name", CAUGHT_IN_A_RUN)
def test_the_checker_catches(name):
    *change, claim = CAUGHT_IN_A_RUN[name]
    rule = mutant(*change)
    options = {"adversary": "random" if rule.scheduler == "async" else "ssync", "max_cycles": 3000}
    start = [(0, 0), (8, 0), (8, 0)] if name.startswith("5") else CROWD
    runs = (simulate(algorithm=rule, start=start, seed=seed, **options) for seed in range(60))
    assert any(result.verdict == "violated" and result.check.check == claim for result in runs)


@pytest.mark.parametrize("name", CAUGHT_BY_THE_SEARCH | HARMLESS)
def test_the_search_tells_harmful_from_harmless(name):
    *change, start = (CAUGHT_BY_THE_SEARCH | HARMLESS)[name]
    verdict = explore(algorithm=mutant(*change), start=start, delta=2).verdict
    assert verdict == ("passed" if name in HARMLESS else "fails")


HARMFUL = CAUGHT_IN_A_RUN | CAUGHT_BY_THE_SEARCH
QUICK = ["3: B goes past the only A", "5: the only S turns M", "1: skips E"]


@pytest.mark.parametrize("name", [*QUICK, *in_soak(*(n for n in HARMFUL if n not in QUICK))])
def test_verify_needs_no_start(name):
    assert verify(algorithm=mutant(*HARMFUL[name][:-1]), workers=1).verdict == "fails"


def test_the_unchanged_source_passes_the_same_way():
    rule = mutant(ONE, ALL_S, ALL_S)
    assert explore(algorithm=rule, start=TRIANGLE, delta=2).verdict == "passed"
    assert all(simulate(algorithm=rule, start=CROWD, seed=seed).ok for seed in range(20))
