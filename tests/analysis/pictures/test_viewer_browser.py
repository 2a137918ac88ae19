"""The page in real Chromium. What is on a canvas is tested by its pixels."""

import json
import re
from pathlib import Path

import pytest
from gmpy2 import mpq
from playwright.sync_api import expect
from viewer_tools import (
    STORY,
    TRIANGLE,
    compute,
    end,
    look,
    lumiswarm,
    move,
    recorded,
    robot,
    started,
    write_run,
)

from lumiswarm.agents import View
from lumiswarm.analysis.pictures.glyphs import glyphs_for
from lumiswarm.launch import explore, simulate
from lumiswarm.world.trace.reader import TraceReader

S, M, E = (glyph.hue for glyph in glyphs_for("SME"))

PIXELS_OF_HUE = """async ([id, hue]) => {
  for (let k = 0; k < 2; k++) await new Promise(requestAnimationFrame);
  const { width, height } = document.getElementById(id);
  const copy = new OffscreenCanvas(width, height).getContext("2d");
  copy.drawImage(document.getElementById(id), 0, 0);
  const pixels = new DataView(copy.getImageData(0, 0, width, height).data.buffer);
  const wanted = parseInt(hue.slice(1) + "ff", 16), found = [];
  for (let k = 0; k < width * height; k++) {
    if (pixels.getUint32(4 * k) === wanted) found.push([k % width, Math.floor(k / width)]);
  }
  return found;
}"""


def pixels(page, hue, canvas="plane"):
    return page.evaluate(PIXELS_OF_HUE, [canvas, hue])


def spot(page, hue, canvas="plane"):
    """The middle of all that is drawn in this hue."""
    found = pixels(page, hue, canvas)
    assert found
    return complex(*(sum(values) / len(found) for values in zip(*found, strict=True)))


def click(page, canvas, at):
    page.locator(canvas).click(position={"x": at.real, "y": at.imag})


def expect_line(page, line):
    expect(page.locator("#position")).to_contain_text(f"line {line:,} of")


def test_a_served_run_plays_to_its_end(page, gathering):
    last = recorded(gathering).recording.moments[-1].line
    page.emulate_media(reduced_motion="no-preference")
    with started("view", gathering) as view:
        page.goto(view.stdout.readline())
        expect(page.locator("#status")).to_have_text("gathered")
        expect_line(page, 1)
        page.select_option("#speed", "16")
        page.click("#play")
        expect_line(page, last)
    expect(page.locator("#stage-detail")).to_have_text("on one point")
    expect(page.locator("#diameter")).to_have_text("0")
    expect(page.locator("#play")).to_have_attribute("aria-pressed", "false")


def test_a_watched_run_is_live_and_arrives_whole(page):
    # The swarm waits for its last robot, which is started once the page is open.
    flags = ["--robots", 3, "--seed", 1, "--external", 2, "--out", "run"]
    with started("run", "--watch", *flags) as run:
        page.goto(next(line for line in run.stderr if "http://" in line).split()[-1])
        expect(page.locator("#status")).to_have_text("starting")
        page.evaluate("""() => {
          const status = document.getElementById("status");
          window.states = [];
          new MutationObserver(() => states.push(status.textContent))
            .observe(status, { childList: true });
        }""")
        with started("robots", "run", "--ids", 2):
            assert run.wait() == 0
    expect_line(page, recorded("run").recording.moments[-1].line)
    expect(page.locator("#status")).to_have_text("gathered")
    assert "running" in page.evaluate("states")
    expect(page.locator("#warning")).to_be_hidden()


def test_an_exported_file_needs_nothing_else(page):
    trace = write_run(TRIANGLE, STORY, algorithm="/home/somebody/own.py:rule")
    assert lumiswarm("view", "run", "--html", "sent.html").returncode == 0
    trace.unlink()
    address, asked = Path("sent.html").absolute().as_uri(), []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(address)
    expect(page.locator("#algorithm")).to_have_text("own.py:rule")
    page.keyboard.press("End")
    expect(page.locator("#caption")).to_have_text("The end: undecided")
    assert [url for url in asked if not url.startswith("data:")] == [address]


