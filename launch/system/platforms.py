"""What we ask of the operating system. Whatever runs in one process needs nothing of POSIX."""

import os
import subprocess
import sys
import threading

from lumiswarm.world.basics.errors import InputError

_SPARE = 48  # open files besides the robots': libraries, logs, pipes and listening sockets


def require_posix(what: str = "robot processes") -> None:
    """Refuses work that rests on fork, process groups, file locks and Unix sockets."""
    if not hasattr(os, "fork"):
        raise InputError(
            f"{what} need a POSIX system such as Linux or macOS; on Windows, use WSL. "
            "simulate, explore, check, shrink, replay, view and plot work here"
        )


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def allow_descriptors(robots: int) -> None:
    """Raises this process's soft limit, which its children inherit, or refuses.

    Each robot costs the world and the proxy one open file.
    """
    require_posix()
    import resource

    needed = robots + _SPARE
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if hard != resource.RLIM_INFINITY and hard < needed:
        raise InputError(
            f"{robots} robots need {needed} open files, and the limit is {hard}; "
            "raise it (ulimit -n), or use fewer robots"
        )
    wanted = 2 * needed if hard == resource.RLIM_INFINITY else min(2 * needed, hard)
    if soft != resource.RLIM_INFINITY and soft < wanted:
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def open_browser(url: str) -> None:
    """In a process of its own: a browser may block, print, or die of the run's Ctrl-C."""
    opener = subprocess.Popen(
        [sys.executable, "-I", "-m", "webbrowser", "-t", url],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    threading.Thread(target=opener.wait, daemon=True).start()
