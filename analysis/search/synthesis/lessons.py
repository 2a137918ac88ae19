"""What can be found out about a part of a table."""

from dataclasses import dataclass
from typing import TypeAlias

from lumiswarm.analysis.search.synthesis.entries import PartialFilling
from lumiswarm.world.basics.causes import Cause


@dataclass(frozen=True)
class Refuted:
    """A run that was played and checked fails, and asks for these entries alone."""

    part: PartialFilling
    error: str = ""
    """If the run fails because the rule does."""
    is_slip: bool = False
    """Whether nobody would write that error on purpose."""


@dataclass(frozen=True)
class Undecided:
    part: PartialFilling
    limit: int
    """Of states."""
    reason: str
    cause: Cause | None = None


@dataclass(frozen=True)
class Solved:
    part: PartialFilling
    file: str = ""
    digest: str = ""


Lesson: TypeAlias = Refuted | Undecided | Solved


class FaultyFamily(Exception):
    """The family is at fault, and not one of its fillings."""