def test_stepping_goes_both_ways_and_is_kept_in_the_address(show):
    page = show(write_run(TRIANGLE, STORY))
    for key, caption in [
        ("ArrowRight", "r0 looks"),
        ("Shift+ArrowRight", "r0 turns M and heads for (8, 0) [to-the-right]"),
        ("ArrowRight", "r0 arrives at (8, 0)"),
        ("ArrowRight", "r1, on a stale Look, turns E [late]"),
        ("End", "The end: undecided"),
        ("ArrowLeft", "r2 is stopped at (4, 3)"),
        ("Shift+ArrowLeft", "r2 heads for (8, 0) [follow]"),
        ("ArrowDown", "r2 heads for (8, 0) [follow]"),
        (",", "r0 looks"),
    ]:
        page.keyboard.press(key)
        expect(page.locator("#caption")).to_have_text(caption)
    expect(page).to_have_url(re.compile("#line=8&robot=0$"))
    page.reload()
    expect_line(page, 8)
    expect(page.locator("#robot")).to_have_value("0")
    expect(page.locator("#stage-title")).to_have_text("S (M|E)")
    expect(page.locator("#lights li")).to_have_text(["S1", "M1", "E1"])


def test_pending_colors_and_moves_are_marked(show):
    page = show(write_run(TRIANGLE, STORY))
    assert not pixels(page, M)
    page.click("#forward")
    badge = pixels(page, M)
    assert 0 < len(badge) < 50
    page.click("#next-round")
    across = [x for x, _ in pixels(page, M)]
    assert max(across) - min(across) > 200  # the arrow


def test_the_timeline_shows_spans_and_seeks(show):
    page = show(write_run(TRIANGLE, STORY), "line=14")
    box = page.locator("#timeline").bounding_box()
    stale = pixels(page, "#ff7d8c", "timeline")
    assert {int(3 * y / box["height"]) for _, y in stale} == {1, 2}  # r1's Look, and r2's stop
    click(page, "#timeline", spot(page, E, "timeline"))
    expect_line(page, 6)
    click(page, "#timeline", complex(10, box["height"] - 5))
    expect(page.locator("#robot")).to_have_value("2")
    page.locator("#scrub").fill("3")
    expect_line(page, 4)


@pytest.mark.parametrize(("far", "unit"), [(0, 1), (10**400, mpq(1, 10**400))], ids=["near", "far"])
def test_the_plane_is_true_to_shape_and_can_be_zoomed_and_picked(show, far, unit):
    places = [(0, 0, "S"), (8, 0, "M"), (0, 6, "E")]
    page = show(write_run([robot(far + x * unit, far + y * unit, c) for x, y, c in places], []))
    corner = spot(page, S)
    right, up = spot(page, M) - corner, spot(page, E) - corner
    assert right.real > 200
    assert up / right == pytest.approx(-0.75j, abs=0.02)
    page.click("#zoom-out")
    assert spot(page, M) - spot(page, S) == pytest.approx(right / 1.5, abs=2)
    before = spot(page, S)
    page.mouse.move(100, 200)
    page.mouse.down()
    page.mouse.move(160, 220)
    page.mouse.up()
    assert spot(page, S) - before == pytest.approx(60 + 20j, abs=1)
    page.keyboard.press("f")
    assert spot(page, S) == pytest.approx(corner, abs=1)
    click(page, "#plane", corner + right)
    expect(page.locator("#robot")).to_have_value("1")


def test_the_fit_follows_a_shrinking_swarm(show):
    near = (mpq(1, 10**350), 0)
    events = [look(1), compute(1, "M", near), move(1, near), look(0), compute(0, "E")]
    page = show(write_run([robot(0, 0), robot(1, 0, "M")], events))
    page.keyboard.press("End")
    expect(page.locator("#diameter")).to_have_text("1e-350")
    assert (spot(page, M) - spot(page, E)).real > 400


