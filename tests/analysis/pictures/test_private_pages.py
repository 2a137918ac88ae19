"""Neither a browser's arguments nor an exported page give anything of the user's away."""

import base64
import gzip
import json
import re
import signal
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from viewer_tools import STORY, TRIANGLE, end, started, write_run

from lumiswarm import simulate, view
from support import own_file, wait_until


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
        with page.expect_response(lambda got: urlsplit(got.url).path == "/act") as got:
            page.goto(address, wait_until="commit")
        assert got.value.status == 200 and "?secret=" in page.url
        page.goto("about:blank")
        server.send_signal(signal.SIGINT)
        server.wait()
    assert not file.parent.exists()


def exported(run):
    page = view(run, html="page.html").path.read_text()
    return json.loads(
        gzip.decompress(base64.b64decode(re.search(r'id="run"[^>]*>([^<]+)', page)[1]))
    )


@pytest.mark.parametrize("folder", ["private", "private, 2: it's mine"])
def test_the_page_of_a_rule_that_raised_names_its_file_without_the_folders(folder):
    Path(folder).mkdir()
    source = "@algorithm()\ndef rule(view):\n    open(__file__ + '.data')\n"
    run = exported(simulate(algorithm=str(own_file(source, f"{folder}/rule.py")), robots=2))
    assert 'File "rule.py", line 4' in run["ending"]["reason"]
    assert "rule.py.data" in run["ending"]["reason"]
    assert "private" not in json.dumps(run) and Path.cwd().name not in json.dumps(run)


@pytest.mark.parametrize(
    ("said", "shown"),
    [
        ("/home/ann/adv.py:Mine failed at (1/2, -3/8)", "adv.py:Mine failed at (1/2, -3/8)"),
        ("its log is /home/Ann Lee/paper 2/w.log at 1/2", "its log is w.log at 1/2"),
        ("no '/home/Lee, Ann/a.json' or \"/x/b\"", "no 'a.json' or \"b\""),
        ("/home/Lee, Ann/lib/own.py, line 3", "own.py, line 3"),
        (r"in C:\Users\Ann Lee\rule.py, line 3", "in rule.py, line 3"),
        ("to = (a + b)/2/k + c / 2 // 3, and/or",) * 2,
    ],
)
def test_every_text_of_a_page_loses_its_folders_and_nothing_else(said, shown):
    events = [{"event": "attach", "adversary": said}, end("error", said)]
    run = exported(write_run(TRIANGLE, events, algorithm="/home/Lee, Ann/own.py:rule"))
    assert run["ending"]["reason"] == run["moments"]["note"][1] == shown
