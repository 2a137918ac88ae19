import json
import shutil
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

import pytest
from viewer_tools import STORY, TRIANGLE, compute, look, move, robot, write_run

from lumiswarm.analysis.pictures import inline
from lumiswarm.analysis.pictures.displayed import Displayed
from lumiswarm.launch import SweepResult, SweepRow, check, plot, simulate, view
from lumiswarm.world import InputError

MARKUP = '"></iframe><img src=x onerror=alert(1)></script>'


@dataclass(frozen=True, repr=False)
class Finding(Displayed):
    folder: Path | None
    verdict: str = "fails"
    reason: str = ""
    story: tuple[str, ...] = ()


def sweep_of(rows):
    return SweepResult(folder=Path(), planned=len(rows), rows=tuple(rows))


def test_every_result_is_one_short_line():
    result = simulate(robots=3, seed=1, out="run")
    assert repr(result) == (
        f"Result(verdict='gathered', robots=3, seed=1, cycles={result.cycles}, folder='run')"
    )
    long = {"reason": "why\n" * 500, "folder": Path("deep/" * 50)}
    sweep = sweep_of([SweepRow("a", "b", 3, seed, "stuck") for seed in range(999)])
    found = replace(check("run"), reason=long["reason"])
    for each in (replace(result, **long), replace(sweep, **long), found):
        assert len(repr(each)) < 200 and "\n" not in repr(each) and each.verdict in repr(each)


def test_events_are_flat_records_of_the_state_after_each_line():
    import pandas

    records = Finding(write_run(TRIANGLE, STORY).parent).events()
    assert json.loads(json.dumps(records)) == records
    assert len({tuple(record) for record in records}) == 1
    table = pandas.DataFrame(records).set_index("line")
    assert list(table.event) == [event["event"] for event in STORY]
    assert (table.x.dtype, table.to_y.dtype, table.stale.dtype) == (float, float, bool)
    columns = ["name", "color", "x", "y", "to_x", "rule"]
    assert list(table.loc[4, columns]) == ["r0", "M", 0, 0, 8, "to-the-right"]
    assert Fraction(table.exact_y[12]) == Fraction(9, 2) == table.y[12]
    flags = [list(table.index[table[flag]]) for flag in ("stale", "mid_move", "stopped")]
    assert flags == [[6], [12], [13]] and table.note[14] == "undecided"


def test_events_tell_the_loop_from_its_lead():
    folder = write_run([robot(0, 0)], [look(0), compute(0, "S")] * 2, loop_from=2).parent
    assert [record["in_loop"] for record in Finding(folder).events()] == [False, False, True, True]


def test_a_result_without_a_run_still_shows_itself():
    holds = Finding(None, "passed")
    assert holds.events() == [] and "<iframe" not in holds._repr_html_()
    for show in (view, plot):
        with pytest.raises(InputError, match="has no counterexample"):
            show(holds)
    gone = Finding(write_run(TRIANGLE, STORY).parent)
    shutil.rmtree(gone.folder)
    assert "no trace at" in gone._repr_html_()


def test_a_long_run_is_cut_and_says_so(monkeypatch):
    monkeypatch.setattr(inline, "MOST_EVENTS", len(STORY))
    assert "the first" not in Finding(write_run(TRIANGLE, STORY).parent)._repr_html_()
    longer = Finding(write_run(TRIANGLE, [look(0), compute(0, "S"), *STORY]).parent)
    assert f"the first {len(STORY)} events" in longer._repr_html_()


def test_an_output_has_a_bound_whatever_the_run_holds():
    far = [(7 ** (4000 + step), 0) for step in range(400)]
    steps = [event for to in far for event in (look(0), compute(0, "S", to), move(0, to))]
    folder = write_run([robot(0, 0)], steps).parent
    html = Finding(folder, reason="x" * 10**6, story=("y" * 10**4,) * 10**4)._repr_html_()
    assert len(html) < inline.MOST_BYTES + 30_000 and "<iframe" in html and "the first" in html


@pytest.mark.parametrize("kind", ["run", "sweep"])
def test_the_viewer_works_inline_without_a_network_and_text_stays_text(page, kind):
    folder = write_run([TRIANGLE[0] | {"name": MARKUP}, *TRIANGLE[1:]], STORY).parent
    result = Finding(folder, reason=MARKUP, story=(MARKUP,))
    if kind == "sweep":
        result = sweep_of([SweepRow(MARKUP, "b", 3, 1, "stuck", reason=MARKUP, trace=str(folder))])
    asked = []
    page.context.set_offline(True)
    page.on("request", lambda request: asked.append(request.url))
    page.set_content(result._repr_html_())
    frame = page.frame_locator("iframe")
    frame.locator("#forward").click()
    frame.locator("#position", has_text="line 2").wait_for()
    assert MARKUP in page.inner_text("body")
    assert page.locator("img").count() == (kind == "sweep")
    assert all(url.startswith("data:") for url in asked)


def test_view_writes_a_page_and_opens_it_only_if_no_file_is_named(monkeypatch, tmp_path):
    opened = []
    monkeypatch.setattr("lumiswarm.launch.showing.view.open_browser", opened.append)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    result = Finding(write_run(TRIANGLE, STORY).parent)
    named = view(result, html="talk/run.html")
    assert named.path == Path("talk/run.html") and not opened
    unnamed = view(result)
    assert opened == [unnamed.path.as_uri()]
    assert unnamed.path.read_bytes() == named.path.read_bytes()


def test_a_tilde_is_the_home_folder_as_in_a_shell(monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    write_run(TRIANGLE, STORY)
    assert view("~/run", html="~/run.html").path == tmp_path / "run.html"
    assert plot("~/run", out="~/paper", figures="potentials") == (
        tmp_path / "paper/potentials.svg",
    )
