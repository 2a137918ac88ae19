"""In real Chromium, the viewer says how the run that it shows really stands."""

import json
import re
import shutil
from contextlib import ExitStack, closing
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect
from test_viewer_browser import expect_line, pixels
from viewer_tools import STORY, TRIANGLE, compute, end, look, robot, started, write_run

from lumiswarm.analysis.pictures.viewer.server import PageServer
from lumiswarm.launch.showing.view import feed_of
from support import in_soak

WARN = "#f2c14e"
IDLE = [look(0), compute(0, "S")]


@pytest.fixture
def view(page):
    """Serves a run as `view` does, and opens it."""
    with ExitStack() as stack:

        def opened(run, **options):
            feed = stack.enter_context(closing(feed_of(Path(run), None, **options)))
            page.goto(stack.enter_context(PageServer(feed.act)).url)
            stack.callback(page.goto, "about:blank")
            return feed

        yield opened


def write_checked(folder, verdict, violation=None):
    write_run(TRIANGLE, [*IDLE, end(verdict)], folder)
    check = {"line": 2, "reason": violation} if violation else {}
    Path(folder, "summary.json").write_text(json.dumps({"check": check}))


def test_a_run_keeps_its_verdict_when_latest_moves_on(page, view):
    write_checked("first", "gathered")
    write_checked("second", "stuck", "wrong colour")
    Path("latest").symlink_to("first")
    view("latest/trace.jsonl")
    expect(page.locator("#status")).to_have_text("gathered")
    Path("latest").unlink()
    Path("latest").symlink_to("second")
    page.reload()
    expect(page.locator("#status")).to_have_text("gathered")


def test_a_folder_that_is_used_again_never_mixes_two_runs(page, view):
    write_checked("run", "gathered", "wrong colour")
    view("run")
    expect(page.locator("#status")).to_have_text("violated")
    shutil.rmtree("run")
    page.reload()
    expect(page.locator("#status")).to_have_text("violated")
    write_checked("run", "stuck")
    page.reload()
    expect(page.locator("#status")).to_have_text("stuck")


def test_a_watched_run_says_that_it_waits_and_a_killed_one_is_incomplete(page, view):
    flags = ["--robots", 2, "--pace", 3600, "--out", "run"]
    with started("run", "--watch", "--wait-for-proxy", *flags) as run:
        page.goto(next(line for line in run.stderr if "http://" in line).split()[-1])
        expect(page.locator("#warning")).to_contain_text("Waiting for a proxy")
        expect(page.locator("#warning")).to_contain_text("lumiswarm attach run")
        view("run")
        expect(page.locator("#warning")).to_contain_text("for its robots or for a proxy")
        with started("attach", "run", "--adversary", "random"):
            expect(page.locator("#status")).to_have_text("running")
            expect(page.locator("#warning")).to_be_hidden()
            launcher = psutil.Process(run.pid)
            swarm = [launcher, *launcher.children(recursive=True)]
            for end_it in (psutil.Process.suspend, psutil.Process.kill):
                for process in swarm:
                    end_it(process)
    assert Path("run/connection.json").exists()
    expect(page.locator("#status")).to_have_text("incomplete")
    page.reload()
    expect(page.locator("#status")).to_have_text("incomplete")


def test_a_loop_that_is_marked_after_the_end_reaches_a_watching_page(page, view):
    events = [*IDLE * 400, end("violated", "it goes round")]
    trace = write_run(TRIANGLE, events)
    feed = view("run", awaits_verdict=True)
    expect(page.locator("#status")).to_have_text("running")
    page.evaluate("location.hash = 'line=801'")
    expect_line(page, 801)
    write_run(TRIANGLE, events, "marked", loop_from=798).replace(trace)  # as `mark_loop` does
    feed.awaits_verdict = False
    expect(page.locator("#loop")).to_have_text("↻ Loop from line 800, lap 1")
    expect_line(page, 801)


def test_a_held_robot_is_marked_in_the_plane(show):
    page = show(write_run(TRIANGLE, STORY), "line=6")
    for is_held in (False, True, True, False):
        assert bool(pixels(page, WARN)) == is_held
        page.keyboard.press("ArrowRight")


def test_the_end_says_where_the_robots_met(show):
    page = show(write_run([robot("1/3", 2)] * 2, [end("gathered")]), "line=2")
    expect(page.locator("#caption")).to_have_text("The end: gathered, with the robots at (1/3, 2)")


def test_a_long_story_has_a_row_for_what_it_leaves_out(show):
    page = show(write_run(TRIANGLE, [*IDLE * 4500, end("stuck")]), "line=4000")
    marked = page.locator("#story [aria-current]")
    expect(marked).to_contain_text("Lines 2 to 8,003 are not told")
    expect(marked).to_be_in_viewport()
    expect(page.locator("#story li").nth(2)).to_contain_text("8004-8005")


def test_the_keys_step_and_play_after_a_drop_down_was_used(show):
    page = show(write_run(TRIANGLE, STORY))
    for line, (field, choice) in enumerate([("#speed", "0.25"), ("#robot", "1")], 2):
        page.focus(field)
        page.select_option(field, choice)
        page.keyboard.press("ArrowRight")
        expect_line(page, line)
        expect(page.locator(field)).to_have_value(choice)
    page.keyboard.press("Space")
    expect(page.locator("#play")).to_have_attribute("aria-pressed", "true")


@pytest.mark.parametrize("trials", [3, *in_soak(200)])
def test_an_address_is_followed_while_the_run_plays(page, view, trials):
    write_run(TRIANGLE, [*IDLE * 1000, end("undecided")])
    view("run")
    expect(page.locator("#status")).to_have_text("undecided")
    address = page.url.partition("#")[0]
    page.select_option("#speed", "16")
    for trial in range(trials):
        page.click("#play")
        expect(page).not_to_have_url(re.compile("line"))  # so nothing is written while it plays
        page.wait_for_timeout(trial * 53 % 400)
        page.goto(f"{address}#line=10")
        expect_line(page, 10)
        expect(page.locator("#play")).to_have_attribute("aria-pressed", "false")


def test_the_eyes_say_in_which_frame_a_robot_heads_for_a_point(show):
    page = show(write_run(TRIANGLE, STORY), "line=11&robot=2")
    expect(page.locator("#facts")).to_contain_text("heads for (8, -6) in its frame")
