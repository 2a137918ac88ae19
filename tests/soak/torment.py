"""One real run, chosen by its seed, in which processes are killed, stopped and replaced."""

import contextlib
import json
import os
import random
import runpy
import threading
import time
from collections import Counter

import psutil
import zmq

from lumiswarm.agents.catalog.built_in import BUILT_IN
from lumiswarm.agents.robot.body import Body, coins_of
from lumiswarm.launch import check, start
from lumiswarm.world import InputError
from lumiswarm.world.adversary import catalog
from lumiswarm.world.net.connection import read_connection
from lumiswarm.world.net.control import Control
from lumiswarm.world.net.protocol import SightReader
from lumiswarm.world.plane.frame import read_frame
from lumiswarm.world.plane.geometry import write_point
from support import ROOT, STEPS, family, final_state, trace_of, wait_until

Line = runpy.run_path(str(ROOT / "examples" / "bare_robot.py"))["Line"]

NEAR = [(0, 0), (90, 20), (40, 110), (150, 100)]
PAPERS = [{"algorithm": name} for name in ("gather-3", "gather-3", "gather-3", "gather-6")]
PAPERS += [{"algorithm": "gather-10"}, {"algorithm": "line-gather-3", "start": "line"}]
OTHER_MODELS = [
    {"algorithm": "gather-3", "multiplicity": "strong", "knows_delta": True, "randomized": True},
    {"algorithm": "gather-3", "axes": "both", "common_unit": True},
    {"algorithm": "gather-3", "crash": ["1@6"]},
    {"algorithm": "center-of-gravity"},
    {"algorithm": "compass-gather", "start": NEAR},
    {"algorithm": "compass-pattern"},
    {"algorithm": "two-colors-async"},
    {"algorithm": "external-4"},
    {"algorithm": "internal-6"},
    {"algorithm": "coin-rendezvous"},
    {"algorithm": "scatter", "start": "stacks:points=2"},
    {"algorithm": "mutual-visibility", "start": "line"},
    {"algorithm": "one-crash", "crash": ["2@1"]},
    {"algorithm": "trimmed-middle", "byzantine": [0], "robots": 4},
]
MOST_KILLS_OF_A_ROBOT = 4  # five in a row would rightly end the run


class PlainRobot(threading.Thread):
    """Takes no short cut, as a robot written for the first release. It notes each answered step."""

    def __init__(self, folder, robot, algorithm, in_papers_model):
        super().__init__(daemon=True)
        self.robot, self.steps = robot, []
        self._line = Line(json.loads((folder / "connection.json").read_text()), robot)
        self._algorithm = algorithm
        self._hello = {} if in_papers_model else {"model": True}

    def run(self):
        try:
            with contextlib.suppress(SystemExit, zmq.ContextTerminated):
                self._live()
        finally:
            self._line.follow(None)
            self._line.world.close()

    def end(self):
        zmq.Context.instance().term()
        self.join()

    def _live(self):
        reply = self._line.ask("hello", life="plain", **self._hello)
        sights, frame, body = SightReader(reply), read_frame(reply["frame"]), Body(self._algorithm)
        while True:
            while reply["next"] == "move":
                reply = self._ask("move")
            color, to, _ = decision = body.decide(sights.read(self._ask("look")), frame)
            coins = {"coins": coins_of(decision)} if coins_of(decision) else {}
            reply = self._ask("compute", color=color, to=to and write_point(to), **coins)

    def _ask(self, step, **fields):
        reply = self._line.ask(step, **fields)
        self.steps.append(step)
        return reply


