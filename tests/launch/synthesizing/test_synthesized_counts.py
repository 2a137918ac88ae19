"""`synthesize` against published results, and against trying every table."""

from dataclasses import replace
from functools import cache
from itertools import product

import pytest

from lumiswarm.agents import Action, algorithm, hole
from lumiswarm.agents.catalog.families import family
from lumiswarm.agents.robot.body import Body
from lumiswarm.analysis.search.explore import explore_plan
from lumiswarm.launch import explore, synthesize
from lumiswarm.launch.commands.searching import prepare_search
from lumiswarm.launch.options.settings import make_settings
from lumiswarm.launch.synthesizing import synthesize as synthesizing
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.model.schedulers import SCHEDULERS, including
from support import in_soak

pytestmark = pytest.mark.usefixtures("pure_rules")

PAIRS = list(product("AB", repeat=2))
PUBLISHED = {"central": 66, "fsync": 74, "ssync": 12, "lc-atomic": 6}
PUBLISHED |= {"cm-atomic": 1, "move-atomic": 0, "async": 0}


@algorithm(colors=("A", "B"), robots=2)
def meet(view):
    ((other, seen),) = view.others
    color = hole(("color", view.color, seen), ("A", "B"))
    return Action(color, other * hole(("move", view.color, seen), (0, 1, 2)) / 2)


def tables(result):
    assert result.is_complete and not result.undecided
    return sorted(sorted(solution.table.items()) for solution in result.solutions)


def test_no_table_with_two_colors_works_in_async():
    result = synthesize(algorithm=meet, any_colors=True)
    assert (result.verdict, result.solutions, bool(result)) == ("none", [], False)
    assert result.is_complete and result.entries == 8 and result.refuted < 100


def test_four_work_with_the_same_point_test():
    result = synthesize(algorithm="pair-full-2-same-point", any_colors=True, all=True)
    assert len(tables(result)) == 4
    for solution in result.solutions:
        assert {solution.table["move", c, c] for c in "AB"} == {"stay", "half-way"}


@pytest.mark.soak
def test_three_colors_are_enough():
    (solution,) = synthesize(algorithm="pair-full-3", any_colors=True).solutions
    assert explore(algorithm=solution, any_colors=True, stops=4).verdict == "passed"


@cache
def synthesized(scheduler):
    return tables(synthesize(algorithm=meet, scheduler=scheduler, any_colors=True, all=True))


@cache
def by_brute_force(scheduler):
    """A table that fails under a narrower scheduler is not tried again."""
    keys = [(what, *pair) for what in ("color", "move") for pair in PAIRS]
    rows = product(*["AB"] * 4, *[range(3)] * 4)
    left = [list(zip(keys, row, strict=True)) for row in rows]
    for narrow in SCHEDULERS:
        if narrow != scheduler and scheduler in including(narrow):
            left = [table for table in left if table in by_brute_force(narrow)]
    return [table for table in left if holds(dict(table), scheduler)]


def holds(table, scheduler):
    @algorithm(colors=("A", "B"))
    def rule(view):
        ((other, seen),) = view.others
        color, share = (table[what, view.color, seen] for what in ("color", "move"))
        return Action(color, other * share / 2)

    settings = make_settings({"start": [(0, 0), (8, 0)], "delta": 3, "algorithm": "pair-full-2"})
    _, question = prepare_search(settings, scheduler, any_colors=True)
    # Probing its frames and its purity would make this ten times as slow.
    with Body(rule, examines=False) as body:
        verdict = explore_plan(
            replace(question, samples_more=False, trusts_rule=True), body, Budget()
        )[0].verdict
    assert verdict in ("passed", "fails")
    return verdict == "passed"


@pytest.mark.soak
@pytest.mark.timeout(1800)
@pytest.mark.parametrize("scheduler", SCHEDULERS)
def test_it_agrees_with_trying_every_table(scheduler):
    assert synthesized(scheduler) == by_brute_force(scheduler)


@pytest.mark.timeout(900)
@pytest.mark.parametrize(
    "scheduler", ["cm-atomic", *in_soak(*sorted(PUBLISHED.keys() - {"cm-atomic"}))]
)
def test_the_counts_are_synth_lights(scheduler):
    def is_counted(table):
        colors, moves = ({table[what, *pair] for pair in PAIRS} for what in ("color", "move"))
        is_first = table["move", "A", "A"] <= table["move", "B", "B"]
        return len(colors) == 2 and len(moves) == 3 and is_first

    assert sum(is_counted(dict(table)) for table in synthesized(scheduler)) == PUBLISHED[scheduler]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("pair-full-2", {"any_colors": True, "rigid": True, "scheduler": "cm-atomic"}),
        *in_soak(("pair-external-3", {"any_colors": True, "rigid": True})),
        *in_soak(("pair-external-3", {}), ("pair-full-2", {}), ("pair-internal-3", {})),
    ],
)
def test_renaming_colors_saves_counterexamples_and_no_solution_is_lost(name, options, monkeypatch):
    options = {"algorithm": family(name), "scheduler": "ssync", "all": True} | options
    quick = synthesize(**options)
    monkeypatch.setattr(synthesizing, "treats_colors_alike", lambda _: False)
    plain = synthesize(**options)
    assert tables(quick) == tables(plain)
    assert quick.refuted < plain.refuted or not options.get("any_colors")


def test_entries_that_are_never_asked_for_make_no_further_solutions():
    @algorithm(colors=("A", "B"), robots=2, scheduler="fsync", needs_rigid=True)
    def rule(view):
        ((other, _),) = view.others
        if view.color == "B":
            return Action(to=other * hole("as B", (0, 1, 2)) / 2)
        return Action(hole("color", "AB"), other * hole("as A", (0, 1, 2)) / 2)

    expected = [{"as A": 1, "color": "A"}]
    expected += [
        {"as A": a, "as B": b, "color": "B"} for a in range(3) for b in range(3) if 1 in (a, b)
    ]
    assert tables(synthesize(algorithm=rule, all=True)) == sorted(
        sorted(t.items()) for t in expected
    )
