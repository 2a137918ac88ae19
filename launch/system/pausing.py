"""Ctrl-Z pauses the helper processes too. They have sessions of their own, out of its reach."""

import contextlib
import os
import signal
import subprocess
import threading
from collections.abc import Callable

forward: Callable[[int, bool], None] = lambda group, is_alive: None  # noqa: E731
"""A helper tells its parent of its own children, since it is stopped without a warning."""

_groups: list[int] = []
# It outlives us, so that the helpers also wake, and end, if we are killed while paused.
_WAKER = 'read -r _; for group; do kill -s CONT -- "-$group"; done'


def pause_with_us(group: int) -> None:
    """`group` is the pid of a child that leads a session. A caller's own handler is left alone."""
    _groups.append(group)
    forward(group, True)
    _replace_handler(signal.SIG_DFL, _pause)


def forget(group: int) -> None:
    if group in _groups:
        _groups.remove(group)
        forward(group, False)
    if not _groups:
        _replace_handler(_pause, signal.SIG_DFL)


def _replace_handler(old: object, new: "signal._HANDLER") -> None:
    is_possible = (
        hasattr(signal, "SIGTSTP") and threading.current_thread() is threading.main_thread()
    )
    if is_possible and signal.getsignal(signal.SIGTSTP) == old:
        signal.signal(signal.SIGTSTP, new)


def _pause(*_: object) -> None:
    groups = list(_groups)
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):  # with nobody to wake them, they are better left running
            waker = ["/bin/sh", "-c", _WAKER, "sh", *map(str, groups)]
            stack.enter_context(
                subprocess.Popen(
                    waker, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL, start_new_session=True
                )
            )
            for group in groups:
                with contextlib.suppress(OSError):
                    os.killpg(group, signal.SIGSTOP)
        stack.callback(signal.signal, signal.SIGTSTP, _pause)
        signal.signal(signal.SIGTSTP, signal.SIG_DFL)
        signal.raise_signal(signal.SIGTSTP)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_groups.clear)
