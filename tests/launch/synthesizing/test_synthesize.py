"""Mistakes in a family, limits, the command, and the files of solutions."""

import json
import re
import runpy
import shutil
import sys
from enum import Enum
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest

from lumiswarm.agents import Action, Point, algorithm, hole, pattern
from lumiswarm.agents.catalog.loading import load_algorithm
from lumiswarm.launch import check, explore, run, simulate, synthesize
from lumiswarm.world import InputError
from support import ROOT, command

pytestmark = pytest.mark.usefixtures("pure_rules")

QUICK = {"scheduler": "fsync", "rigid": True}
FAMILY = """\
from helper import halves
from lumiswarm import agents


@agents.algorithm(robots=2)
def unrelated(view):
    return agents.Action()


@agents.algorithm(robots=2)
def meet(view):
    ((other, _),) = view.others
    return agents.Action(to=halves(other, agents.hole("move", (0, 1, 2))))  # the comment stays
"""


def going(share_of, **declared):
    @algorithm(robots=2, **declared)
    def rule(view):
        ((other, _),) = view.others
        return Action(to=other * share_of(view))

    return rule


@cache
def remembered():
    return hole("move", (0, 1))


def swallowing(view):
    try:
        return hole("move", (0, 1)) + hole("move", (0, 2))
    except Exception:
        return 0


