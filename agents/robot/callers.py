"""Tells the code of a rule, a goal or an invariant from that of lumiswarm and of libraries."""

import os
import sys
from types import CodeType, FrameType

from lumiswarm.world.user_code.modules import is_installed

_RULES = ("lumiswarm.agents.algorithms.", "lumiswarm.agents.classics.")
_CALLERS = ("lumiswarm.agents.robot.body", "lumiswarm.analysis.tracing.sweeping")
"""Whatever called these is no rule."""


def is_machinery(module: str) -> bool:
    """Whether it is ours, and holds no rule."""
    return module.startswith("lumiswarm.") and not module.startswith(_RULES)


def line_of(code: CodeType, line: int) -> str:
    return f"{os.path.basename(code.co_filename)}, line {line}"


def own_line() -> str:
    """The line of a rule, goal or invariant that is running now, if one is: FILE.py, line N."""
    frame: FrameType | None = sys._getframe(1)
    while frame:
        if frame.f_globals.get("__name__") in _CALLERS:
            break
        if is_of_a_rule(frame) and frame.f_code.co_name != "__hash__":  # its caller says more
            return line_of(frame.f_code, frame.f_lineno)
        frame = frame.f_back
    return ""


def is_of_a_rule(frame: FrameType) -> bool:
    home, file = str(frame.f_globals.get("__name__")), frame.f_code.co_filename
    return home.startswith(_RULES) or not (is_machinery(home) or is_installed(file))