@pytest.mark.parametrize("start", ["stacks", "polygon"])
def test_a_robots_eyes_show_the_view_that_its_rule_got(show, start):
    folder = simulate(robots=5, start=start, chirality="mixed", seed=3, max_cycles=60).folder
    with TraceReader.open(folder) as trace:
        plan, referee, views, rules = trace.plan, trace.plan.referee(), {}, {}
        for event in trace:
            if event.kind == "look":
                seen = View(referee.look(event.robot), plan.robots[event.robot].frame)
                views[event.robot] = event.line, seen
            elif event.kind == "compute":
                referee.compute(event.robot, event.color, event.point)
                rules[event.robot] = (*views[event.robot], event.text)
            elif event.kind == "move":
                referee.move(event.robot, event.point, event.done)
    assert not plan.has_chirality
    page = show(folder)
    for who, (line, view, rule) in rules.items():
        page.evaluate(f"location.hash = 'line={line}&robot={who}'")
        expect(page.locator("#facts")).to_contain_text(f"at line {line}")
        expect(page.locator("#facts dd").first).to_have_text(rule)
        rows = [row.locator("td").all_inner_texts() for row in page.locator("#seen tbody tr").all()]
        shown = {(local, color) for colors, local, _ in rows for color in colors.split()}
        assert shown == {(str(point), color) for point, color in view.others}


def test_a_new_address_is_followed_even_as_the_page_writes_its_own(show):
    page = show(write_run(TRIANGLE, STORY), "line=3")
    # The page writes over the new address before it hears of it.
    page.evaluate("location.hash = 'line=9'; history.replaceState(null, '', '#line=3')")
    expect(page.locator("#position")).to_contain_text("line 9 of")


def test_a_snapshot_is_drawn_in_the_robots_frame(show):
    frame = {"a": "0", "b": "2", "mirrored": True}
    robots = [robot(0, 0, frame=frame), robot(8, 0, "M"), robot(0, 6, "E")]
    page = show(write_run(robots, [look(0)]), "line=2&robot=0")
    own, m, e = (spot(page, hue, "sight") for hue in (S, M, E))
    assert (m - own) / abs(m - own) == pytest.approx(-1j, abs=0.05)  # up
    assert (e - own) / abs(m - own) == pytest.approx(0.75, abs=0.05)  # to the right
    expect(page.locator("#facts")).to_contain_text("mirrored, turned 90°, scaled × 2")


@pytest.mark.parametrize("observer", [0, 2])
def test_lights_on_one_point_are_drawn_on_that_point(show, observer):
    robots = [robot(0, 0), robot(0, 0, "M"), robot(0, 6, "E")]
    page = show(write_run(robots, [look(observer)]), f"line=2&robot={observer}")
    assert [spot(page, hue, "sight").real for hue in (S, M)] == pytest.approx(
        [spot(page, E, "sight").real] * 2, abs=1
    )


def test_a_loop_from_explore_is_told_and_goes_round(show):
    found = explore(algorithm="gather-2", scheduler="async", rigid=True, out="run")
    page = show(found.folder)
    expect(page.locator("#reason")).to_have_text(found.reason)
    expect(page.locator("#loop")).to_contain_text(re.search(r"from line \d+", found.reason)[0])
    told = [re.sub(r"^ +lines? \S+ +", "", sentence) for sentence in found.story]
    expect(page.locator("#story span")).to_have_text(told)
    page.locator("#story li").nth(3).click()
    expect_line(page, int(re.search(r"(\d+)  ", found.story[3])[1]))
    page.keyboard.press("ArrowRight")
    expect(page.locator("#story [aria-current] span")).to_have_text(told[4])

    before = page.locator("#plane").bounding_box()
    page.keyboard.press("p")
    expect(page.locator("#timeline")).to_be_hidden()
    expect(page.locator("#story")).to_be_visible()
    assert page.locator("#plane").bounding_box()["height"] > before["height"]
    page.select_option("#speed", "16")
    page.click("#play")
    expect(page.locator("#loop")).to_have_text(re.compile(r"lap ([3-9]|\d\d+)"))


