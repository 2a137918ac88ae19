"""The viewer's main test, in the Firefox on PATH. Playwright drives only a build of its own."""

import os
import shutil

import pytest
from test_viewer_browser import PIXELS_OF_HUE, S
from viewer_tools import STORY, TRIANGLE, lumiswarm, recorded, started, write_run

from support import wait_until


@pytest.fixture
def firefox(tmp_path):
    path = shutil.which("firefox-esr") or shutil.which("firefox")
    if path is None:
        if os.environ.get("LUMISWARM_REQUIRE_BROWSER") == "1":
            pytest.fail("LUMISWARM_REQUIRE_BROWSER is set, and there is no firefox on PATH")
        pytest.skip("this test needs firefox on PATH (Debian: apt-get install firefox-esr)")
    marionette = pytest.importorskip("marionette_driver.marionette")
    driver = marionette.Marionette(bin=path, port=0, headless=True, workspace=str(tmp_path))
    try:
        driver.start_session()
        driver.set_window_rect(width=1280, height=800)
        yield driver
    finally:
        driver.cleanup()


def test_a_served_run_and_an_exported_one_play_to_their_ends(firefox, gathering, tmp_path):
    from marionette_driver.keys import Keys

    def part(name):
        return firefox.find_element("css selector", name)

    def expect(name, text):
        wait_until(lambda: text in part(name).text)

    last = recorded(gathering).recording.moments[-1].line
    with started("view", gathering) as view:
        firefox.navigate(view.stdout.readline().strip())
        expect("#status", "gathered")
        part("#speed option[value='16']").click()
        part("#speed").send_keys(Keys.ARROW_LEFT, Keys.ARROW_RIGHT)
        expect("#position", "line 2 of")
        assert part("#speed").get_property("value") == "16"
        part("#speed").send_keys(Keys.SPACE)
        expect("#position", f"line {last:,} of")
    expect("#stage-detail", "on one point")

    assert lumiswarm("view", write_run(TRIANGLE, STORY), "--html", "sent.html").returncode == 0
    firefox.navigate(f"{(tmp_path / 'sent.html').as_uri()}#line=11&robot=2")
    expect("#facts", "heads for (8, -6) in its frame")
    for canvas in ("plane", "timeline", "sight"):
        script = f"({PIXELS_OF_HUE})(arguments[0]).then(arguments[1])"
        assert firefox.execute_async_script(script, [[canvas, S]], sandbox=None)
