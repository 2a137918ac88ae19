"""How the work of one question is shared out. It is counted, so that answers are repeatable.

The searches that a verdict needs take equal turns. Everything else is a *helper*: a scout, a sample
or one use of tracing. A helper may do a first amount of work, and beyond that a share of theirs.
"""

FIRST = 200
"""The first turn of each search and scout. Most failures are found within so little."""
GROWTH = 3
"""Of each turn. Each looks for loops anew, so the turns before the last add only half."""

SMALL_SHARE = 1 / 16
SHARE_OF_PLAIN_ROUNDS, SHARE_OF_ONE_STALE_LOOK = 1 / 4, 1.0
"""These two scouts find most failures."""

SAMPLE = 800
"""A sample begins when the searches are over, so this is all that it gets."""
SAMPLE_IN_PLACE = 25_000
"""Enough to finish for two robots."""

ALWAYS_TRACED_UP_TO = 2
"""So many robots have few views. With more, tracing all would take a hundred times as long."""


def for_tracing(spent: int, *, is_new: bool, is_brief: bool) -> float:
    """What one use may have done, when the question has `spent` so much. A view of a new kind may
    take it four times as far. One of many large searches `is_brief`."""
    return ((50 if is_brief else 500) + spent / 32) * (4 if is_new else 1)
