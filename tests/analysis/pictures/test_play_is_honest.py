"""In real Chromium, `play` loses nothing in silence, and shows nothing that is stale."""

import re
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
from playwright.sync_api import expect
from viewer_tools import recorded

from lumiswarm import check, explore
from lumiswarm.analysis.pictures.viewer.server import PageServer
from lumiswarm.launch.playing.first_page import first_page
from lumiswarm.launch.playing.session import Session

RULE = """from lumiswarm import Action, algorithm

@algorithm(colors=("A", "B"))
def meet(view):
    return Action(to=max(view.points, key=lambda p: p.x**2 + p.y**2) / 2)
"""
PAIR = {"start": [(0, 0), (8, 0)], "out": "run"}


@pytest.fixture
def play(page):
    """Opens a game at its steps."""
    with ExitStack() as stack:

        def opened(run=None, scheduler=None, **options):
            session = Session(*first_page(run, scheduler, options), lambda line: None)
            stack.enter_context(closing(session))
            page.goto(stack.enter_context(PageServer(session.act, plays=True)).url)
            stack.callback(page.goto, "about:blank")
            expect(page.locator("#cast li").first).to_be_attached()
            page.click("#tab-steps")
            return page

        yield opened


@pytest.fixture
def own():
    Path("own.py").write_text(RULE)
    return Path("own.py")


def press(page, robot, *steps):
    for step in steps:
        page.locator("#cast li").nth(robot).get_by_role("button", name=step).click()


def expect_lines(page, line, last=None):
    expect(page.locator("#position")).to_contain_text(f"line {line} of {last or line} ")


def expect_answer(page, text):
    expect(page.locator("#answer")).to_contain_text(text)
    expect(page.locator("#answer")).to_be_in_viewport(ratio=0.9)


def work(page, button, answer):
    page.click(button)
    expect_answer(page, answer)


def to_the_end(page):
    page.keyboard.press("End")
    expect(page.locator("#position")).to_have_text(re.compile(r"line (\d+) of \1 "))


def test_a_slip_in_the_rule_is_shown_and_the_mended_file_plays_the_same_game(play, own):
    start = [{"at": (0, 0), "color": "B"}, (8, 0)]
    page = play(algorithm=str(own), start=start, rigid=True)
    press(page, 0, "Look", "Compute", "Move")
    expect_lines(page, 4)
    page.keyboard.press("ArrowDown")
    for slip, place, error in [
        (RULE.replace("(view):", "(view)"), "#answer", "SyntaxError"),
        (RULE.replace("/ 2", "/ two"), "#reason", "NameError"),
        (RULE.replace('"B"', '"b"'), "#lights", "b0"),
    ]:
        own.write_text(slip)
        page.keyboard.press("m")  # which is refused in any case
        expect(page.locator(place)).to_contain_text(error)
        own.write_text(RULE)
        expect(page.locator("#lights li")).to_have_text(["A1", "B1"])
        expect(page.locator("#caption")).to_have_text("r0 arrives at (4, 0)")
    press(page, 1, "Look")
    expect_lines(page, 5)
    expect(page.locator("#save")).to_be_enabled()


def test_the_first_action_after_an_edit_is_carried_out_with_the_new_code(play, own):
    page = play(algorithm=str(own), rigid=True, **PAIR)
    page.route("**/act*", lambda route: '"poll"' in route.request.post_data or route.fallback())
    press(page, 0, "Look")
    expect_lines(page, 2)
    own.write_text(RULE.replace("/ 2", "/ 4"))
    press(page, 0, "Compute")
    expect_answer(page, "has changed")
    expect(page.locator("#caption")).to_have_text("r0 heads for (2, 0)")


def test_a_run_is_saved_under_its_adversary_and_replayed_after_another_algorithm_is_picked(play):
    page = play(algorithm="two-colors", adversary="fsync", rigid=True, **PAIR)
    work(page, "#simulate", "Ran: gathered")
    to_the_end(page)
    work(page, "#save", "Saved: gathered")
    assert recorded("run-2").recording.plan.adversary == "fsync"
    page.click("#tab-setup")
    page.select_option("#option-algorithm", "gather-3")
    expect(page.locator("#algorithm")).to_have_text("gather-3")
    for folder in ("run-3", "run-4"):
        work(page, "#replay", f"real processes: gathered, in {folder}")


