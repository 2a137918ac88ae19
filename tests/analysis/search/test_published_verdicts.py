"""The search, against published counts and verdicts."""

import pytest
from published import COUNTS, RULES, SPIN, counted_tables, table_rule

from lumiswarm.launch import check, explore

pytestmark = pytest.mark.usefixtures("pure_rules")


def correct(tables, scheduler):
    options = {"start": [(0, 0), (8, 0)], "delta": 3, "any_colors": True, "scheduler": scheduler}
    verdicts = [explore(algorithm=table_rule(table), **options).verdict for table in tables]
    assert set(verdicts) <= {"passed", "fails"}
    return [table for table, verdict in zip(tables, verdicts, strict=True) if verdict == "passed"]


@pytest.mark.soak
@pytest.mark.timeout(600)
@pytest.mark.parametrize("scheduler", COUNTS)
def test_as_many_tables_are_correct_as_synth_light_counts(scheduler):
    tables = list(counted_tables())
    assert len(tables) == 294
    assert len(correct(tables, scheduler)) == COUNTS[scheduler]


@pytest.mark.parametrize(("name", "scheduler", "colors", "rigid", "verdict"), SPIN)
def test_the_verdict_is_spins(name, scheduler, colors, rigid, verdict):
    start = [{"x": x, "y": 0, "color": colors if colors != "any" else "A"} for x in (0, 8)]
    options = {"rigid": True} if rigid else {"delta": 2}
    options |= {"scheduler": scheduler, "any_colors": colors == "any", "start": start}
    found = explore(algorithm=RULES[name], **options)
    assert found.verdict == verdict
    assert verdict == "passed" or check(found.folder, algorithm=RULES[name]).check == "fair-loop"
