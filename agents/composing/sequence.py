"""What is claimed of one algorithm off a line, followed by another on it."""

from dataclasses import replace
from functools import partial

from lumiswarm.agents.declaring.declaration import Algorithm
from lumiswarm.agents.declaring.goals import ON_LINE, Predicate
from lumiswarm.agents.seeing.view import Rule
from lumiswarm.world.model.board import Configuration


def in_sequence(rule: Rule, off_line: Algorithm, on_line: Algorithm) -> Algorithm:
    """Declares a rule that calls these two. It has the colours, model and goal of the second, and
    the invariants and transitions of each where that one is in charge."""
    if len(off_line.colors) > 1 and not set(off_line.colors) <= set(on_line.colors):
        raise ValueError(f"{on_line.name} lacks some colour of {off_line.name}, which runs first")
    parts = {False: off_line, True: on_line}
    invariants: dict[str, Predicate] = {}
    for is_line, part in parts.items():
        for name, holds in part.invariants.items():
            free = f"{name}-on-line" if name in invariants else name
            invariants[free] = partial(_only_where, is_line, holds)
    return replace(
        on_line,
        name=getattr(rule, "__name__", "rule"),
        rule=rule,
        needs_chirality=off_line.needs_chirality or on_line.needs_chirality,
        needs_line=False,
        # The first part never sees a line.
        rules=tuple(name for name in off_line.rules + on_line.rules if name != "already-on-line"),
        invariants=invariants,
        transitions=tuple(
            replace(each, on_line=is_line)
            for is_line, part in parts.items()
            for each in part.transitions
            if each.on_line in (None, is_line)
        ),
        lemmas=off_line.lemmas | on_line.lemmas,
    )


def _only_where(is_line: bool, holds: Predicate, robots: Configuration) -> bool:
    return ON_LINE.holds(robots) != is_line or holds(robots)
