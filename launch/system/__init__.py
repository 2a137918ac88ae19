"""The operating system: signals, child processes, paths and limits. It knows of no robot."""

import contextlib
import gc
import io

COLLECT_RARELY = 50_000, 50
"""For `gc.set_threshold`, in our own programs. Python's 700 and 10 cost a tenth of their time."""


def leave_the_garbage() -> None:
    """Before an exit. To take a search's states apart takes a sixth as long as finding them. But a
    file that a user's module has left open must still get its text."""
    for each in gc.get_objects():
        if type(each) is io.TextIOWrapper or type(each) is io.BufferedWriter:
            with contextlib.suppress(OSError, ValueError):
                each.flush()
    gc.freeze()