class Torment:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.counts = Counter()
        case = rng.choice(PAPERS if rng.random() < 0.5 else OTHER_MODELS)
        self.algorithm = algorithm = BUILT_IN[case["algorithm"]]
        self.has_papers_look = case in PAPERS
        self.adversaries = list(catalog.adversaries_within(algorithm.scheduler))
        self.may_go_direct = catalog.NONE in self.adversaries
        self.adversaries = [name for name in self.adversaries if name != catalog.NONE]
        self.options = {"seed": seed, "timeout": 120, **case}
        if isinstance(case.get("start", ""), str) and algorithm.robots.most is None:
            self.options.setdefault("robots", rng.randint(3, 6))
        if self.may_go_direct and rng.random() < 0.3:
            self.options["adversary"] = catalog.NONE
        else:
            self.options |= {"adversary": rng.choice(self.adversaries), **self._faults()}
        if rng.random() < 0.3 and "byzantine" not in case:
            self.options["external"] = [0]
        self.plain = None
        self.may_fail_through = None
        self._kills = Counter()
        self._least_cycles = 0

    def play(self, folder):
        """Raises AssertionError if the run goes wrong."""
        try:
            with start(out=folder, **self.options) as swarm:
                helpers = {"world": swarm._world, "host": swarm._host, "proxy": swarm.proxy}
                self._helpers = {name: psutil.Process(h.pid) for name, h in helpers.items() if h}
                with Control(read_connection(folder)) as self._world:
                    if self.rng.random() < 0.4:
                        self._harm_the_start()
                    if "external" in self.options:
                        self.plain = PlainRobot(folder, 0, self.algorithm, self.has_papers_look)
                        self.plain.start()
                    for _ in range(self.rng.randint(2, 8)):
                        if self.may_fail_through or not (standing := self._a_little_later()):
                            break
                        with contextlib.suppress(psutil.NoSuchProcess, InputError):
                            self._harm(swarm, standing)
                result = swarm.wait()
        finally:
            if self.plain:
                self.plain.end()
        self._expect_no_process()
        self._judge(result)

    def _faults(self):
        return {"drop": 0.1, "duplicate": 0.1} if self.rng.random() < 0.3 else {}

    def _harm_the_start(self):
        victim = self.rng.choice(["robot"] * 20 + ["proxy", "host", "world"])
        if victim != "robot":
            if victim in self._helpers:
                time.sleep(self.rng.random() ** 4 / 4)
                self._kill_helper(victim, "at the start")
            return
        world, host = self._helpers["world"], self._helpers["host"]
        world.suspend()  # so that the run cannot begin, and hellos pile up
        try:
            for _ in range(self.rng.randint(1, 3)):
                robot = self.rng.choice(wait_until(lambda: family(host.pid)))
                time.sleep(self.rng.choice([0, 0.02]))
                with contextlib.suppress(psutil.NoSuchProcess):
                    robot.kill()
                    self.counts["robots killed at the start"] += 1
                    self._kills["any"] += 1
        finally:
            world.resume()

    def _kill_helper(self, name, when):
        with contextlib.suppress(psutil.NoSuchProcess):
            self._helpers[name].kill()
            self.counts[f"{name} killed {when}"] += 1
        self.may_fail_through = name

    def _a_little_later(self):
        """How the swarm stands after some more cycles. None once the run is over."""
        goal = self._least_cycles + self.rng.randint(1, 12)
        while not self._world.disconnected.poll(1):
            standing = self._world.ask("status", 0.05)
            if standing and standing["cycles"] >= goal:
                self._least_cycles = standing["cycles"]
                return standing
            if not standing or standing["state"] == "starting":
                time.sleep(0.01)
        return None

    def _harm(self, swarm, standing):
        deeds = ["kill robot"] * 24 + ["stop robot"] * 4
        if self.may_go_direct:
            deeds += ["kill proxy"] * 6 + ["attach"] * 4
        deed = "kill helper" if self.rng.random() < 0.01 else self.rng.choice(deeds)
        number, pid = self.rng.choice([each for each in enumerate(standing["pids"]) if each[1]])
        ours = {process.pid: process for process in family()}
        robot, proxy = ours.get(pid), ours.get(standing["proxy_pid"])
        if deed == "kill helper":
            self._kill_helper(self.rng.choice(["host", "world"]), "later")
        elif deed == "kill proxy" and proxy:
            proxy.kill()
            self.counts["proxies killed"] += 1
        elif deed == "kill robot" and robot:
            if self._kills[number] + self._kills["any"] < MOST_KILLS_OF_A_ROBOT:
                robot.kill()
                self._kills[number] += 1
                self.counts["robots killed"] += 1
        elif deed in ("stop robot", "attach") and robot:
            robot.suspend()  # or the run would be over before a new proxy is ready
            try:
                if deed == "attach" and self._world.ask("status", 0.5):
                    swarm.attach(self.rng.choice(self.adversaries), **self._faults())
                    self._least_cycles = (self._world.ask("status", 0.5) or standing)["cycles"]
                    self.counts["proxies attached"] += 1
                else:
                    time.sleep(self.rng.choice([0.01, 0.01, 0.6]))
                    self.counts["robots stopped"] += 1
            finally:
                robot.resume()

    def _expect_no_process(self):
        if self.may_fail_through == "host":  # nobody has waited for its robots to die
            wait_until(lambda: not family(), 10)
        assert not (left := family()), f"processes are left: {left}"
        with contextlib.suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass

    def _judge(self, result):
        self.counts[f"verdict {result.verdict}"] += 1
        if result.verdict == "error":
            assert self.may_fail_through and self.may_fail_through in result.reason, result.reason
            if (result.folder / "trace.jsonl").stat().st_size:
                assert check(result.folder).verdict != "violated"
            if self.may_fail_through == "world":
                return  # what it had not written went with it
        elif "crash" in self.options and result.broken_assumptions:
            assert result.check.ending == result.verdict, result.reason
        else:
            assert result.verdict == self.algorithm.goal.name, (result.verdict, result.reason)
            assert result.check.verdict == "holds", result.check.reason
        if result.verdict == "gathered":
            places = enumerate(at for at, _ in final_state(result.folder))
            assert len({str(at) for robot, at in places if robot not in result.crashed}) == 1
        self._expect_every_event(result)

    def _expect_every_event(self, result):
        events = trace_of(result.folder)[1]
        kinds = Counter(event["event"] for event in events)
        assert kinds["compute"] == result.cycles >= self._least_cycles
        assert (kinds["restart"], kinds["end"]) == (result.restarts, 1)
        if self.plain:
            own = [e["event"] for e in events if e.get("robot") == 0 and e["event"] in STEPS]
            answered = self.plain.steps
            assert own[: len(answered)] == answered and len(own) <= len(answered) + 1
            self.counts["runs with a plain robot"] += 1
        self.counts["runs outside the paper's model"] += not self.has_papers_look
        self.counts["steps"] += sum(kinds[step] for step in STEPS)
        self.counts["restarts"] += result.restarts
        self.counts["messages dropped"] += result.dropped
        self.counts["messages duplicated"] += result.duplicated
