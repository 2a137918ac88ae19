"""How long `lumiswarm play` takes to answer a step of 20 robots, from the request to the last byte.

    python benchmarks/play_steps.py [SEED ...]

Each seed is a whole game of gather-3: a random robot that has something to do takes its next step,
and some moves are first seen half way. At the end of the game one step is undone.
Processor time is of the server and the client together, and tells more on a busy machine.
"""

import json
import sys
import time
from collections.abc import Iterator
from random import Random
from statistics import median, quantiles
from typing import Any
from urllib.request import ProxyHandler, build_opener

from lumiswarm.analysis.pictures.viewer.batches import Cursor
from lumiswarm.analysis.pictures.viewer.server import PageServer
from lumiswarm.launch.playing.first_page import first_page
from lumiswarm.launch.playing.session import Session

ROBOTS = 20
LIMIT_MS = 100


class Page:
    """Keeps count of what it has been sent, as the real page does."""

    def __init__(self, url: str) -> None:
        self.answer: dict[str, Any] = {"offers": {"position": 0}}
        self._url = url.replace("/?", "/act?")
        self._has = Cursor()._asdict()
        self._opener = build_opener(ProxyHandler({}))

    def milliseconds(self, op: str, **details: object) -> tuple[float, float]:
        """On the clock, and of processor time."""
        known = {"has": self._has, "position": self.answer["offers"]["position"]}
        request = json.dumps({"op": op, **known, **details}).encode()
        began = time.perf_counter(), time.process_time()
        with self._opener.open(self._url, request) as response:
            body = response.read()
        took = 1000 * (time.perf_counter() - began[0]), 1000 * (time.process_time() - began[1])
        self.answer = json.loads(body)
        if self.answer["message"]:
            sys.exit(f"{op} {details} was refused: {self.answer['message']}")
        news = self.answer["news"]
        tables = news | {"moments": news["moments"].get("line", [])}
        kept = {} if news["header"] else self._has
        self._has = {k: len(tables[k]) + kept.get(k, 0) for k in Cursor._fields[1:]}
        self._has["edition"] = news["edition"]
        return took


def steps(page: Page, rng: Random) -> Iterator[tuple[float, float]]:
    while page.answer["news"]["ending"]["verdict"] == "undecided":
        offers = list(enumerate(page.answer["offers"]["robots"]))
        busy = [each for each in offers if not each[1]["says"].startswith("would do nothing")]
        robot, offer = rng.choice(busy or offers)
        step = next(button["step"] for button in offer["buttons"] if not button["refusal"])
        ahead = any(p["near"] == 0.5 and not p["words"][0][1] for p in offer["places"])
        share = "1/2" if ahead and rng.random() < 0.3 else None
        yield page.milliseconds("step", robot=robot, step=step, share=share)


def measure(seed: int) -> tuple[list[tuple[float, float]], tuple[float, float]]:
    session = Session(*first_page(None, None, {"robots": ROBOTS, "seed": seed}), print)
    with PageServer(session.act, plays=True) as server:
        page = Page(server.url)
        page.milliseconds("open")
        return list(steps(page, Random(seed))), page.milliseconds("undo")


if __name__ == "__main__":
    print("| Seed | Steps | Time | Median | 99th percentile | Slowest | Undo at the end | |")
    print("|---|---|---|---|---|---|---|---|")
    for seed in map(int, sys.argv[1:] or ["1"]):
        both, undos = measure(seed)
        for kind, times, undo in zip(
            ("clock", "processor"), zip(*both, strict=True), undos, strict=True
        ):
            figures = median(times), quantiles(times, n=100)[-1], max(times), undo
            cells = " | ".join(f"{ms:.0f} ms" for ms in figures)
            met = f"within {LIMIT_MS} ms" if max(times) <= LIMIT_MS else f"**over {LIMIT_MS} ms**"
            print(f"| {seed} | {len(times):,} | {kind} | {cells} | {met} |")
