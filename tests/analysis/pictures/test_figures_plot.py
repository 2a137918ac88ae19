import io
import math
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from gmpy2 import mpq
from PIL import Image
from viewer_tools import STORY, TRIANGLE, lumiswarm, recorded, robot, write_run

from lumiswarm.analysis.pictures.figures import Excerpt, render
from lumiswarm.analysis.pictures.figures.potentials import potentials, potentials_by_round
from lumiswarm.analysis.pictures.figures.timeline import timeline
from lumiswarm.analysis.pictures.figures.trajectories import trajectories
from lumiswarm.launch import plot
from lumiswarm.world.basics.errors import InputError

STILLS = ("spacetime", "strip", "trajectories", "timeline", "potentials")


def excerpt_of(trace, lines=None):
    return Excerpt.of_lines(recorded(trace), lines)


def segments(figure):
    lines = (each for each in figure.axes[0].collections if hasattr(each, "get_segments"))
    return [[way.tolist() for way in each.get_segments()] for each in lines]


def test_plot_writes_every_format():
    write_run(TRIANGLE, STORY)
    done = lumiswarm("plot", "run", "--format", "svg,PDF", "--format", "png,gif", "--frames", 5)
    assert (done.returncode, done.stderr) == (0, "")
    folder = Path("run/figures")
    assert sorted(done.stdout.split()) == sorted(map(str, folder.iterdir()))
    for name in STILLS:
        assert ElementTree.parse(folder / f"{name}.svg").getroot().tag.endswith("svg")
        assert (folder / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    with Image.open(folder / "animation.gif") as animation:
        assert animation.n_frames == 5


def test_trajectories_are_the_moves_of_the_lines_asked_for():
    trace = write_run(TRIANGLE, STORY)
    ways = [[[0, 0], [8, 0]], [[0, 6], [2, 4.5]], [[2, 4.5], [4, 3]]]
    assert segments(trajectories(excerpt_of(trace))) == [ways]
    assert segments(trajectories(excerpt_of(trace, "4:12"))) == [ways[:2]]
    ((hop,),) = segments(trajectories(excerpt_of(trace, "6:12")))  # by then they are on a line
    assert (hop[0], hop[-1]) == ([0, 0], [2, 0])


def test_the_timeline_tells_stale_looks_from_fresh_ones():
    fresh, stale = segments(timeline(excerpt_of(write_run(TRIANGLE, STORY))))
    assert sorted(fresh) == [[[2, 0], [4, 0]], [[8, 0], [14, 0]], [[10, 2], [11, 2]]]
    assert stale == [[[3, 1], [6, 1]]]


def test_the_potentials_drawn_fall_from_round_to_round(gathering):
    excerpt = excerpt_of(gathering)
    by_round = potentials_by_round(excerpt)
    assert list(by_round) == ["f-falls", "g-falls"]
    for values in by_round.values():
        rounded = [[round(part, 6) for part in each] for each in values.values()]
        assert len(rounded) > 1 and rounded == sorted(rounded, reverse=True)
    area, _, f1, *_ = (axes.lines[0].get_ydata() for axes in potentials(excerpt).axes)
    assert math.isclose(area[0], f1[0]) and area[-1] == 0


def test_a_tiny_swarm_far_away_keeps_its_shape():
    far, unit = 10**400, mpq(1, 10**400)
    robots = [robot(far + x * unit, far + y * unit) for x, y in [(0, 0), (8, 0), (0, 6)]]
    axes = trajectories(excerpt_of(write_run(robots, []))).axes[0]
    assert axes.lines[-1].get_xydata().tolist() == [[0, 0], [8, 0], [0, 6]]
    assert axes.get_xlabel() == "(x − x₀) / 1e-400"


def test_names_stay_text_even_for_one_robot_that_does_nothing():
    name = r"$\oops{$ <b>"
    trace = write_run([robot(0, 0, "_\0", name=name)], [], colors=["_\0"])
    files = dict(render(excerpt_of(trace), ["svg", "gif"], 5))
    assert {name, "_?"} <= set(ElementTree.fromstring(files["timeline.svg"]).itertext())
    assert Image.open(io.BytesIO(files["animation.gif"])).n_frames == 1


def test_without_matplotlib_plot_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(InputError, match=r"pip install 'lumiswarm\[plot\]'"):
        plot(write_run(TRIANGLE, STORY))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"formats": ["jpeg"]}, "unknown format"),
        ({"lines": "first"}, "takes FIRST:LAST"),
        ({"lines": "50:60"}, "the trace has 1:14"),
        ({"out": Path("run/trace.jsonl")}, "cannot write"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        plot(write_run(TRIANGLE, STORY), **options)