def test_the_current_sentence_stays_in_sight_when_its_panel_shrinks(show):
    start = [(0, 0), (8, 0), (3, 5)]
    page = show(
        explore(algorithm="gather-2", scheduler="async", start=start, rigid=True, out="run").folder
    )
    page.set_viewport_size({"width": 1366, "height": 768})
    page.keyboard.press("End")
    sentence = page.locator("#story [aria-current]")
    expect(sentence).to_contain_text("violated")
    page.keyboard.press("ArrowDown")
    expect(page.locator("#sight")).to_be_visible()
    expect(sentence).to_be_in_viewport(ratio=0.9)


def test_the_violation_is_one_key_away(show):
    Path("summary.json").write_text(json.dumps({"check": {"line": 6, "reason": "wrong colour"}}))
    page = show(write_run(TRIANGLE, STORY), summary=Path("summary.json"))
    expect(page.locator("#reason")).to_have_text("Line 6: wrong colour")
    page.keyboard.press("v")
    expect_line(page, 6)


def test_a_damaged_trace_shows_its_start_and_says_so(show):
    trace = write_run(TRIANGLE, STORY)
    trace.write_text(trace.read_text().replace('"late"', "late"))
    page = show(trace, "line=99")
    expect(page.locator("#warning")).to_contain_text("line 6 is damaged")
    expect_line(page, 5)


def test_a_traces_text_stays_text(show):
    text = "</script><img src=x onerror=alert(1)>$run"
    robots = [robot(0, 0, text, name=text), robot(1, 0, text)]
    events = [look(0), compute(0, text, None, text), end(text, text)]
    page = show(write_run(robots, events, colors=[text], adversary=text), "line=3&robot=0")
    for part in ("#caption", "#status", "#lights", "#stage-title", "#facts", "#seen", "#robot"):
        expect(page.locator(part)).to_contain_text(text)
    assert page.locator("img").count() == 0


def test_a_phone_needs_no_sideways_scrolling(page, show, gathering):
    page.set_viewport_size({"width": 360, "height": 740})
    show(gathering, "line=60&robot=1")
    expect(page.locator("#sight")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    expect(page.locator("#play")).to_be_in_viewport()


def test_a_phone_shows_all_of_a_long_reason_and_nothing_lies_over_the_plane(page, show):
    page.set_viewport_size({"width": 360, "height": 740})
    show(write_run(TRIANGLE, [end("stuck", "no robot can act, " * 20)]))
    assert page.locator("#reason").evaluate("text => text.scrollHeight <= text.clientHeight")
    plane = page.locator("#plane").bounding_box()
    for part in ("#fit", "#zoom-in", "#caption"):
        assert page.locator(part).bounding_box()["y"] >= plane["y"] + plane["height"]


def test_a_stack_is_one_mark(show):
    page = show(write_run([robot(0, 0), robot(0, 0), robot(0, 0, "M"), robot(8, 0, "E")], []))
    left, right = ({complex(*at) for at in pixels(page, hue)} for hue in (S, M))
    assert min(abs(one - other) for one in left for other in right) < 3


def test_an_exported_page_shows_only_what_the_model_let_a_robot_see(show):
    places = [(0, 0), (4, 0), (4, 0), (6, 0), (0, 9), (-3, 0)]
    robots = [robot(x, y, "E" if (x, y) == (0, 9) else "S") for x, y in places]
    model = {"visibility": "7", "obstructed": True, "multiplicity": "strong", "randomized": True}
    events = [
        look(0),
        compute(0, "M") | {"coins": [1, 0]},
        {"event": "pose", "robot": 5, "at": ["0", "-2"], "color": "M"},
    ]
    page = show(write_run(robots, events, version=2, model=model, byzantine=[5]), "line=2")
    assert pixels(page, E)
    page.select_option("#robot", "0")
    expect(page.locator("#facts")).to_contain_text("Hiddenr3, r4")
    expect(page.locator("#seen tbody tr")).to_have_text(["S(-3, 0)(-3, 0)", "S ×2(4, 0)(4, 0)"])
    assert not pixels(page, E) and not pixels(page, E, "sight")
    for caption in ("r0 turns M, by the coins 1 0", "r5, Byzantine, shows M at (0, -2)"):
        page.click("#forward")
        expect(page.locator("#caption")).to_have_text(caption)
