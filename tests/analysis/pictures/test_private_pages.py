"""Neither a browser's arguments nor an exported page give anything of the user's away."""

import signal
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from viewer_tools import STORY, TRIANGLE, started, write_run

from support import wait_until


@pytest.mark.parametrize(
    "words", [("view", "run"), ("play", "--robots", 3), ("run", "--watch", "--robots", 3)]
)
def test_the_browser_gets_a_private_file_that_leads_to_the_page(words, page, monkeypatch):
    write_run(TRIANGLE, STORY)
    told, browser = Path("told"), Path("browser").absolute()
    browser.write_text('#!/bin/sh\necho "$@" > draft && mv draft told\n')
    browser.chmod(0o700)
    monkeypatch.setenv("BROWSER", str(browser))
    with started(*words, *["--wait-for-proxy"] * (words[0] == "run")) as server:
        wait_until(told.exists)
        address = told.read_text().strip()
        file = Path(urlsplit(address).path)
        assert address == file.as_uri() and file.parent.stat().st_mode & 0o077 == 0
        with page.expect_response(lambda got: urlsplit(got.url).path in ("/events", "/act")) as got:
            page.goto(address, wait_until="commit")
        assert got.value.status == 200 and "?secret=" in page.url
        page.goto("about:blank")
        server.send_signal(signal.SIGINT)
        server.wait()
    assert not file.parent.exists()
