"""`view --html` and `plot` replace only what they wrote themselves."""

import io
from pathlib import Path

import pytest
from viewer_tools import STORY, TRIANGLE, write_run

from lumiswarm import InputError, plot, view

FILES = {
    "svg": "timeline.svg",
    "pdf": "timeline.pdf",
    "tikz": "timeline.tex",
    "png": "timeline.png",
    "gif": "animation.gif",
    "html": "page.html",
}


def export(kind, events=STORY):
    trace, file = write_run(TRIANGLE, events), Path("paper", FILES[kind])
    if kind == "html":
        view(trace, html=file)
    else:
        plot(
            trace, out="paper", formats=kind, figures=() if kind == "gif" else "timeline", frames=2
        )
    return file


def assert_refused(kind, file, content):
    file.write_bytes(content)
    with pytest.raises(InputError, match=f"{file} is there already"):
        export(kind)
    assert file.read_bytes() == content


@pytest.mark.parametrize("kind", FILES)
def test_only_our_own_unchanged_file_is_replaced(kind):
    earlier = export(kind, STORY[:4]).read_bytes()
    file = export(kind)
    ours = file.read_bytes()
    assert ours != earlier
    for content in (b"", b"by hand", ours + b"\n% mine", ours[:500] + b"!" + ours[500:]):
        assert_refused(kind, file, content)


@pytest.mark.parametrize("kind", FILES)
def test_a_file_from_before_the_seals_is_replaced(kind, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("lumiswarm.launch.results.exports.sealed", lambda content, _: content)
        unsealed = export(kind, STORY[:4] if kind in ("html", "tikz") else STORY).read_bytes()
    assert export(kind).read_bytes() != unsealed


def test_a_users_own_matplotlib_figure_stays_and_nothing_else_is_written():
    from matplotlib.figure import Figure

    Path("paper").mkdir()
    Figure().savefig(mine := Path("paper/timeline.png"))
    before = mine.read_bytes()
    with pytest.raises(InputError, match="is there already"):
        plot(write_run(TRIANGLE, STORY), out="paper", formats="svg,png", figures="timeline")
    assert list(Path("paper").iterdir()) == [mine] and mine.read_bytes() == before


def test_a_figure_is_no_page():
    figure = export("svg")
    with pytest.raises(InputError, match="no unchanged html file"):
        view("run", html=figure)


def test_the_refusal_comes_before_the_run_is_read():
    Path("timeline.tex").write_text("by hand")
    with pytest.raises(InputError, match="is there already"):
        plot("nowhere/trace.jsonl", out=".", formats="tikz")
    with pytest.raises(InputError, match="is there already"):
        view("nowhere", html="timeline.tex")


def test_a_sealed_image_is_still_well_formed():
    from PIL import Image

    Image.open(io.BytesIO(export("png").read_bytes())).verify()
    with Image.open(export("gif")) as animation:
        assert animation.n_frames == 2
