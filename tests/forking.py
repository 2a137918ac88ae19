"""Starts the world, the proxy and the host by a fork, in the place of a new interpreter.

They run the same code over the same pipes, but need not import it, which is two thirds of the cost
of a small run.
"""

import gc
import os
import subprocess
import sys
import traceback
from importlib import import_module
from unittest import mock

PROCESSES = {
    name: import_module(name)
    for name in (f"lumiswarm.launch.swarm.processes.{each}" for each in ("world", "proxy", "host"))
}


def by_fork():
    """A context in which `Child` forks."""
    popen = subprocess.Popen

    def start(words, **options):
        if words[-1] in PROCESSES:
            return Forked(PROCESSES[words[-1]].main, options["stderr"])
        return popen(words, **options)

    return mock.patch.object(subprocess, "Popen", start)


class Forked:
    """As much of `Popen` as `Child` uses."""

    def __init__(self, main, log):
        (orders, to_child), (from_child, reports) = os.pipe(), os.pipe()
        self.returncode = None
        self.pid = os.fork()
        if self.pid == 0:
            try:
                gc.freeze()  # the parent's objects must not close descriptors that are ours by then
                os.setsid()
                for ours, theirs in enumerate((orders, reports, log.fileno() if log else 2)):
                    os.dup2(theirs, ours)
                os.closerange(3, os.sysconf("SC_OPEN_MAX"))
                # pytest's streams would write to descriptors that are something else's by now.
                sys.stdin, sys.stdout, sys.stderr = sys.__stdin__, sys.__stdout__, sys.__stderr__
                main()
                os._exit(0)
            except Exception:
                traceback.print_exc()
            finally:
                os._exit(1)
        os.close(orders)
        os.close(reports)
        self.stdin, self.stdout = os.fdopen(to_child, "wb"), os.fdopen(from_child, "rb")

    def wait(self):
        self.returncode = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
