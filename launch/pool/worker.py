"""A worker process: does one task after another and reports on each, until the pool hangs up."""

import contextlib
import gc
import os
import pickle
import signal
import threading
import time
from queue import SimpleQueue
from typing import Any

from lumiswarm.launch.pool.task import Halt
from lumiswarm.launch.system import COLLECT_RARELY
from lumiswarm.launch.system.parent import Parent, die_with

GRACE_SECONDS = 3.0
"""For a worker to end its task, which may be a whole swarm, once the pool has hung up."""


def main() -> None:
    gc.set_threshold(*COLLECT_RARELY)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    orders: SimpleQueue[Any] = SimpleQueue()
    with contextlib.suppress(KeyboardInterrupt):
        parent = Parent()
        die_with(parent.pid)
        orders.put(parent.orders)
        threading.Thread(target=_listen, args=(parent, orders), daemon=True).start()
        while order := orders.get():
            task, folder = order
            try:
                parent.report(answer=pickle.dumps(task.do(folder)).hex())
            except Halt as halt:
                parent.report(halt=str(halt))


def answer_in(report: dict[str, Any]) -> Any:
    if "halt" in report:
        raise Halt(report["halt"])
    return pickle.loads(bytes.fromhex(report["answer"]))


def _listen(parent: Parent, orders: "SimpleQueue[Any]") -> None:
    """The pipe also closes when the parent is killed, and then nobody else would end us."""
    while order := parent.listen():
        orders.put(order)
    orders.put(None)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(GRACE_SECONDS)
    os.killpg(os.getpid(), signal.SIGKILL)
