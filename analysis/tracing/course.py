"""The way that a call takes through the user's code.

A traced number cannot hear `type(x)` or `x is y`, nor that an exception was caught. But a rule that
acts on these goes another way than with plain numbers, and that shows here.
"""

import sys
from collections.abc import Callable
from dis import get_instructions
from functools import cache
from itertools import pairwise
from traceback import walk_stack
from types import CodeType, FrameType
from typing import Any

from lumiswarm.agents.robot.callers import is_machinery, line_of
from lumiswarm.agents.robot.purity import Examiner
from lumiswarm.world.plane.numbers import Untraceable
from lumiswarm.world.user_code.modules import is_installed

_UNIQUE = ("None", "True", "False")


def _may_hide_a_question(frame: FrameType) -> bool:
    if not _is_foreign(frame.f_globals.get("__name__"), frame.f_code.co_filename):
        return False
    # An examiner asks about earlier views too.
    return all(each.f_code is not Examiner.insist.__code__ for each, _ in walk_stack(frame))


@cache
def _is_foreign(module: str | None, file: str) -> bool:
    """Python's own modules, like ours, have a way of their own for each kind of number."""
    is_pythons = str(module).partition(".")[0] in sys.stdlib_module_names and is_installed(file)
    return not (is_pythons or is_machinery(str(module)))


def _line_at(code: CodeType, instruction: int) -> str:
    lines = [line for at, _, line in code.co_lines() if line and at <= instruction]
    return line_of(code, lines[-1] if lines else code.co_firstlineno)


@cache
def _identity_tests(code: CodeType) -> set[int]:
    return {
        test.offset
        for operand, test in pairwise(get_instructions(code))
        if test.opname == "IS_OP"
        if test.is_jump_target or operand.opname != "LOAD_CONST" or operand.argrepr not in _UNIQUE
    }


class Course:
    """Of what runs within its `with`, in the calls that it `follows`."""

    def __init__(
        self,
        follows: Callable[[FrameType], bool] = _may_hide_a_question,
        at_each_instruction: Callable[[FrameType], None] | None = None,
    ) -> None:
        self.jumps: dict[CodeType, dict[tuple[int, int], None]] = {}
        """From one instruction to the next, in the order in which they were first taken."""
        self.raised: dict[type, str] = {}
        """The exceptions that have reached that code, each with the first line that it met."""
        self._follows, self._at_each_instruction = follows, at_each_instruction

    def __enter__(self) -> "Course":
        self._debugger = sys.gettrace()
        sys._getframe().f_trace_opcodes = True  # or Python 3.12 reports none at all
        sys.settrace(self._called)
        return self

    def __exit__(self, *_: object) -> None:
        sys.settrace(self._debugger)

    def swallowed(self, counts: Callable[[type], bool]) -> Untraceable | None:
        """For a call that has returned, and so has caught whatever was raised."""
        for kind in filter(counts, self.raised):
            return Untraceable(f"catches {kind.__name__}", self.raised[kind], "let that pass")
        return None

    def leaves(self, other: "Course") -> str:
        """The line at which it goes where the other did not, if there is one."""
        for code, jumps in self.jumps.items():
            for jump in jumps:
                if jump not in other.jumps.get(code, jumps):
                    return _line_at(code, jump[0])
        return ""

    def asks_for_identity(self) -> str:
        """The line at which it has used `is`, but for `is None` and the like, if there is one."""
        for code, jumps in self.jumps.items():
            for _, instruction in jumps:
                if instruction in _identity_tests(code):
                    return _line_at(code, instruction)
        return ""

    def _called(self, frame: FrameType, *_: object) -> Callable[..., Any] | None:
        if not self._follows(frame):
            return None
        jumps, last = self.jumps.setdefault(frame.f_code, {}), frame.f_lasti

        def step(frame: FrameType, event: str, detail: Any) -> Callable[..., Any]:
            nonlocal last
            if event == "opcode":
                jumps[last, (last := frame.f_lasti)] = None
                if self._at_each_instruction:
                    self._at_each_instruction(frame)
            elif event == "exception" and detail[0] not in self.raised:
                self.raised[detail[0]] = line_of(frame.f_code, frame.f_lineno)
            return step

        frame.f_trace = step  # before the next line, for Python 3.13
        frame.f_trace_opcodes, frame.f_trace_lines = True, False
        return step
