import json
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from viewer_tools import STORY, TRIANGLE, as_lines, compute, look, lumiswarm, started, write_run

from lumiswarm.analysis.pictures.viewer.batches import Cursor
from lumiswarm.analysis.pictures.viewer.feed import Feed
from lumiswarm.analysis.pictures.viewer.server import PageServer
from lumiswarm.launch.cli import viewing
from lumiswarm.launch.showing.view import feed_of
from lumiswarm.world.basics.errors import InputError


def get(url, path, asked=None, **headers):
    with closing(HTTPConnection(urlsplit(url).netloc)) as connection:
        method, body = ("POST", json.dumps(asked or {})) if path == "/act" else ("GET", None)
        connection.request(method, f"{path}?{urlsplit(url).query}", body, headers)
        response = connection.getresponse()
        return response.status, response.read()


@contextmanager
def served(trace):
    with closing(feed_of(trace, None)) as feed, PageServer(feed.act) as viewer:
        yield viewer


def test_only_loopback_names_are_answered():
    with served(write_run(TRIANGLE, STORY)) as viewer:
        assert viewer.server_address[0] == "127.0.0.1"
        for path in ("/", "/act"):
            assert get(viewer.url, path, Host="localhost:9000")[0] == 200
            for host in ("example.test", "localhost.example.test", "127.0.0.1.example.test:80", ""):
                assert get(viewer.url, path, Host=host)[0] == 403


def test_a_request_without_the_secret_gets_nothing():
    with served(write_run(TRIANGLE, STORY)) as viewer:
        for path in ("/", "/act"):
            assert get(viewer.url, path)[0] == 200
            for url in (viewer.url.partition("?")[0], viewer.url[:-1], viewer.url + "x"):
                assert get(url, path)[0] == 403
            assert get(viewer.url, path, Origin="http://example.test")[0] == 403


def test_no_file_is_served():
    trace = write_run(TRIANGLE, STORY)
    trace.with_name("connection.json").write_text('{"key": "hush-hush"}')
    with served(trace) as viewer:
        for path in ("/connection.json", "/../run/connection.json", "/trace.jsonl", "/main.js"):
            assert get(viewer.url, path)[0] == 404
        assert get(viewer.url, "/act", {"has": {"moments": "all"}})[0] == 400
        assert b"hush-hush" not in get(viewer.url, "/")[1] + get(viewer.url, "/act")[1]


def test_a_feed_follows_a_run_from_its_empty_trace_to_its_check():
    trace = write_run(TRIANGLE, STORY)
    text, summary = trace.read_text(), trace.with_name("summary.json")
    trace.write_text("")
    trace.with_name("connection.json").touch()
    with closing(Feed(trace, summary, None, lambda _: True)) as feed:
        assert feed.after(Cursor())["state"] == "starting"
        trace.write_text(text[: text.index("to-the-right")])
        news = feed.after(Cursor())
        assert (news["state"], news["moments"]["line"]) == ("running", (1, 2, 3))
        trace.write_text(text)
        news = feed.after(Cursor(news["edition"], 3))
        assert (news["state"], news["moments"]["line"]) == ("running", tuple(range(4, 15)))
        summary.write_text(json.dumps({"check": {"line": 6, "reason": "wrong colour"}}))
        ending = feed.after(Cursor(news["edition"], 14))["ending"]
        assert (ending["verdict"], ending["violation"]["moment"]) == ("violated", 5)


def test_a_long_run_comes_in_batches_to_each_page():
    trace = write_run(TRIANGLE, [])
    trace.write_text(trace.read_text() + as_lines([look(0), compute(0, "S")]) * 11_000)
    with closing(Feed(trace, None, None, lambda _: False)) as feed:
        for _ in range(2):
            lines, states, news = [], [], {"edition": 0}
            while "complete" not in states:
                news = feed.after(Cursor(news["edition"], len(lines)))
                lines += news["moments"].get("line", [])
                states.append(news["state"])
            assert lines == list(range(1, 22_002))
            assert states[:2] == ["loading", "loading"]


def test_view_serves_until_interrupted(gathering):
    with started("view", gathering, "--no-browser") as view:
        url = view.stdout.readline().strip()
        assert json.loads(get(url, "/act")[1])["header"]["algorithm"] == "gather-6"
        view.send_signal(signal.SIGINT)
        assert view.wait() == 0


def test_a_page_that_stalls_does_not_hold_up_a_watched_run():
    with started("run", "--watch", "--robots", 3, "--seed", 1, "--pace", 0, "--json") as run:
        url = urlsplit(next(line for line in run.stderr if "http://" in line).split()[-1])
        with socket.create_connection((url.hostname, url.port)) as stalled:
            stalled.sendall(b"POST /act HTTP/1.1\r\n")
            assert json.load(run.stdout)["verdict"] == "gathered"
        assert run.wait() == 0


def test_watching_ends_only_once_an_open_page_has_the_whole_run(capsys):
    trace = write_run(TRIANGLE, [])
    trace.write_text(trace.read_text() + as_lines([look(0), compute(0, "S")]) * 25_000)
    lines, news = [], {"edition": 0}

    def ask(url):
        has = {"edition": news["edition"], "moments": len(lines)}
        news.update(json.loads(get(url, "/act", {"page": "one", "has": has})[1]))
        lines.extend(news["moments"].get("line", []))
        return news["state"]

    def ask_for_the_rest(url):
        while ask(url) != "complete":
            pass

    with ThreadPoolExecutor() as page, viewing.watching(trace.parent, None):
        url = capsys.readouterr().err.split()[-1]
        assert ask(url) == "loading"
        rest = page.submit(ask_for_the_rest, url)
    rest.result()
    assert len(lines) == 50_001


def test_a_taken_port_is_refused():
    trace = write_run(TRIANGLE, STORY)
    with served(trace) as viewer, pytest.raises(InputError, match="cannot listen on port"):
        viewing.view(trace, port=viewer.server_address[1])


def test_a_missing_run_is_one_line():
    done = lumiswarm("view", "nowhere")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "no trace at nowhere" in done.stderr


@pytest.mark.parametrize("name", ["run/trace.jsonl", "run/summary.json", "link.html", "hard.html"])
def test_an_export_never_overwrites_the_run(name):
    trace = write_run(TRIANGLE, STORY)
    before = trace.read_bytes()
    Path("link.html").symlink_to(trace)
    Path("hard.html").hardlink_to(trace)
    with pytest.raises(InputError, match=r"own files|is there already"):
        viewing.view(trace.parent, html=Path(name))
    assert trace.read_bytes() == before


def test_the_file_that_a_trace_names_is_imported_only_when_passed():
    Path("own.py").write_text(
        "from lumiswarm.agents import Action, algorithm\n"
        "open('imported', 'w').close()\n"
        "rule = algorithm(colors=tuple('SME'))(lambda view: Action())\n"
    )
    trace = write_run(TRIANGLE, STORY)
    viewing.view(trace, html=Path("page.html"))
    assert not Path("imported").exists()
    viewing.view(trace, html=Path("page.html"), algorithm="own.py:rule")
    assert Path("imported").exists()
