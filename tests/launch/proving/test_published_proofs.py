"""`prove`, against published counts and verdicts, the classics and the paper."""

from dataclasses import replace

import pytest
from published import COUNTS, RULES, SPIN, counted_tables, table_rule

from lumiswarm.agents.catalog.loading import load_algorithm
from lumiswarm.launch import check, prove
from support import ROOT, in_soak

pytestmark = pytest.mark.usefixtures("pure_rules")

TWO_COLORS_ON_A_LINE = ROOT / "examples" / "two_colors_on_a_line.py"


@pytest.mark.soak
@pytest.mark.timeout(900)
@pytest.mark.parametrize("scheduler", COUNTS)
def test_as_many_tables_are_proved_as_synth_light_counts_and_the_rest_fail(scheduler):
    options = {"robots": 2, "any_colors": True, "scheduler": scheduler}
    verdicts = [prove(algorithm=table_rule(t), **options).verdict for t in counted_tables()]
    assert verdicts.count("proved") == COUNTS[scheduler]
    assert verdicts.count("fails") == 294 - COUNTS[scheduler]


@pytest.mark.parametrize(("name", "scheduler", "colors", "rigid", "verdict"), SPIN)
def test_the_verdict_is_spins(name, scheduler, colors, rigid, verdict):
    rule = load_algorithm(RULES[name])
    if colors != "any":
        first = rule.colors.index(colors)
        rule = replace(rule, colors=rule.colors[first:] + rule.colors[:first])
    found = prove(
        algorithm=rule, robots=2, scheduler=scheduler, rigid=rigid, any_colors=colors == "any"
    )
    checked = check(found.folder, algorithm=rule)
    if verdict == "passed":
        assert (found.verdict, checked.verdict) == ("proved", "holds")
    else:
        assert (found.verdict, checked.check) == ("fails", "fair-loop")


@pytest.mark.parametrize(("rigid", "verdict"), [(True, "proved"), (False, "fails")])
def test_two_colors_from_one_color_meet_in_async_only_with_rigid_moves(rigid, verdict):
    found = prove(algorithm=RULES["two_colors"], robots=2, scheduler="async", rigid=rigid)
    assert found.verdict == verdict


@pytest.mark.parametrize(
    "name",
    [
        *("two-colors", "three-colors", "two-colors-async", "two-colors-lc"),
        *("external-3", "external-4", "external-5"),
    ],
)
def test_each_classic_for_two_robots_that_reads_no_length_is_proved(name):
    found = prove(algorithm=name)
    assert (found.verdict, found.proved) == ("proved", (2,))


@pytest.mark.timeout(900)
@pytest.mark.parametrize(
    ("name", "robots", "rigid", "schedules"),
    [
        ("line-gather-3", "2-3", False, "every fair async"),
        ("line-gather-2", "2-3", False, "every unfair-ssync"),
        ("line-gather-2", "4", True, "every unfair-ssync"),
        *in_soak(
            ("line-gather-3", "4-5", True, "every fair async"),
            ("line-gather-2", "4", False, "every unfair-ssync"),
            ("gather-3", "2-3", False, "every fair async"),
            (TWO_COLORS_ON_A_LINE, "2-3", True, "every fair async"),
        ),
    ],
)
def test_what_the_manual_calls_proved_is(name, robots, rigid, schedules):
    found = prove(algorithm=name, robots=robots, rigid=rigid, on_line=name == "gather-3")
    assert found.verdict == "proved" and schedules in found.theorem
    assert "on one line" in found.theorem and ("rigid moves" in found.theorem) == rigid


@pytest.mark.parametrize(("robots", "rigid"), [(2, False), *in_soak((4, True))])
def test_the_rule_with_two_colors_on_a_line_fails_beyond_its_claim(robots, rigid):
    rule = replace(load_algorithm(TWO_COLORS_ON_A_LINE), needs_rigid=rigid)
    assert prove(algorithm=rule, robots=robots).verdict == "fails"
