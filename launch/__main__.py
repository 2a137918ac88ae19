"""The `lumiswarm` command's entry. It imports nothing until it can catch Ctrl-C.

Python exits 1 after any uncaught exception. Here that code means that the algorithm failed, so
nothing may get past this file.
"""

import gc
import os
import sys

_NO_VERDICT = 3


def main() -> None:
    _open_closed_streams()
    try:
        code = _run()
    except KeyboardInterrupt:
        code = _give_up("undecided", "interrupted")
    except BaseException as error:
        code = _give_up("error", _cause(error))
    sys.exit(code)


def _run() -> int:
    from lumiswarm.launch.system import COLLECT_RARELY, leave_the_garbage

    gc.set_threshold(*COLLECT_RARELY)

    from lumiswarm.launch.system.interrupts import treat_all_as_ctrl_c
    from lumiswarm.world.basics.printing import TolerantStream

    treat_all_as_ctrl_c()
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    sys.stdout = stdout = TolerantStream(sys.stdout)
    sys.stderr = TolerantStream(sys.stderr)

    from lumiswarm.launch.cli import run_command

    gc.freeze()  # or the exit would take apart every module so far
    code = run_command(sys.argv[1:])
    leave_the_garbage()
    stdout.flush()
    # A reader that has left, as `head` does, wanted no more.
    if stdout.failure and not isinstance(stdout.failure, BrokenPipeError):
        print(f"error: cannot write the output: {stdout.failure.strerror}", file=sys.stderr)
        return _NO_VERDICT
    return code


def _open_closed_streams() -> None:
    """Or the next file to be opened, such as the trace, would get what is meant for them."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, nowhere := open(os.devnull, mode))  # noqa: SIM115
            os.set_inheritable(nowhere.fileno(), True)


def _cause(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        error.__traceback__ = error.__context__ = None  # frees what their frames hold
        return "out of memory"
    if os.environ.get("LUMISWARM_TRACEBACK"):
        sys.excepthook(type(error), error, error.__traceback__)
    said = "".join(c if c.isprintable() else " " for c in str(error)[:300])
    return f"unexpected {type(error).__name__}: {said} (LUMISWARM_TRACEBACK=1 shows where)"


def _give_up(verdict: str, reason: str) -> int:
    import contextlib
    import json

    with contextlib.suppress(OSError, ValueError, KeyboardInterrupt):
        if "--json" in sys.argv:
            print(json.dumps({"verdict": verdict, "reason": reason}), flush=True)
        if verdict == "error":
            print(f"error: {reason}", file=sys.stderr)
        elif "--json" not in sys.argv:
            print(f"{verdict}: {reason}", flush=True)
    return _NO_VERDICT


if __name__ == "__main__":
    main()
