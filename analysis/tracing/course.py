"""The way that a call takes through the user's code.

A traced number cannot hear `type(x)` or `x is y`, nor that an exception was caught. But a rule that
acts on these goes another way than with plain numbers, and that shows here.
"""

import sys
from collections.abc import Callable
from functools import cache
from traceback import walk_stack
from types import CodeType, FrameType
from typing import Any

from lumiswarm.agents.robot.callers import is_machinery, line_of
from lumiswarm.agents.robot.purity import Examiner
from lumiswarm.world.plane.numbers import Untraceable
from lumiswarm.world.user_code.modules import is_installed


class Course:
    """Follows what runs within its `with`."""

    def __init__(self) -> None:
        self._jumps: dict[CodeType, dict[tuple[int, int], int]] = {}
        """From one instruction to the next, with the line of the first."""
        self.swallowed: Untraceable | None = None
        """If an exception of ours has reached that code. It counts if the call still returns."""

    def __enter__(self) -> "Course":
        self._debugger = sys.gettrace()
        sys._getframe().f_trace_opcodes = True  # or Python 3.12 reports none at all
        sys.settrace(self._called)
        return self

    def __exit__(self, *_: object) -> None:
        sys.settrace(self._debugger)

    def leaves(self, other: "Course") -> str:
        """The line at which it goes where the other did not, if there is one."""
        for code, jumps in self._jumps.items():
            for jump, line in jumps.items():
                if jump not in other._jumps.get(code, jumps):
                    return line_of(code, line)
        return ""

    def _called(self, frame: FrameType, *_: object) -> Callable[..., Any] | None:
        if not _is_followed(frame.f_globals.get("__name__"), frame.f_code.co_filename):
            return None
        if any(each.f_code is Examiner.examine.__code__ for each, _ in walk_stack(frame)):
            return None  # it asks about earlier views too
        jumps = self._jumps.setdefault(frame.f_code, {})
        last, line = frame.f_lasti, frame.f_lineno

        def step(frame: FrameType, event: str, detail: Any) -> Callable[..., Any]:
            nonlocal last, line
            if event == "opcode":
                jumps.setdefault((last, frame.f_lasti), line)
                last, line = frame.f_lasti, frame.f_lineno or line
            elif event == "exception" and detail[0].__module__.startswith("lumiswarm."):
                deed = f"catches {detail[0].__name__}"
                where = line_of(frame.f_code, line)
                self.swallowed = self.swallowed or Untraceable(deed, where, "let that pass")
            return step

        frame.f_trace, frame.f_trace_opcodes = step, True
        return step


@cache
def _is_followed(module: str | None, file: str) -> bool:
    """Python's own modules, like ours, have a way of their own for each kind of number."""
    is_pythons = str(module).partition(".")[0] in sys.stdlib_module_names and is_installed(file)
    return not (is_pythons or is_machinery(str(module)))
