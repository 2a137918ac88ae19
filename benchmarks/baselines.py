"""What the benchmarks are measured against: the same jobs, done as barely as they can be."""

import os
import signal
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import takewhile
from pathlib import Path
from random import Random
from time import monotonic

import zmq
from gmpy2 import mpq

from lumiswarm.world.trace.reader import TraceReader
from lumiswarm.world.trace.stepping import take_event

_PAYLOAD = b"x" * 64


def echo_rate(clients: int, *, relayed: bool, seconds: float) -> float:
    """Round trips a second between client processes and one ROUTER, perhaps through a relay."""
    with tempfile.TemporaryDirectory() as folder:
        back = f"ipc://{folder}/back"
        front = f"ipc://{folder}/front" if relayed else back
        jobs = [lambda: _client(front)] * clients + [lambda: _relay(front, back)] * relayed
        with _forked(jobs), _router(back) as router:
            heard: set[bytes] = set()
            while len(heard) < clients:
                message = router.recv_multipart()
                heard.add(message[-2])
                router.send_multipart(message)
            trips, began = 0, monotonic()
            while monotonic() - began < seconds:
                router.send_multipart(router.recv_multipart())
                trips += 1
            return trips / (monotonic() - began)


def connect_seconds(clients: int) -> float:
    """From the first fork until the server has heard from every client."""
    with tempfile.TemporaryDirectory() as folder:
        endpoint = f"ipc://{folder}/server"
        server = os.fork()  # a process that forks clients must not hold a context
        if server == 0:
            with _router(endpoint) as router:
                for _ in range(clients):
                    router.recv_multipart()
            os._exit(0)
        began = monotonic()
        with _forked([lambda: _client(endpoint)] * clients):
            os.waitpid(server, 0)
            return monotonic() - began


def plain_cycle_rate(robots: int, seconds: float) -> float:
    """Cycles a second of a loop that does nothing but transform every point at every Look."""
    rng = Random(0)
    points = [(mpq(rng.randrange(1000)), mpq(rng.randrange(1000))) for _ in range(robots)]
    frames = [(mpq(rng.randint(1, 99), 64), mpq(rng.randint(1, 99), 64)) for _ in range(robots)]
    cycles, began = 0, monotonic()
    while monotonic() - began < seconds:
        robot = rng.randrange(robots)
        (a, b), (here_x, here_y) = frames[robot], points[robot]
        view = []
        for x, y in points:
            dx, dy = x - here_x, y - here_y
            view.append((a * dx - b * dy, b * dx + a * dy))
        cycles += 1
    return cycles / (monotonic() - began)


def arithmetic_seconds(run: Path) -> float:
    """What a bare loop needs to make, at each Look of the run, the set of points that it sees."""
    seconds = 0.0
    with TraceReader.open(run) as trace:
        referee = trace.plan.referee()
        for event in takewhile(lambda event: event.kind != "end", trace):
            take_event(referee, event)
            if event.kind == "look":
                frame, points = trace.plan.robots[event.robot].frame, referee.board.layout.points
                a, b, (x0, y0) = frame.a, frame.b, referee.robots[event.robot].at
                began = monotonic()
                _ = {((u := x - x0) * a - (v := y - y0) * b, u * b + v * a) for x, y in points}
                seconds += monotonic() - began
    return seconds


def _client(endpoint: str) -> None:
    socket = zmq.Context().socket(zmq.DEALER)
    socket.connect(endpoint)
    while True:
        socket.send(_PAYLOAD)
        socket.recv()


def _relay(front_endpoint: str, back_endpoint: str) -> None:
    with _router(front_endpoint) as front:
        back = front.context.socket(zmq.DEALER)
        back.connect(back_endpoint)
        poller = zmq.Poller()
        poller.register(front, zmq.POLLIN)
        poller.register(back, zmq.POLLIN)
        while True:
            for socket, _ in poller.poll():
                (back if socket is front else front).send_multipart(socket.recv_multipart())


@contextmanager
def _router(endpoint: str) -> Iterator["zmq.Socket[bytes]"]:
    with zmq.Context() as context, context.socket(zmq.ROUTER) as router:
        router.linger, router.backlog = 0, 4096
        router.bind(endpoint)
        yield router


@contextmanager
def _forked(jobs: list[Callable[[], None]]) -> Iterator[None]:
    pids = []
    try:
        for job in jobs:
            if (pid := os.fork()) == 0:
                try:
                    job()
                finally:
                    os._exit(1)
            pids.append(pid)
        yield
    finally:
        for pid in pids:
            os.kill(pid, signal.SIGKILL)
        for pid in pids:
            os.waitpid(pid, 0)
