"""The page's side of `play`, without a browser."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from lumiswarm import check, simulate
from lumiswarm.analysis.pictures.viewer.server import PageServer
from lumiswarm.launch.playing.first_page import first_page
from lumiswarm.launch.playing.session import Session

RULE = """from lumiswarm import Action, algorithm
open("imported", "a").close()

@algorithm(colors=("A", "B"))
def meet(view):
    return Action(to=max(view.points, key=lambda p: p.x**2 + p.y**2) / 2)
"""


class Page:
    def __init__(self, run=None, scheduler=None, **options):
        self.session = Session(*first_page(run, scheduler, options), lambda line: None)
        self.edition, self.position = 0, 0
        self.ask("open")

    def request(self, op, **details):
        return {"op": op, "position": self.position, "has": {"edition": self.edition}, **details}

    def ask(self, op, **details):
        self.answer = json.loads(json.dumps(self.session.act(self.request(op, **details))))
        self.edition = self.answer["news"]["edition"]
        self.position = self.answer["offers"]["position"]
        return (self.answer["message"] or ["", ""])[1]

    def step(self, robot, *steps):
        for step in steps:
            assert not self.ask("step", robot=robot, step=step)

    def offer(self, robot):
        return self.answer["offers"]["robots"][robot]

    @property
    def start(self):
        news = self.answer["news"]
        starts = [robot["start"] for robot in news["header"]["robots"]]
        return [(*news["points"][start["at"]][:2], start["color"]) for start in starts]

    @property
    def kinds(self):
        return self.answer["news"]["moments"]["kind"][1:]


@pytest.fixture
def own():
    Path("own.py").write_text(RULE)
    return "own.py"


def test_a_start_is_placed_stacked_coloured_and_undone():
    page = Page()
    assert (page.start, page.answer["problem"]) == ([], "Place some robots, or take a shape.")
    page.ask("place", x="1/3", y="0.5")
    page.ask("place", x="4", y="0", color="M")
    page.ask("shift", robot=1, onto=0)
    page.ask("paint", robot=0, color="E")
    assert page.start == [("1/3", "1/2", 2), ("1/3", "1/2", 1)]
    page.ask("shape", shape="polygon", robots="5")
    page.ask("remove", robot=0)
    assert (len(page.start), page.answer["problem"]) == (4, "")
    page.ask("set", name="algorithm", value="line-gather-3")
    assert len(page.start) == 4 and "starts from a line" in page.answer["problem"]
    for _ in range(5):
        page.ask("undo")
    assert page.start == [("1/3", "1/2", 0), ("4", "0", 1)]
    page.ask("redo")
    assert page.start[1] == ("1/3", "1/2", 1)


def test_a_segment_offers_delta_midpoints_and_robots_with_what_a_drop_would_do(own):
    page = Page(algorithm=own, start=[(0, 0), (3, 0), (10, 0)], delta="1/2")
    assert page.offer(0)["says"] == "would head for (5, 0)"
    page.step(0, "look", "compute")
    places = {place["request"]["share"]: place for place in page.offer(0)["places"]}
    named = {share: place["name"] for share, place in places.items() if place["name"]}
    assert named == {"1/10": "δ", "3/10": "midpoint", "1/2": "half way", "3/5": "r1", "1": "target"}
    (_, is_pass_refused), (why, is_stop_refused) = places["1/16"]["words"]
    assert (is_pass_refused, is_stop_refused) == (False, True)
    assert page.ask("step", robot=0, step="stop", share="1/16") == why
    page.ask("step", robot=0, step="move", share="3/5")
    assert page.answer["news"]["moments"]["mark"][-1] == "passing"


def test_under_lock_step_a_drop_on_the_way_is_a_stop_and_run_keeps_to_it(own):
    page = Page(scheduler="fsync", algorithm=own, start=[(0, 0), (8, 0)], out="run")
    page.step(0, "look")
    assert "missing from a round" in page.offer(0)["buttons"][1]["refusal"]
    page.step(1, "look", "compute")
    half_way = next(place for place in page.offer(1)["places"] if place["near"] == 0.5)
    page.ask("step", robot=1, **half_way["request"])
    assert page.answer["news"]["moments"]["mark"][-1] == "stopped"
    assert "gathered" in page.ask("run", processes=False)
    page.ask("set", name="adversary", value="random")
    assert "goes beyond the fsync scheduler" in page.ask("run", processes=False)


def test_a_step_in_the_past_branches_and_undo_brings_the_rest_back():
    page = Page(simulate(robots=3, seed=1, out="run").folder, out="branch")
    whole = page.kinds
    page.position = 0
    assert "Undo brings back the earlier" in page.ask("step", robot=2, step="look")
    assert (page.kinds, page.answer["news"]["ending"]["verdict"]) == (["look"], "undecided")
    page.ask("hand-over")
    page.position = len(page.kinds)
    page.ask("save")
    page.ask("save")
    assert check("branch").verdict == check("branch-2").verdict == "holds"
    page.ask("undo")
    page.ask("undo")
    assert (page.kinds, page.answer["news"]["ending"]["verdict"]) == (whole, "gathered")


def test_an_edited_file_is_used_at_once(own):
    page = Page(algorithm=own, start=[(0, 0), (8, 0)], adversary="fsync", rigid=True)
    assert "gathered" in page.ask("run", processes=False)
    Path(own).write_text(RULE.replace("/ 2", "* 0"))
    assert "stuck" in page.ask("run", processes=False)
    Path(own).write_text("def (")
    assert "SyntaxError" in page.ask("run", processes=False)
    Path(own).write_text(RULE)
    page.ask("show")
    page.position = 0
    page.ask("step", robot=0, step="look")
    page.step(0, "compute")
    Path(own).write_text(RULE.replace("/ 2", "/ 4"))
    assert "has changed" in page.ask("show")
    assert page.offer(0)["says"] == "is heading for (2, 0)"


@pytest.mark.parametrize(
    "slip",
    [
        "def (",
        RULE.replace("/ 2", "/ two"),
        RULE + "import os; os._exit(0)",
        RULE.replace("return ", "return __import__('os')._exit(0) or "),
    ],
)
def test_a_slip_in_the_file_loses_no_step(own, slip):
    page = Page(algorithm=own, start=[(0, 0), (8, 0)], rigid=True)
    page.step(0, "look", "compute", "move")
    Path(own).write_text(slip)
    assert page.ask("step", robot=1, step="look")
    Path(own).write_text(RULE)
    assert "has changed" in page.ask("show")
    assert page.kinds == ["look", "compute", "move"]


def test_a_file_that_is_gone_for_a_moment_loses_no_step(own):
    page = Page(algorithm=own, start=[(0, 0), (8, 0)])
    page.step(0, "look")
    Path(own).rename("backup")
    page.ask("show")
    assert "cannot read" in page.answer["problem"]
    Path("backup").rename(own)
    assert "has changed" in page.ask("show")
    assert page.kinds == ["look"]


def test_a_rule_that_ends_its_process_does_not_end_the_page(own):
    Path(own).write_text(RULE.replace("return ", "return __import__('os')._exit(0) or "))
    page = Page(algorithm=own, start=[(0, 0), (8, 0)])
    assert "exited with status 0" in page.answer["problem"]
    Path(own).write_text(RULE)
    page.ask("show")
    assert page.offer(0)["says"] == "would head for (4, 0)"


def test_a_run_on_processes_can_be_halted(own, no_process_left):
    page = Page(algorithm=own, start=[(0, 0), (8, 0)], pace=3600, out="run")
    with ThreadPoolExecutor() as pool:
        running = pool.submit(page.ask, "run", processes=True)
        while not running.done() and not page.session.act({"op": "poll"})["progress"]:
            with pytest.raises(TimeoutError):
                running.result(0.05)
        page.session.act({"op": "stop"})
        assert "stopped on request" in running.result()
    page.session.close()
    assert check("run", algorithm=own).verdict == "undecided"


@pytest.mark.parametrize(
    "asked",
    [
        {"op": "set", "name": "algorithm", "value": "own.py:meet"},
        {"op": "set", "name": "adversary", "value": "own.py"},
        {"op": "set", "name": "scenario", "value": "own.py"},
        {"op": "set", "name": "start", "value": "own.py"},
        {"op": "set", "name": "out", "value": "elsewhere"},
        {"op": "set", "name": "delta", "value": "-1"},
        {"op": "set", "name": "delta", "value": [1]},
        {"op": "shape", "shape": "own.py", "robots": "2"},
        {"op": "place", "x": "nan", "y": "0"},
        {"op": "paint", "robot": -1, "color": "M"},
        {"op": "step", "robot": "0", "step": "look"},
        {"op": "step", "robot": 0, "step": "move", "share": 0.5},
        {"op": "step", "robot": 0, "step": "look", "has": {"edition": 0}},
        {"op": "replay"},
        {"op": None},
    ],
    ids=str,
)
def test_a_request_beyond_the_form_is_refused_and_no_other_file_is_run(own, asked):
    page = Page(robots=2)
    before = page.answer
    assert page.ask(**asked)
    assert page.answer["message"][0] == "bad" and not page.answer["canUndo"]
    assert (page.answer["news"], page.answer["form"]) == (before["news"], before["form"])
    assert not Path("imported").exists()


def test_a_request_without_the_secret_or_from_another_origin_does_nothing():
    page = Page(robots=2, out="run")
    with PageServer(page.session.act, plays=True) as server:
        url = urlsplit(server.url)
        assert url.hostname == server.server_address[0] == "127.0.0.1"

        def status(method, query, body=None, **headers):
            with closing(HTTPConnection(url.netloc)) as connection:
                path = f"/{'act' * (method == 'POST')}?{query}"
                connection.request(method, path, body or json.dumps(page.request("save")), headers)
                return connection.getresponse().status

        for method in ("POST", "GET"):
            for query in ("", "secret=", url.query[:-1], url.query + "x", "secret=%C3%A9"):
                assert status(method, query) == 403
            for origin in ("http://example.test", "null", "http://127.0.0.1:1", ""):
                assert status(method, url.query, Origin=origin) == 403
            rebound = f"example.test:{url.port}"
            assert status(method, url.query, Host=rebound, Origin=f"http://{rebound}") == 403
        assert status("POST", url.query, "[") == 400
        assert not Path("run").exists()
        assert status("POST", url.query, Origin=f"http://{url.netloc}") == 200
        assert Path("run").exists()


def test_the_search_from_the_event_shown_brings_its_counterexample(own):
    page = Page(algorithm=own, start=[(0, 0), (8, 0)], rigid=True, crash=["1@9"], out="run")
    page.step(0, "look", "compute", "move")
    page.position = 2
    assert "Searched from line 3: fails" in page.ask("search")
    assert (page.position, page.kinds[:2]) == (2, ["look", "compute"])
    assert page.answer["news"]["ending"]["verdict"] == check("run", algorithm=own).verdict


def test_another_scheduler_keeps_the_steps_that_it_allows():
    page = Page(scheduler="ssync", robots=2)
    page.step(0, "look")
    page.step(1, "look")
    page.ask("set", name="scheduler", value="async")
    assert page.kinds == ["look", "look"]
    page.ask("set", name="scheduler", value="central")
    assert page.kinds == []


def test_the_header_says_who_made_the_schedule():
    def adversary(page):
        return page.answer["news"]["header"]["adversary"]

    page = Page(robots=2, adversary="ssync", out="run")
    assert adversary(page) == "by hand"
    page.ask("run", processes=False)
    assert adversary(page) == adversary(Page(Path("run"))) == "ssync"
    page.position = 1
    page.ask("step", robot=0, step="crash")
    assert adversary(page) == "ssync, then by hand"
    page.position = 0
    page.ask("step", robot=0, step="look")
    assert adversary(page) == "by hand"
    page.ask("hand-over")
    assert adversary(page) == "by hand, then ssync"
    page.ask("undo")
    assert adversary(page) == "by hand"
