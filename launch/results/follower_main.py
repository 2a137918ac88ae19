"""The process of a `Follower`. After its orders it is told only that the trace is complete."""

import os
import threading
from dataclasses import asdict

from lumiswarm.analysis.check import check_trace
from lumiswarm.launch.system.parent import Parent, die_with
from lumiswarm.world.trace.growing import growing
from lumiswarm.world.trace.reader import TraceReader


def main() -> None:
    try:
        parent, is_complete = Parent(), threading.Event()
        die_with(parent.pid)
        trace, algorithm, rule_timeout = parent.orders
        threading.Thread(target=_listen, args=(parent, is_complete), daemon=True).start()
        stream = growing(trace, is_complete)
        found = check_trace(TraceReader(stream, str(trace)), algorithm.open(), rule_timeout)
        while stream.read1():  # after an early fault the file might yet be replaced
            pass
        parent.report(**asdict(found))
    finally:
        os._exit(0)


def _listen(parent: Parent, is_complete: threading.Event) -> None:
    while parent.listen():
        is_complete.set()
    os._exit(0)
