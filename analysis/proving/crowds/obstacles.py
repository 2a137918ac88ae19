"""Says why there is no proof for any number of robots, and which starts that suggests."""

from collections.abc import Iterable, Iterator
from itertools import cycle, islice

from lumiswarm.analysis.proving.crowds.looks import Refused, places_in
from lumiswarm.analysis.proving.crowds.rows import Row, in_order, is_zone
from lumiswarm.analysis.proving.crowds.steps import NOWHERE, Crowd, CrowdSteps, RobotKind
from lumiswarm.analysis.proving.obstacles import Unproved
from lumiswarm.analysis.search.hard_starts import Start
from lumiswarm.world.basics.causes import Cause
from lumiswarm.world.plane.numbers import Untraceable

_MOST_SHOWN = 6
_LARGEST_START = 100
_TWO_STACKS = Row((("any",), (), ("any",)))
_SPREAD_OUT = Row((("any",),) * 3)


def of_refusal(refused: Refused, steps: CrowdSteps) -> Unproved:
    why, leads = refused.why, list(_leads(refused.row, steps))
    if isinstance(why, Untraceable):
        cause = Cause.BEYOND_THE_ROWS
        return Unproved(cause, cause.sentence(why) + why.advice, leads)
    return Unproved(Cause.RULE_FAILED, f"in a view that the rows allow, {why}", leads)


def of_crowds(cause: Cause, crowds: Iterable[Crowd], steps: CrowdSteps) -> Unproved:
    """Of those with the same colours, only the first is shown."""
    by_colors: dict[tuple[str, ...], Crowd] = {}
    for crowd in crowds:
        by_colors.setdefault(in_order(kind.color for kind in crowd.kinds), crowd)
    shown = list(by_colors.values())[:_MOST_SHOWN]
    reason = cause.sentence(", then ".join(map(in_notation, shown)))
    if counts := steps.looks.large_counts:
        reason += f"; no row settles whether a count reaches {min(counts):,}"
    return Unproved(cause, reason, list(_leads(shown[0].row, steps)))


def in_notation(crowd: Crowd) -> str:
    """The paper's colour-configuration, with what may be on each point and in each zone."""
    factors = []
    for slot in crowd.row.slots:
        if kinds := in_order(_in_words(kind) for kind in crowd.kinds if kind.slot == slot):
            factor = kinds[0] if len(kinds) == 1 else f"({'|'.join(kinds)})"
            is_middle = crowd.row.middle[1:2] == (slot,)
            factors.append(factor + ("*" if is_zone(slot) else "ₘ" if is_middle else ""))
    counts = (f"#{'|'.join(f.colors)}≥{f.least}" for f in crowd.row.facts if f.least > 1)
    return " ".join([*factors, *(f"with {count}" for count in counts)])


def _in_words(kind: RobotKind) -> str:
    pending = ["pm"] * (kind.to != NOWHERE) + [f"pc→{kind.next_color}"] * bool(kind.next_color)
    return f"{kind.color}[{','.join(pending)}]" if pending else kind.color


def _leads(row: Row, steps: CrowdSteps) -> Iterator[Start]:
    """Swarms as large as the row needs, or as a count that the rule asks about."""
    needed = sum(map(bool, row.may)) + max((fact.least for fact in row.facts), default=1) - 1
    sizes = {needed, *(size for k in steps.looks.large_counts for size in (k - 1, k, 2 * k))}
    for size in sorted(size for size in sizes if 1 < size <= _LARGEST_START):
        for shape in (row, _SPREAD_OUT, _TWO_STACKS):
            places = [at for at, slot in places_in(shape, size).items() if shape.may[slot]]
            yield Start("on a line", tuple(at * 4 for at in islice(cycle(places), size)))
