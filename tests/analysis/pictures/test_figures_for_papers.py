import json
import os
import re
import shutil
import subprocess
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import pytest
from matplotlib.text import Text
from viewer_tools import STORY, TRIANGLE, compute, look, move, recorded, robot, write_run

from lumiswarm.agents import ORIGIN, Action, algorithm, mean
from lumiswarm.analysis.pictures.figures import Excerpt, render, style
from lumiswarm.analysis.pictures.figures.closeups import closeups
from lumiswarm.analysis.pictures.figures.panels import panels
from lumiswarm.analysis.pictures.figures.spacetime import spacetime, tracks
from lumiswarm.analysis.pictures.figures.strip import strip
from lumiswarm.analysis.pictures.figures.trajectories import trajectories
from lumiswarm.analysis.schedules.story import tell
from lumiswarm.launch import explore, plot, read_sweep, simulate
from lumiswarm.launch.sweeps.plot import sweep_figure
from lumiswarm.world import InputError
from support import RENDEZVOUS, ROOT, command

PAIR = [robot(0, 0), robot(8, 0)]
STORED_SWEEP = ROOT / "tests" / "launch" / "sweeps" / "version-1"


@pytest.fixture(scope="module")
def loop(tmp_path_factory):
    out = tmp_path_factory.mktemp("loop") / "run"
    return explore(
        algorithm=f"{RENDEZVOUS}:two_colors", scheduler="async", start=[(0, 0), (8, 0)], out=out
    )


def excerpt_of(trace, lines=None):
    return Excerpt.of_lines(recorded(trace), lines)


def cycle(who, to, color="S"):
    return [look(who), compute(who, color, to), move(who, to)]


def test_the_diagram_has_each_look_light_and_stop_where_it_happened():
    r0, r1, r2 = tracks(excerpt_of(write_run(TRIANGLE, STORY)), axis=0)
    assert r0.ways == [[(1, 0), (4, 0)], [(4, 0), (4, 0), (5, 8), (14, 8)]]
    assert (r0.colors, r1.colors, r2.colors) == ([0, 1], [0, 2], [0])
    assert (r0.looks, r1.looks, r2.looks) == ([(2, 0), (8, 8)], [(3, 8)], [(10, 0)])
    assert r1.waits == [((3, 8), (6, 8))]
    assert (r0.stops, r2.stops) == ([], [((13, 4), (13, 8))])


def test_a_robot_is_drawn_aside_only_on_a_point_that_was_occupied():
    trace = write_run(PAIR, cycle(0, (8, 0)) + cycle(0, (2, 0)))
    visitor, host = tracks(excerpt_of(trace), axis=0, apart=0.05)
    first, second, third = dict.fromkeys(place for _, place in visitor.ways[0])
    assert (first, third) == (0, 2) and 8 < second < 9
    assert {place for _, place in host.ways[0]} == {8}


def test_the_strip_has_a_configuration_for_each_number_of_the_story(loop):
    told = re.findall(r"^ +lines? ([\d-]+) +(r\d)", "\n".join(loop.story), re.MULTILINE)
    with style.applied():
        texts = strip(excerpt_of(loop.folder / "trace.jsonl")).axes[0].texts
    numbers = [text.get_text() for text in texts if text.get_weight() == "bold"]
    actors = [
        text.get_text()[:2]
        for text in texts
        if re.match(r"r\d (look|compute|move)s$", text.get_text())
    ]
    assert numbers[0] == "start" and len(told) > 5
    assert list(zip(numbers[1:], actors, strict=True)) == [
        (n.replace("-", "–"), r) for n, r in told
    ]
    assert any(re.match(r"from line \d+ on, for ever", text.get_text()) for text in texts)


def test_a_configuration_is_the_one_after_its_sentence_and_moves_are_the_last_to_go():
    excerpt = excerpt_of(write_run(TRIANGLE, STORY))
    shown, total = panels(excerpt, closeups(excerpt), 3)
    assert [panel.number for panel in shown] == ["start", "4–5", "10–13"] and total == 7
    places = [[tuple(excerpt.points[state.at]) for state in panel.states] for panel in shown[1:]]
    assert places == [[(8, 0), (8, 0), (0, 6)], [(8, 0), (8, 0), (4, 3)]]


def test_the_names_of_a_stack_keep_clear_of_its_count():
    with style.applied():
        figure = strip(excerpt_of(write_run([robot(0, 0), robot(9, 0), robot(4, 5)] * 2, [])))
        figure.draw_without_rendering()
        boxes = [(each.get_text(), each.get_window_extent()) for each in figure.axes[0].texts]
    assert {"r0 r3", "r1 r4", "r2 r5", "×2"} <= dict(boxes).keys()
    assert not any(a.padded(-1).overlaps(b.padded(-1)) for (_, a), (_, b) in combinations(boxes, 2))


