import pytest

from lumiswarm import ORIGIN, Action, algorithm
from lumiswarm.analysis.schedules.story import sentences, tell
from lumiswarm.launch import explore, shrink, simulate
from lumiswarm.world.trace.reader import TraceReader


def test_each_sentence_knows_its_lines_even_in_a_trace_that_is_cut_off():
    found = explore(algorithm="gather-2", scheduler="async", rigid=True)
    with TraceReader.open(found.folder) as trace:
        plan, events = trace.plan, list(trace)
    told = list(sentences(plan, events))
    assert [passage.kind for passage, _ in told if passage.robot < 0] == ["start", "loop", "end"]
    for (passage, text), printed in zip(told, found.story, strict=True):
        assert printed.endswith(text)
        assert passage.robot < 0 or printed.split()[1:3] == [passage.number, text.split()[0]]
    assert tuple(tell(plan, events[:-1])) == found.story[:-1]


@pytest.mark.parametrize(
    ("waits", "model", "names_frames"),
    [
        (lambda other: other > ORIGIN, {}, True),
        (lambda other: other.x != 17 * other.y, {}, True),
        (lambda other: other.x != 17 * other.y, {"common_unit": True}, False),
        (lambda other: abs(other.x) != 17, {"axes": "both"}, True),
        (lambda other: abs(other.x) != 17, {"axes": "both", "common_unit": True}, False),
        (lambda other: float(other.x) > -1, {}, True),
        (lambda other: True, {}, False),
    ],
)
def test_a_story_names_the_frames_that_matter_and_a_branch_that_waits(waits, model, names_frames):
    @algorithm(**model)
    def rule(view):
        other = sum(view.points)
        return Action(rule="wait") if waits(other) else Action(to=other)

    turned = -1 if "axes" not in model else 1
    start = [
        {"at": [x, 0], "frame": {"a": a, "b": 0, "mirrored": False}}
        for x, a in ((0, 1), (8, turned))
    ]
    story = shrink(simulate(algorithm=rule, start=start).folder, algorithm=rule).story
    assert (
        story[1].startswith("Frames matter here. r0 sees the step (1, 0) as (1, 0)") is names_frames
    )
    assert story[-2].endswith("does nothing [wait]")


def test_a_story_says_what_c_is():
    found = simulate(algorithm=algorithm()(lambda view: Action()), start="polygon", robots=3)
    with TraceReader.open(found.folder) as trace:
        cast = next(tell(trace.plan, trace))
    assert "·c" in cast and "c = 2cos(2π/12) ≈ 1.7321." in cast