def test_the_adversary_ends_a_round_that_was_begun_by_hand(play):
    page = play(scheduler="fsync", algorithm="two-colors", rigid=True, **PAIR)
    press(page, 0, "Look")
    work(page, "#hand-over", "fsync plays")
    expect(page.locator("#status")).to_have_text("gathered")
    to_the_end(page)
    work(page, "#save", "Saved: gathered")
    assert check("run").verdict == "holds"
    assert recorded("run").recording.plan.adversary == "by hand, then fsync"


def test_a_replay_halts(play, no_process_left):
    page = play(robots=3, out="run", pace=3600)
    press(page, 0, "Look", "Compute")
    work(page, "#save", "Saved")
    work(page, "#replay", "cycles…")
    work(page, "#halt", "stopped on request")


@pytest.mark.parametrize(
    ("name", "value", "reason"), [("visibility", "far", "far"), ("crash", "7@1", "no robot 7")]
)
def test_the_reason_stands_beside_a_bad_value(play, name, value, reason):
    page = play(**PAIR)
    page.click("#tab-setup")
    page.click("summary")
    field = page.locator(f"#option-{name}")
    field.fill(value)
    field.press("Enter")
    expect_answer(page, reason)
    above, below = field.bounding_box(), page.locator("#answer").bounding_box()
    assert 0 <= below["y"] - above["y"] - above["height"] < 10
    page.click("#clear")
    expect_answer(page, "Place some robots")


def test_steps_that_a_change_sets_aside_are_spoken_of(play):
    page = play(scheduler="async", **PAIR)
    press(page, 0, "Look")
    press(page, 1, "Look")
    expect_lines(page, 3)
    page.click("#tab-setup")
    page.select_option("#option-scheduler", "central")
    expect_answer(page, re.compile("two robots are in one round.*Undo", re.DOTALL))
    page.click("#undo")
    expect_lines(page, 3)
    page.click("#tab-setup")
    work(page, "#take-shape", "Undo")


def test_save_stores_the_game_from_set_up_and_says_when_it_stores_a_part(play):
    page = play(**PAIR)
    press(page, 0, "Look", "Compute")
    expect_lines(page, 3)
    page.click("#tab-setup")
    work(page, "#save", "in run")
    assert [event.kind for event in recorded("run").events] == ["look", "compute", "end"]
    page.click("#tab-steps")
    page.keyboard.press("ArrowLeft")
    work(page, "#save", "Saved up to line 2 of 3")


@pytest.mark.parametrize(("scheduler", "verdict"), [("ssync", "passed"), ("async", "fails")])
def test_a_searchs_verdict_is_not_shown_before_its_line(play, scheduler, verdict):
    page = play(scheduler=scheduler, algorithm="gather-2", rigid=True, **PAIR)
    press(page, 0, "Look")
    work(page, "#search", f"Searched from line 2: {verdict}")
    expect(page.locator("#answer")).not_to_contain_text("1 steps")
    page.keyboard.press("Home")
    expect(page.locator("#answer")).to_be_empty()


def test_a_player_is_named_once(play):
    found = explore(algorithm="gather-2", scheduler="async", rigid=True, out="found")
    page = play(found.folder, out="run")
    page.evaluate("location.hash = 'line=2'")
    expect(page.locator("#position")).to_contain_text("line 2 of")
    work(page, "#search", "fails")
    expect(page.locator("#about")).to_contain_text("adversary explore ·")


def test_the_keys_step_after_a_drop_down_or_a_button_was_used(play):
    page = play(**PAIR)
    press(page, 0, "Look")
    expect_lines(page, 2)
    page.focus("#option-adversary")
    page.keyboard.press("c")
    expect_lines(page, 3)
    expect(page.locator("#option-adversary")).to_have_value("random")
    work(page, "#save", "Saved")
    page.keyboard.press("Space")
    expect(page.locator("#play")).to_have_attribute("aria-pressed", "true")
    assert not Path("run-2").exists()


def test_converged_is_said_with_its_epsilon(play):
    page = play(algorithm="center-of-gravity", epsilon="1/8", **PAIR)
    work(page, "#simulate", "ε = 1/8")
    expect(page.locator("#reason")).to_contain_text("ε = 1/8")