def test_a_count_in_the_strip_keeps_clear_of_every_light():
    places = [
        (0, 0),
        (100, 0),
        (0, 100),
        (50, 50),
        (50, 50),
        (50, 50),
        (50, 62),
        (100, 100),
        (100, 100),
    ]
    with style.applied():
        figure = strip(excerpt_of(write_run([robot(*at) for at in places], [])))
        figure.draw_without_rendering()
        (axes,) = figure.axes
        counts = {t.get_text(): t.get_window_extent() for t in axes.texts if "×" in t.get_text()}
    lights = [at for line in axes.lines for at in axes.transData.transform(line.get_xydata())]
    assert counts.keys() == {"×2", "×3"} and len(lights) == 6
    assert not any(box.padded(1).contains(*at) for box in counts.values() for at in lights)


@pytest.mark.parametrize(("steps", "sizes"), [(STORY, ["small", "large"]), ([], ["large"])])
def test_the_legend_of_trajectories_shows_only_marks_that_are_drawn(steps, sizes):
    def looks(line):
        return line.get_markersize(), line.get_markerfacecolor()

    figure = trajectories(excerpt_of(write_run(TRIANGLE, steps)))
    (legend,) = figure.legends
    keys = zip(legend.get_texts(), legend.legend_handles, strict=True)
    sized = {text.get_text()[:5]: key for text, key in keys if "at the" in text.get_text()}
    assert list(sized) == sizes
    assert set(map(looks, sized.values())) <= set(map(looks, figure.axes[0].lines))


def test_a_swarm_that_shrinks_beyond_floats_gets_a_close_up():
    tiny = f"1/{10**400}"
    steps = cycle(1, (f"8/{10**400}", 0)) + cycle(0, (tiny, 0)) + cycle(1, (0, 0))
    excerpt = excerpt_of(write_run(PAIR, steps + cycle(0, (0, 0))))
    labels = [axes.get_ylabel() for axes in spacetime(excerpt).axes]
    assert labels == ["position x", "close-up: x / 1e-400"]
    assert any("1e400 times" in text.get_text() for text in strip(excerpt).axes[0].texts)


def test_moves_on_a_line_do_not_hide_each_other_and_have_heads():
    excerpt = excerpt_of(write_run(PAIR, cycle(0, (4, 0)) + cycle(0, (0, 0))))
    there, back = trajectories(excerpt).axes[0].collections[0].get_segments()
    assert there[:, 1].max() > 0 > back[:, 1].min()
    files = dict(render(excerpt, ["svg", "tikz"], 2, ["trajectories"]))
    assert (
        len(ElementTree.fromstring(files["trajectories.svg"]).find(".//*[@id='arrowheads_1']")) == 2
    )
    heads = re.findall(rb"-stealth.*\(([\d.]+),.* -- \(([\d.]+),", files["trajectories.tex"])
    assert [float(tip) > float(back) for back, tip in heads] == [True, False]


@pytest.mark.parametrize("draw", [spacetime, strip, trajectories])
def test_a_figure_is_one_column_wide_with_legible_type_and_no_title(loop, draw):
    with style.applied():
        figure = draw(excerpt_of(loop.folder / "trace.jsonl"))
        figure.draw_without_rendering()
        box = figure.get_tightbbox()
    assert 0 <= box.x0 < box.x1 <= figure.get_figwidth() == 3.3
    texts = [text for text in figure.findobj(Text) if text.get_text()]
    assert min(text.get_fontsize() for text in texts) >= 7
    assert not figure.texts and not any(axes.get_title() for axes in figure.axes)


@pytest.mark.parametrize(
    ("kind", "colors", "shown"),
    [
        ("png", ["红", "绿"], ["[U+7EA2]", "[U+7EFF]"]),
        ("svg", ["红", "绿"], ["红", "绿"]),
        ("pdf", ["é", "жδ"], ["é", "жδ"]),
        ("pdf", ["一组红", "一组绿"], ["[U+4E00][U+7EC4]… [1]", "[U+4E00][U+7EC4]… [2]"]),
        ("svg", ["a" * 20 + "1", "a" * 20 + "2"], ["a" * 19 + "… [1]", "a" * 19 + "… [2]"]),
    ],
)
def test_colours_can_be_told_apart_in_the_legend(kind, colors, shown):
    trace = write_run([robot(0, 0, colors[0]), robot(8, 0, colors[1])], [], colors=colors)
    with style.applied(kind):
        (legend,) = strip(excerpt_of(trace)).legends
    assert [text.get_text() for text in legend.get_texts()] == shown


def test_each_format_has_the_letters_that_it_can_show():
    trace = write_run([robot(0, 0, "红"), robot(8, 0, "红")], [], colors=["红"])
    files = dict(render(excerpt_of(trace), ["tikz", "svg"], 2, ["strip"]))
    assert b"[U+7EA2]" in files["strip.tex"] and ">红<" in files["strip.svg"].decode()