@pytest.mark.parametrize(
    ("share_of", "words"),
    [
        (lambda view: view.colour, "AttributeError"),
        (lambda view: hole("move", (0, 1)) and view.colour, "AttributeError"),
        (lambda view: hole("move", (0, 0.5, 1)), "float"),
        (lambda view: hole("move", (0, 1)) // 0, "ZeroDivisionError"),
        (lambda view: hole("move", (0, 1)) and view.squared_delta, "knows_delta"),
        (lambda view: hole("move", ()), "no options"),
        (lambda view: hole(["move"], (0, 1)), "can change"),
        (lambda view: hole(object(), (0, 1)), "type object"),
        (swallowing, "the options (0, 1), and also (0, 2)"),
        (lambda view: remembered(), "no cache around a hole"),
    ],
)
def test_a_mistake_in_the_family_is_not_none(share_of, words):
    result = synthesize(algorithm=going(share_of), out="s", **QUICK)
    assert result.verdict == "error" and words in result.reason
    assert not list(Path("s").iterdir())


def test_a_filling_under_which_the_rule_raises_is_refuted():
    found = synthesize(algorithm=going(lambda _: Fraction(1, hole(0, range(3)))), all=True, **QUICK)
    assert [each.table for each in found.solutions] == [{0: 2}] and found.is_complete
    none = synthesize(algorithm=going(lambda _: Fraction(1, hole(0, range(2)))), **QUICK)
    assert none.verdict == "none" and "ZeroDivisionError" in none.warnings[0]


@pytest.mark.parametrize(("is_meant", "verdict"), [(True, "none"), (False, "error")])
def test_an_error_before_any_hole_counts_only_if_it_is_raised_on_purpose(is_meant, verdict):
    @algorithm(colors=("A", "B"), robots=2)
    def rule(view):
        assert view.color == "A" or not is_meant
        return Action(hole({"A": "first"}[view.color], "AB"))

    assert synthesize(algorithm=rule, **QUICK).verdict == verdict


def test_the_examples_in_the_manual_run():
    text = (ROOT / "docs" / "synthesis.md").read_text()
    page = Path("page.py")
    page.write_text("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)))
    first = runpy.run_path(str(page))["first"]
    done = simulate(algorithm=first, adversary="lc-atomic")
    assert check(done.folder, algorithm=first).verdict == "holds"


def test_a_rule_without_holes_is_warned_of():
    result = synthesize(algorithm=going(lambda _: 0), **QUICK)
    assert result.verdict == "none" and "no hole" in result.warnings[0]


def test_a_filling_that_is_too_large_is_counted_and_taken_up_with_a_wider_limit():
    options = {"algorithm": going(lambda _: hole("move", (0, Fraction(1, 2), 1))), "out": "s"}
    first = synthesize(scheduler="fsync", max_states=1, **options)
    assert (first.verdict, first.undecided, first.is_complete) == ("undecided", 1, False)
    assert "--max-states" in first.reason
    second = synthesize(scheduler="fsync", **options)
    assert (second.verdict, second.undecided, second.refuted) == ("found", 0, first.refuted)


def test_stops_matter_unless_moves_are_rigid():
    options = {"algorithm": going(lambda _: hole("move", (0, 1))), "scheduler": "central"}
    assert synthesize(**options)

    @algorithm(colors=("new", "done"), robots=2, scheduler="fsync")
    def once(view):
        ((other, _),) = view.others
        return Action("done", other * hole(view.color, range(3 if view.color == "new" else 1)) / 2)

    assert synthesize(algorithm=once, rigid=True).verdict == "found"
    assert synthesize(algorithm=once).verdict == "none"


def test_every_number_of_robots_in_a_range_is_searched():
    @algorithm(scheduler="fsync", needs_rigid=True)
    def rule(view):
        points = sorted(view.points, key=lambda p: p.x * p.x + p.y * p.y)
        return Action(to=points[-1] * hole("move", (0, 1, 2)) / 2 if len(points) < 3 else None)

    assert synthesize(algorithm=rule, robots=2).verdict == "found"
    assert synthesize(algorithm=rule, robots="2-3").verdict == "none"


def test_coins():
    rule = going(lambda view: view.choose((0, hole("heads", (0, 1)))), randomized=True)
    found = synthesize(algorithm=rule, all=True, **QUICK)
    assert [each.table for each in found.solutions] == [{"heads": 1}] and found.is_complete


def test_a_solution_needs_nothing_of_its_family_and_runs_everywhere():
    Path("mine").mkdir()
    Path("mine/family.py").write_text(FAMILY)
    Path("mine/helper.py").write_text("def halves(way, count):\n    return way * count / 2\n")
    words = [
        "synthesize",
        "--algorithm",
        "mine/family.py:meet",
        "--scheduler",
        "fsync",
        "--out",
        "s",
    ]
    done = command(*words)
    assert done.returncode == 0 and '"move"  1' in done.stdout and "s/solution-1.py" in done.stdout
    told = json.loads(command(*words, "--json").stdout)
    assert told["solutions"] == [
        {"file": "s/solution-1.py", "verdict": "proved", "table": {'"move"': "1"}}
    ]

    shutil.rmtree("mine")
    text = Path("s/solution-1.py").read_text()
    assert '"move": 1,' in text and "# the comment stays" in text
    assert load_algorithm("s/solution-1.py").scheduler == "fsync"
    assert run(algorithm="s/solution-1.py", adversary="fsync").verdict == "gathered"


class Move(Enum):
    STAY = 0
    HALF = 1


def test_keys_and_options_of_many_kinds_are_written_as_they_are():
    key = (Move.STAY, frozenset("ba"), Point(Fraction(1, 2), 3), None, True, 'a"\\b')

    def share_of(view):
        return Fraction(hole(key, Move).value, 2)

    result = synthesize(algorithm=going(share_of), **QUICK)
    (solution,) = result.solutions
    assert solution.table == {key: Move.HALF}
    assert solution.rows() == [
        ('(Move(0), frozenset({"a", "b"}), (Fraction(1, 2), 3), None, 1, \'a"\\\\b\')', "Move(1)")
    ]
    assert explore(algorithm=solution, **QUICK).verdict == "passed"
    assert "solutions=<1>" in repr(result) and "Move(1)" in result._repr_html_()


def test_a_function_is_pickled_below_its_table():
    rule = going(lambda _: hole("move", (0, Fraction(1, 2))), goal=pattern([(0, 0), (0, 0)]))
    (solution,) = synthesize(algorithm=rule, **QUICK).solutions
    assert '    "move": Fraction(1, 2),' in solution.file.read_text()
    assert solution.table == {"move": Fraction(1, 2)}
    assert simulate(algorithm=solution, adversary="fsync").verdict == "formed"


@pytest.mark.parametrize(
    ("words", "code", "said"),
    [
        ("--algorithm pair-full-1", 1, "none ("),
        ("--algorithm pair-full-1 --scheduler fsync --max-states 1", 3, "1 filling undecided"),
        ("--algorithm pair-full-3 --timeout 0.001", 3, "--timeout"),
        ("", 2, "name a rule with holes"),
        ("--algorithm gather-3", 2, "no holes"),
        ("--algorithm pair-full-2 --robots 3", 2, "exactly 2 robots"),
        ("--algorithm line-2 --robots 2+", 2, "at most 8"),
        ("--algorithm line-2 --robots 3-2", 2, "--robots"),
        ("--algorithm line-2 --scheduler asinc", 2, "did you mean 'async'"),
        ("--algorithm line-2 --rigid --stops 1", 2, "--stops"),
    ],
)
def test_exit_codes(words, code, said):
    done = command("synthesize", *words.split())
    assert done.returncode == code and said in done.stdout + done.stderr
    assert Path("syntheses").exists() == (code != 2)


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pysat.solvers", None)
    with pytest.raises(InputError, match=r"python-sat.*\[synthesis\]"):
        synthesize(algorithm="pair-full-2")


def test_a_solution_is_searched_at_the_lengths_that_its_family_asks_about():
    @algorithm(robots=2, scheduler="fsync", needs_rigid=True, common_unit=True)
    def meet(view):
        ((other, _),) = view.others
        share = hole("near", (0, 1))
        if other.x**2 + other.y**2 > 100**2:
            share = hole("far", (0, 1))
        return Action(to=other * share / 2)

    assert synthesize(algorithm=meet).solutions[0].table == {"near": 1, "far": 1}


@pytest.mark.parametrize(("shares", "verdict"), [((1, -1), "none"), ((1, 0), "found")])
def test_robots_that_stay_at_the_goal_must_also_come_to_rest(shares, verdict):
    family = going(lambda view: hole("share", shares), goal="on-line", needs_distinct=True)
    found = synthesize(algorithm=family, **QUICK)
    assert found.verdict == verdict
    assert all(solution.table == {"share": 0} for solution in found.solutions)
