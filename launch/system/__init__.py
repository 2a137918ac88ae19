"""The operating system: signals, child processes, paths and limits. It knows of no robot."""

COLLECT_RARELY = 50_000, 50
"""For `gc.set_threshold`, in our own programs. Python's 700 and 10 cost a tenth of their time."""
