"""The world server's process. After the run it checks the trace, if it is told to."""

import os
import secrets
import shutil
import threading
import time
from contextlib import ExitStack, suppress
from dataclasses import asdict
from pathlib import Path
from queue import Empty, SimpleQueue

import zmq

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.agents.robot.body import Body, RuleFailure
from lumiswarm.analysis.check import CheckResult, check_trace
from lumiswarm.analysis.ending.judge import Judge
from lumiswarm.analysis.endless.lookout import Lookout
from lumiswarm.launch.options.shipping import unpacked_apart
from lumiswarm.launch.swarm.processes.orders import WorldOrders
from lumiswarm.launch.system.folders import lock
from lumiswarm.launch.system.interrupts import deferred_interrupts, treat_all_as_ctrl_c
from lumiswarm.launch.system.parent import Parent, die_with
from lumiswarm.world.basics.budget import Budget
from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.model.outcome import ERROR, CodeLost
from lumiswarm.world.net.connection import CONNECTION_FILE, Connection
from lumiswarm.world.net.server import Server
from lumiswarm.world.net.sockets import Listener
from lumiswarm.world.trace.live_run import LiveRun
from lumiswarm.world.trace.reader import TraceReader
from lumiswarm.world.trace.standing import Condition, Lineup
from lumiswarm.world.trace.writer import TRACE_FILE, TraceWriter

_LAST_RITES_SECONDS = 1.5
_PIPE_SECONDS = 10.0


def main() -> None:
    treat_all_as_ctrl_c()
    parent = Parent()
    orders: WorldOrders = parent.orders
    told: SimpleQueue[object] = SimpleQueue()
    predicates: SimpleQueue[bytes] = SimpleQueue()
    with ExitStack() as stack:
        if orders.endpoint.startswith("ipc://"):
            sockets = Path(orders.endpoint.removeprefix("ipc://")).parent
            stack.callback(shutil.rmtree, sockets, ignore_errors=True)
        stack.callback((orders.folder / CONNECTION_FILE).unlink, missing_ok=True)
        try:
            algorithm = orders.algorithm.open()
            server = _set_up(parent, algorithm, predicates, stack)
        except InputError as error:
            parent.report(refused=str(error))
            return
        except OSError as error:
            parent.report(refused=f"cannot write in {orders.folder}: {error.strerror}")
            return
        interrupted = stack.enter_context(deferred_interrupts())
        listening = parent, told, predicates, interrupted
        threading.Thread(target=_listen, args=listening, daemon=True).start()
        parent.report(ready=True)
        parent.report(figures=server.serve(interrupted.is_set))
    if told.get():
        die_with(parent.pid)
        parent.report(**asdict(_checked(orders, algorithm)))


def _checked(orders: WorldOrders, algorithm: Algorithm) -> CheckResult:
    try:
        with TraceReader.open(orders.folder) as trace:
            return check_trace(trace, algorithm, orders.rule_timeout)
    except InputError as error:
        return CheckResult(verdict=ERROR, reason=str(error))


def _set_up(
    parent: Parent, algorithm: Algorithm, predicates: "SimpleQueue[bytes]", stack: ExitStack
) -> Server:
    orders: WorldOrders = parent.orders
    plan, trace = orders.plan, orders.folder / TRACE_FILE
    key = secret = None
    if orders.endpoint.startswith("tcp://"):
        key, secret = (half.decode() for half in zmq.curve_keypair())
    listener = Listener(stack.enter_context(zmq.Context()), orders.endpoint, key)
    stack.callback(listener.close)
    tokens = tuple(secrets.token_hex(16) for _ in plan.robots)
    connection = Connection(
        listener.endpoint,
        plan.algorithm,
        plan.lift,
        tokens,
        secrets.token_hex(16),
        algorithm.scheduler,
        listener.key,
        key,
        secret,
    )

    # While the judge or the lookout is at work, the server still heeds `stop` and its limits.
    budget = Budget(is_interrupted=lambda: server.attend_while_busy())
    body = stack.enter_context(Body(algorithm, orders.rule_timeout))
    live_run = LiveRun(plan, TraceWriter(trace), None)

    def appoint(is_steady: bool) -> None:
        if orders.judges:
            judge = Judge(live_run.plan, body, invariants=orders.checks_invariants, budget=budget)
            lookout = Lookout(
                live_run.plan,
                body,
                trace,
                is_steady=is_steady,
                is_real=True,
                notify=lambda notice: parent.report(notice=notice),
                budget=budget,
            )
            live_run.appoint(judge, lookout)

    def sent_condition() -> Condition:
        try:
            return _condition(predicates.get(timeout=_PIPE_SECONDS), body)
        except Empty:
            raise InputError("only the launcher can give a condition") from None

    with suppress(OSError):  # the lock tells a live swarm from what a killed one has left behind
        stack.callback(os.close, folder := os.open(orders.folder, os.O_RDONLY))
        lock(folder)
    connection.save(orders.folder)
    server: Server = Server(
        live_run,
        listener,
        connection,
        timeout=orders.timeout,
        pace=orders.pace,
        awaits_proxy=orders.awaits_proxy,
        appoint=appoint,
        sent_condition=sent_condition,
    )
    if orders.pause_when:
        server.pause.begin_when(_condition(orders.pause_when, body))
    if live_run.outcome:
        raise InputError(live_run.outcome.reason)
    return server


def _condition(packed: bytes, body: Body) -> Condition:
    predicate = unpacked_apart(packed)

    def holds(robots: Lineup) -> bool:
        try:
            return body.truth(predicate, "pause_when", robots)
        except RuleFailure as failure:
            raise CodeLost(failure.outcome()) from None

    return holds


def _listen(
    parent: Parent,
    told: "SimpleQueue[object]",
    predicates: "SimpleQueue[bytes]",
    interrupted: threading.Event,
) -> None:
    while message := parent.listen():
        (predicates if isinstance(message, bytes) else told).put(message)
    told.put(None)
    interrupted.set()
    time.sleep(_LAST_RITES_SECONDS)  # the judge may be held up in a user's code
    os._exit(1)
