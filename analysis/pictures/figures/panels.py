"""Which configurations a strip shows: one after each sentence of the story, as far as they fit."""

from bisect import bisect_right
from typing import NamedTuple

from lumiswarm.analysis.pictures.figures import style
from lumiswarm.analysis.pictures.figures.closeups import Closeup
from lumiswarm.analysis.pictures.figures.excerpt import Excerpt
from lumiswarm.analysis.pictures.recording import Moment
from lumiswarm.analysis.schedules.story import DEED, Passage, passages
from lumiswarm.world.model.laws import COMPUTE, CRASH, LOOK, MOVE, POSE

# Words, since a letter such as M may also be a colour.
_VERBS = {LOOK: "looks", COMPUTE: "computes", MOVE: "moves", POSE: "jumps", CRASH: "crashes"}


class Panel(NamedTuple):
    number: str
    """As in the story."""
    deed: str
    """Such as `r0 computes`: the last step of the sentence."""
    states: list[Moment]
    outline: int
    closeup: Closeup
    in_loop: bool


def panels(excerpt: Excerpt, scales: list[Closeup], most: int) -> tuple[list[Panel], int]:
    """Those that are shown, and how many there are in all."""
    first, last = excerpt.moments[0], excerpt.moments[-1]
    deeds = [
        passage
        for passage in passages(excerpt.recording.plan, excerpt.events)
        if passage.kind == DEED and first.line < passage.last <= last.line
    ]
    chosen = {deed.last: deed for deed in _thinned(excerpt, deeds, most - 1)}
    number = str(first.line) if excerpt.first else "start"
    found = [Panel(number, "", excerpt.opening, first.outline, scales[0], False)]
    for states, moment in excerpt.steps():
        if deed := chosen.get(moment.line):
            verbs = [_VERBS[event.kind] for event in deed.events if event.kind in _VERBS]
            name = style.as_text(excerpt.recording.plan.label(deed.robot), 8)
            # The sentence that ends in a change of scale is still shown at the old one.
            scale = scales[bisect_right(scales, moment.line - 1, key=lambda each: each.line) - 1]
            found.append(
                Panel(
                    deed.number.replace("-", "–"),
                    " ".join([name, *verbs[-1:]]),
                    [*states[: moment.robot], moment, *states[moment.robot + 1 :]],
                    moment.outline,
                    scale,
                    excerpt.loop_line is not None and moment.line >= excerpt.loop_line,
                )
            )
    return found, len(deeds) + 1


def _thinned(excerpt: Excerpt, deeds: list[Passage], most: int) -> list[Passage]:
    """What changes nothing in sight goes first, then changes of light alone. The last stays."""
    moves, changes = set(), set()
    for states, moment in excerpt.steps():
        before = states[moment.robot]
        if moment.at != before.at or moment.kind == CRASH:
            moves.add(moment.line)
        if (moment.color, moment.target) != (before.color, before.target):
            changes.add(moment.line)
    ranks: list[list[Passage]] = [deeds[-1:], [], [], []]
    for deed in deeds[:-1]:
        lines = [event.line for event in deed.events]
        ranks[1 + moves.isdisjoint(lines) * (1 + changes.isdisjoint(lines))].append(deed)
    kept: list[Passage] = []
    for rank in ranks:
        room = min(most - len(kept), len(rank))
        kept += [rank[number * len(rank) // room] for number in range(room)]
    return kept