def test_tikz_compiles_and_sets_names_as_text():
    if not shutil.which("pdflatex") or subprocess.run(["kpsewhich", "tikz.sty"]).returncode:
        assert os.environ.get("LUMISWARM_REQUIRE_LATEX") != "1", "there is no LaTeX with TikZ"
        pytest.skip("needs LaTeX (Debian: apt-get install texlive-latex-base texlive-pictures)")
    names = [r"\stop{", "%#&_$^~}", 'é中δ<|"']
    robots = [member | {"name": name} for member, name in zip(TRIANGLE, names, strict=True)]
    files = plot(write_run(robots, STORY), formats="tikz", figures="spacetime,strip,timeline")
    files += plot(STORED_SWEEP, formats="tikz", out="sweep")
    body = "\n\n".join(rf"\input{{{file.as_posix()}}}" for file in files)
    preamble = r"\documentclass{article}\usepackage{tikz}"
    Path("paper.tex").write_text(rf"{preamble}\begin{{document}}{body}\end{{document}}")
    assert r"{\ensuremath{\backslash}stop\ensuremath{\{}}" in files[0].read_text()
    latex = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(latex, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    assert "Missing character" not in Path("paper.log").read_text(errors="replace")
    assert Path("paper.pdf").stat().st_size > 10_000


def test_a_sweep_is_drawn_with_labelled_axes_in_vector_formats():
    svg, pdf = plot(read_sweep(STORED_SWEEP), formats=["svg", "pdf"], out="paper", width="12cm")
    assert (svg.name, pdf.read_bytes()[:4]) == ("plot.svg", b"%PDF")
    assert ElementTree.parse(svg).getroot().get("width").startswith("340.1")
    groups = read_sweep(STORED_SWEEP).groups
    panels = sweep_figure(groups).axes
    labels = ["success (%)", "median cycles", "median epochs", "median distance"]
    assert [(axes.get_xlabel(), axes.get_ylabel()) for axes in panels[:4]] == [
        ("robots", label) for label in labels
    ]
    assert panels[1].lines[0].get_xydata()[0].tolist() == [groups[0].robots, groups[0].cycles.p50]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"figures": "stirp"}, "did you mean 'strip'"),
        ({"figures": "strip", "formats": "gif"}, "is the animation"),
        ({"width": 8}, "--width takes a length"),
        ({"width": "1cm"}, "from 6cm"),
        ({"frames": 1}, "--frames"),
        ({"run": STORED_SWEEP, "lines": "1:2"}, "is a sweep"),
        ({"run": 7}, "a run is a result"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_written(options, cause):
    with pytest.raises(InputError, match=cause):
        plot(**{"run": write_run(PAIR, []), "out": "paper"} | options)
    assert not Path("paper").exists()


@algorithm(randomized=True)
def dither(view):
    return Action(to=mean([ORIGIN, *view.points]) / view.choose((1, 2)))


def test_coins_crashes_and_byzantine_robots_are_told_tabled_and_drawn():
    start = [(0, 0), (3, 0), (8, 0), (12, 0)]
    faults = {"crash": ["1@1"], "byzantine": [3], "max_cycles": 8}
    result = simulate(algorithm=dither, start=start, seed=1, **faults)
    records, excerpt = result.events(), excerpt_of(result.folder / "trace.jsonl")
    assert {(each["robot"], each["fault"]) for each in records if each["fault"]} == {
        (1, "crashed"),
        (3, "byzantine"),
    }
    assert {each["coins"] for each in records if each["event"] == "compute"} == {"0", "1"}
    story = "\n".join(tell(excerpt.recording.plan, excerpt.events))
    assert all(words in story for words in ("r3 jumps to (", "tosses 1", "crashes for good"))
    drawn = tracks(excerpt, axis=0)
    assert [track.is_byzantine for track in drawn] == [False, False, False, True]
    assert drawn[1].crashes == [(e["line"], e["x"]) for e in records if e["event"] == "crash"]
    deeds = [panel.deed for panel in panels(excerpt, closeups(excerpt), 1000)[0]]
    assert "r3 jumps" in deeds and any(deed.endswith("crashes") for deed in deeds)
    for draw in (spacetime, strip, trajectories):
        keys = {text.get_text() for text in draw(excerpt).legends[0].get_texts()}
        assert {"crashed", "Byzantine"} <= keys


def test_the_commands_list_their_files_as_json():
    write_run(PAIR, [])
    drawn = command("plot", "run", "--figure", "strip", "--format", "tex", "--json")
    assert json.loads(drawn.stdout) == {"files": ["run/figures/strip.tex"]}
    page = command("view", "run", "--html", "run.html", "--json")
    assert json.loads(page.stdout) == {"files": ["run.html"]}
