"""`lumiswarm play` in real Chromium, by mouse alone."""

import json
from pathlib import Path

import numpy
from playwright.sync_api import expect
from test_viewer_browser import S, pixels
from viewer_tools import started

from lumiswarm import check
from support import ROOT

TWO_COLORS = f"{ROOT}/examples/rendezvous.py:two_colors"
# A number is a drag: from that share of the way between the two starts, to the next, with Shift.
SCHEDULE = [
    *[(0, "Look"), (1, "Look"), (0, "Compute"), (0, "Move"), (1, "Compute"), (0, "Look")],
    *[(1, (1, 3 / 4)), (1, "Look"), (0, "Compute"), (0, "Look"), (0, "Compute")],
    *[(0, (1 / 2, 5 / 8)), (0, "Look"), (1, "Compute"), (0, "Compute"), (1, "Look"), (0, "Move")],
    *[(0, "Look"), (0, "Compute"), (1, "Compute"), (0, "Look"), (1, "Move"), (1, "Look")],
    (0, "Compute"),
]


def test_two_colors_is_broken_by_mouse_saved_and_replayed_on_processes(page):
    def press(robot, step):
        page.locator("#cast li").nth(robot).get_by_role("button", name=step).click()

    def drag(start, end):
        page.mouse.move(*(origin + start * way))
        page.keyboard.down("Shift")
        page.mouse.down()
        page.mouse.move(*(origin + end * way + (3, 20)), steps=2)
        page.mouse.up()
        page.keyboard.up("Shift")

    with started(
        "play", "--algorithm", TWO_COLORS, "--scheduler", "async", "--out", "run"
    ) as server:
        page.goto(server.stdout.readline())
        expect(page.locator("#answer")).to_contain_text("Place some robots")
        for count, x in enumerate((150, 750), 1):
            page.mouse.click(x, 300)
            expect(page.locator("#about")).to_contain_text(f"{count} robot")
        page.click("#tab-steps")
        expect(page.locator("#cast li").first).to_contain_text("would turn B and head for")
        lit = numpy.array(pixels(page, S))
        box = page.locator("#plane").bounding_box()
        left, right = (lit[side].mean(axis=0) for side in (lit[:, 0] < 400, lit[:, 0] > 400))
        origin, way = left + numpy.array([box["x"], box["y"]]), right - left

        press(0, "Compute")
        expect(page.locator("#answer")).to_contain_text("the robot's next step is a look")
        press(1, "Look")
        expect(page.locator("#caption")).to_have_text("r1 looks")
        page.click("#undo")
        expect(page.locator("#caption")).to_have_text("The start")
        for line, (robot, step) in enumerate(SCHEDULE, 2):
            expect(page.locator("#status")).to_have_text("undecided")
            press(robot, step) if isinstance(step, str) else drag(*step)
            expect(page.locator("#position")).to_contain_text(f"line {line} of {line}")
        expect(page.locator("#reason")).to_contain_text("from line 14 it can repeat for ever")
        expect(page.locator("#story")).to_contain_text("r1 is stopped at")

        page.click("#save")
        expect(page.locator("#answer")).to_contain_text("Saved: violated, in run")
        page.click("#replay")
        expect(page.locator("#answer")).to_contain_text("real processes: violated, in run-2")
        page.close()
    assert server.returncode == 0
    header = json.loads(Path("run-2/trace.jsonl").read_text().partition("\n")[0])
    assert len({robot["pid"] for robot in header["robots"]}) == 2
    assert [check(run, algorithm=TWO_COLORS).check for run in ("run", "run-2")] == ["fair-loop"] * 2


def test_the_rows_follow_a_run_that_is_playing(page):
    lights = page.locator("#cast li b")
    with started("play", "--robots", 3, "--out", "run") as server:
        page.goto(server.stdout.readline())
        page.click("#tab-steps")
        expect(page.locator("#cast span").first).to_contain_text("would")
        page.route("**/act*", lambda route: '"show"' in route.request.post_data or route.fallback())
        page.click("#simulate")
        expect(page.locator("#about")).to_contain_text("adversary random")
        page.keyboard.press("End")  # where the server's plans are held back
        expect(lights.first).to_have_attribute("data-color", "2")
        expect(page.locator("#cast span").first).to_be_hidden()
        page.close()
