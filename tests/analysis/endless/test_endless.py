"""A run that will never end is recognised, and one that may still end is left alone."""

import json
import signal
from pathlib import Path

import pytest

from lumiswarm.agents import Action, algorithm
from lumiswarm.analysis.endless import lookout
from lumiswarm.launch import check, replay, shrink, simulate

pytestmark = pytest.mark.usefixtures("pure_rules", "files_in_this_process")

RULES = f"{Path(__file__).with_name('endless_rules.py')}:"
RENDEZVOUS = f"{Path(__file__).parents[3] / 'examples' / 'rendezvous.py'}:"
PLAIN = {"a": 1, "b": 0, "mirrored": False}


def in_a_row(*xs):
    return [{"at": [x, 0], "frame": PLAIN} for x in xs]


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(lookout, "CYCLES_FOR_EACH_ROBOT", 120)


def test_a_swap_in_lock_step_ends_with_a_loop_that_every_tool_takes():
    rule = RENDEZVOUS + "to_other"
    result = simulate(algorithm=rule, robots=2, adversary="fsync", rigid=True, seed=1)
    assert (result.verdict, result.check.check) == ("violated", "fair-loop")
    header = json.loads((result.folder / "trace.jsonl").read_text().partition("\n")[0])
    assert header["version"] == 2 and header["loop_from"] > 0
    assert check(result.folder, algorithm=rule).check == "fair-loop"
    assert replay(result.folder, algorithm=rule).check.check == "fair-loop"
    small = shrink(result.folder, algorithm=rule)
    assert small.check.check == "fair-loop" and small.cycles <= 4
    assert any("for ever" in line for line in small.story[:3])


@pytest.mark.parametrize(
    "options",
    [
        {"algorithm": RULES + "pace", "robots": 12},
        {"algorithm": RULES + "pace_warily", "robots": 3, "adversary": "stale-look"},
        {"algorithm": RULES + "pace_warily", "robots": 4, "adversary": "ssync", "crash": ["2@3"]},
        {"algorithm": RULES + "pace_at_the_goal", "robots": 2, "adversary": "random"},
        {"algorithm": RULES + "pace", "robots": 6, "adversary": "ssync", "crash": ["2@3"]},
        {"algorithm": RULES + "pace", "robots": 3, "adversary": "unfair-ssync"},
        {"algorithm": RULES + "pace", "robots": 3, "adversary": "round-robin"},
        {"algorithm": RULES + "swap", "robots": 2, "adversary": "none"},
        {"algorithm": RULES + "swap", "robots": 12, "adversary": "fsync", "rigid": True},
        {"algorithm": RULES + "march", "start": in_a_row(0, 5), "adversary": "fsync"},
    ],
    ids=lambda options: f"{options['algorithm'].split(':')[-1]}-{options.get('adversary')}",
)
def test_a_livelock_is_violated(impatient, options):
    result = simulate(seed=1, max_cycles=2000, **options)
    assert (result.verdict, result.check.check) == ("violated", "fair-loop")


@pytest.mark.parametrize("rule", ["pace_warily", "pace_until_lined_up"])
def test_a_run_with_too_many_states_to_search_is_not_ended_on_a_guess(impatient, rule):
    result = simulate(algorithm=RULES + rule, robots=10, seed=1, max_cycles=1500, check=False)
    assert result.verdict == "undecided" and "goes on" in result.warnings[0]


def test_an_asynchronous_livelock_shrinks(impatient):
    result = simulate(algorithm=RULES + "pace", robots=5, seed=2)
    small = shrink(result.folder, algorithm=RULES + "pace")
    assert (small.check.check, small.robots, small.cycles) == ("fair-loop", 2, 4)


SWAPS = {"algorithm": RULES + "swap", "robots": 2, "seed": 3}
TWO_PILES = {"algorithm": RULES + "swap", "start": in_a_row(*[0, 9] * 5)}


@pytest.mark.parametrize(
    "options",
    [
        {"algorithm": RULES + "creep", "start": in_a_row(0, 700), "seed": 1},
        {"algorithm": RULES + "creep", "start": in_a_row(0, 700), "adversary": "fsync", "seed": 1},
        {"algorithm": RULES + "lottery", "start": in_a_row(*range(5)), "rigid": True, "seed": 3},
        SWAPS | {"adversary": "ssync", "rigid": True, "parameters": {"chance": 0.999}},
        TWO_PILES | {"adversary": "ssync", "rigid": True, "seed": 1},
        SWAPS | {"adversary": "fsync", "rigid": True, "crash": ["0@400"]},
    ],
    ids=["slow", "slow-in-lock-step", "rare-colours", "rare-schedule", "rare-places", "late-crash"],
)
def test_a_run_that_will_end_gets_its_goal_and_one_notice(impatient, monkeypatch, caplog, options):
    result = simulate(max_cycles=50_000, check=False, **options)
    assert result.verdict == "gathered"
    (notice,) = [warning for warning in result.warnings if "goes on" in warning]
    assert all(words in notice for words in ("still changing", " MB", "--max-cycles"))
    assert caplog.messages.count(notice) == 1

    monkeypatch.setattr(lookout, "CYCLES_FOR_EACH_ROBOT", 10**9)
    unwatched = simulate(max_cycles=50_000, check=False, **options)
    traces = [(each.folder / "trace.jsonl").read_bytes() for each in (result, unwatched)]
    assert traces[0] == traces[1]


@pytest.mark.parametrize(
    ("rule", "robots", "start", "verdict"),
    [
        ("traffic_lights", 12, "line", "on-line"),
        ("traffic_lights", 100, "random", "stuck"),
        ("lights_by_place", 12, "random", "stuck"),
        ("counted_lights", 3, "line", "on-line"),
    ],
)
def test_a_still_swarm_whose_lights_cycle_gets_its_verdict(rule, robots, start, verdict):
    result = simulate(algorithm=RULES + rule, robots=robots, start=start, seed=1, max_cycles=10**5)
    assert (result.verdict, result.check.ending) == (verdict, verdict)


def test_ctrl_c_ends_a_proof_of_stillness_at_its_next_question():
    asked = []

    @algorithm(colors=("A", "B"))
    def blink(view):
        asked.append(len(view.others))
        if len(asked) == 1000:  # the run itself has taken only a few dozen cycles
            signal.raise_signal(signal.SIGINT)
        return Action("B" if view.color == "A" else "A")

    result = simulate(algorithm=blink, robots=11, seed=1)
    assert (result.verdict, result.reason) == ("undecided", "interrupted")
    assert result.cycles < 1000 and len(asked) < 5000  # the whole proof asks 22,528 times


def test_the_first_rule_of_the_manual_ends_as_the_manual_says():
    page = (Path(__file__).parents[3] / "docs" / "own-algorithms.md").read_text()
    Path("first.py").write_text(page.split("```python\n")[1].split("```")[0])
    options = {"algorithm": "first.py:to_center", "seed": 1}
    assert simulate(adversary="random", **options).verdict == "stuck"
    assert simulate(adversary="fsync", rigid=True, **options).verdict == "gathered"
