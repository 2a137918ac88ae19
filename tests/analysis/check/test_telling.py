"""How a failure is told: by the trace's lines, and with the assumptions that the run broke."""

import json
import re
from pathlib import Path

import pytest

from lumiswarm.agents.catalog.built_in import BUILT_IN
from lumiswarm.analysis.pictures.figures import Excerpt
from lumiswarm.analysis.pictures.figures.timeline import timeline
from lumiswarm.analysis.pictures.recorder import Recorder
from lumiswarm.launch import check, explore, replay, simulate
from lumiswarm.launch.cli import app
from lumiswarm.world.adversary.catalog import NamedAdversary
from support import RENDEZVOUS

pytestmark = pytest.mark.usefixtures("pure_rules", "forked_swarms")

TWO_COLORS = f"{RENDEZVOUS}:two_colors"


@pytest.fixture
def late_loop():
    """A counterexample with some steps before its loop, and the line of the loop's first."""
    found = explore(
        algorithm=TWO_COLORS, scheduler="async", start=[(0, 0), (8, 0)], delta=2, out="loop"
    )
    steps_before = records("loop")[0]["loop_from"]
    assert steps_before > 0
    return found, steps_before + 2


@pytest.fixture
def printed(capsys):
    def run(command):
        app(args=command.split(), standalone_mode=False)
        return capsys.readouterr().out

    return run


def records(folder):
    return [json.loads(line) for line in Path(folder, "trace.jsonl").read_text().splitlines()]


def test_a_loop_begins_at_one_line_everywhere(late_loop):
    found, line = late_loop
    opening = found.story.index(f"From line {line} on, for ever:")
    assert re.match(rf" +lines? {line}\b", found.story[opening + 1])
    for reason in (found.reason, check("loop", algorithm=TWO_COLORS).located_reason):
        assert re.findall(r"\d+", reason) == [str(line)] and len(reason) <= 80
    with Recorder(Path("loop/trace.jsonl")) as recorder:
        recorder.read()
    drawn = timeline(Excerpt.of_lines(recorder, None)).axes[0].lines
    marks = {each.get_label(): each.get_xdata()[:1] for each in drawn}
    assert list(marks[f"loop from line {line}"]) == [line]


@pytest.mark.parametrize("processes", [False, True])
def test_a_replayed_loop_begins_at_the_same_line(late_loop, processes):
    again = replay("loop", algorithm=TWO_COLORS, processes=processes)
    assert again.reason == late_loop[0].reason


@pytest.mark.parametrize("processes", [False])
def test_a_replay_keeps_every_event_on_its_line(processes):
    first = simulate(robots=3, adversary="stale-look", seed=1).folder
    again = replay("runs/latest", processes=processes)
    original, repeated = ([r | {"t": 0} for r in records(f)[1:]] for f in (first, again.folder))
    assert "hold" in {record["event"] for record in original}
    assert again.ok and again.folder != first and repeated == original


def test_a_story_numbers_each_step_by_its_line(late_loop):
    told = {}
    for sentence in late_loop[0].story:
        if found := re.match(r" +lines? (\d+)(?:-(\d+))? +r(\d)", sentence):
            lines = range(int(found[1]), int(found[2] or found[1]) + 1)
            told |= dict.fromkeys(lines, int(found[3]))
    assert told == {n: r["robot"] for n, r in enumerate(records("loop"), 1) if "robot" in r}


@pytest.mark.parametrize(
    ("options", "broken"),
    [
        ({}, set()),
        ({"chirality": "mixed"}, {"chirality"}),
        ({"algorithm": "gather-2", "adversary": "random"}, {"scheduler"}),
        ({"adversary": "unfair-ssync"}, {"scheduler"}),
        ({"algorithm": "gather-2", "adversary": "round-robin"}, set()),
        ({"crash": ["1"]}, {"crashes"}),
        ({"crash": ["1@100000"]}, set()),
        (
            {
                "robots": None,
                "start": [{"x": 0, "y": 0, "color": "M"}, {"x": 4, "y": 0, "color": "S"}],
            },
            {"colors"},
        ),
    ],
)
@pytest.mark.parametrize("checked", [True, False])
def test_only_the_assumptions_that_were_broken_are_named(options, broken, checked):
    result = simulate(**{"robots": 6, "seed": 1, "max_cycles": 300, "check": checked} | options)
    assert set(result.broken_assumptions) == broken


@pytest.mark.parametrize("algorithm", ["gather-3", "gather-2"])
@pytest.mark.parametrize("adversary", ["random", "fsync", "ssync", "unfair-ssync", "round-robin"])
def test_the_scheduler_is_judged_as_the_adversaries_declare(algorithm, adversary):
    result = simulate(robots=2, seed=1, algorithm=algorithm, adversary=adversary, max_cycles=9)
    is_legal = BUILT_IN[algorithm].scheduler in NamedAdversary(adversary).make().schedulers
    assert ("scheduler" not in result.check.broken_assumptions) == is_legal


def test_every_command_names_the_broken_assumption(printed):
    for command in (
        "simulate --robots 10 --chirality mixed --seed 1 --out stuck",
        "check stuck",
        "replay stuck",
        "shrink stuck",
    ):
        assert "gather-3 assumes shared chirality" in printed(command), command
    assert "gather-2 assumes the unfair-ssync scheduler, and this schedule is async" in printed(
        "explore --algorithm gather-2 --scheduler async --rigid"
    )
    assert "assumes" not in printed("simulate --robots 2 --algorithm gather-2 --seed 1")
