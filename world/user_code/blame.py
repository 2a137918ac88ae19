"""Tells what went wrong in a user's code, in the user's own lines."""

import dis
import traceback
from types import FrameType

from lumiswarm.world.user_code.modules import is_installed


def own_traceback(error: BaseException) -> str:
    """The traceback without lumiswarm's frames."""
    return "".join(traceback.StackSummary.extract(_own_frames(error)).format()).rstrip()


def place_of(error: BaseException) -> str:
    """The last line of the user's that it passed, or else the one that raised it."""
    frame, line = (_own_frames(error) or list(traceback.walk_tb(error.__traceback__)))[-1]
    return f"{frame.f_code.co_filename}, line {line}"


def _own_frames(error: BaseException) -> list[tuple[FrameType, int]]:
    return [
        (frame, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if not str(frame.f_globals.get("__name__")).startswith(("lumiswarm.", "functools"))
    ]


def is_own_raise(error: BaseException) -> bool:
    """Whether it comes straight from a `raise` or an `assert` in the user's code."""
    last = error.__traceback__
    while last and last.tb_next:
        last = last.tb_next
    if last is None:
        return False
    code, home = last.tb_frame.f_code, str(last.tb_frame.f_globals.get("__name__"))
    is_own = not (home.startswith("lumiswarm.") or is_installed(code.co_filename))
    return is_own and dis.opname[code.co_code[last.tb_lasti]] == "RAISE_VARARGS"


def is_failed_conversion(error: BaseException) -> bool:
    """Whether Python's own numbers could not take a coordinate, or gmpy2 what they made of one."""
    if isinstance(error, SystemError):
        return "Fraction" in str(error)
    homes = (frame.f_globals.get("__name__") for frame, _ in traceback.walk_tb(error.__traceback__))
    return isinstance(error, TypeError) and not {"fractions", "statistics"}.isdisjoint(homes)


def blame_adversary(name: str, error: Exception) -> str:
    lines = own_traceback(error)
    return f"the adversary {name} failed: {type(error).__name__}: {error}\n{lines}".rstrip()
