"""From the records of a file to its robots, saying what is left out and what looks unmeant.

Every form of file comes down to records, so these rules hold for all of them alike.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Sized
from difflib import get_close_matches
from typing import NamedTuple

from lumiswarm.launch.reading.messages import listed, shown, warn, within
from lumiswarm.launch.starts.fields import (
    FIELDS,
    StartRobot,
    misspelt_field,
    robot_from,
    sorted_out,
    squeezed,
)
from lumiswarm.launch.starts.limits import MAX_ROBOTS, TOO_MANY_ROBOTS
from lumiswarm.world.basics.errors import InputError

_IDENTITY = re.compile(r"(robot|agent|bot|node|turtle|point|row|f)?(id|no|number)?|index|who")
_NUMBERING = re.compile(rf"{_IDENTITY.pattern}|unnamed0|i|n|nr")
_TIME = re.compile(r"t|(time)?(steps?|stamp)?|ticks?|round|iter(ation)?|run|trial|epoch")
_SUMMARY = re.compile(r"(grand|sub)?totals?|sums?|mean|average|avg|median|std(ev)?|summe|gesamt")
_ZERO = re.compile(r"[-+]?0*[.,]?0*([eE][-+]?0+)?")


class Record(NamedTuple):
    place: str
    """Such as `line 3`."""
    fields: Mapping[str, object]
    extras: Mapping[str, object]
    """What names no field, by its column or key."""


def require_few_enough(robots: Sized) -> None:
    if len(robots) > MAX_ROBOTS:
        raise InputError(f"more than {MAX_ROBOTS:,} robots")


def records_of(items: Sequence[object]) -> list[Record]:
    """Each item is a mapping of fields, or else a point."""
    require_few_enough(items)
    records = []
    for ordinal, item in enumerate(items, 1):
        named = item if isinstance(item, Mapping) else {"at": item}
        with within(place := f"item {ordinal}"):
            fields, extras = sorted_out((str(key), value) for key, value in named.items())
        records.append(Record(place, fields, extras))
    return records


def robots_of(records: Sequence[Record]) -> list[StartRobot]:
    if len(records) > MAX_ROBOTS:
        raise InputError(f"{records[MAX_ROBOTS].place}: {TOO_MANY_ROBOTS}")
    robots = []
    for record in records:
        with within(record.place):
            robots.append(robot_from(record.fields))
    labels = [_labels(record) for record in records]
    _look_for_summaries(records, labels)
    for doubt in (*_repeated(records), *_last_row(robots, labels), *_ignored(records)):
        warn(doubt)
    return robots


def warn_of_ignored(keys: Sequence[str]) -> None:
    if keys:
        named = ", ".join(map(shown, keys[:5])) + (" and others" if keys[5:] else "")
        meant = [field for key in keys[:5] for field in get_close_matches(key, FIELDS, 1, 0.8)]
        hint = f"; did you mean {meant[0]!r}?" if meant else ""
        warn(f"{named} {'are' if keys[1:] else 'is'} ignored{hint}")


def _labels(record: Record) -> list[str]:
    """The cells that may say what the record is: its name, and its first extra one."""
    cells = record.fields.get("name"), next(iter(record.extras.values()), None)
    return [cell for cell in cells if isinstance(cell, str) and cell]


def _look_for_summaries(records: Sequence[Record], labels: Sequence[list[str]]) -> None:
    found = [
        (record, label)
        for record, own in zip(records, labels, strict=True)
        for label in own
        if _SUMMARY.fullmatch(squeezed(label))
    ]
    # A word that several rows hold, such as a speed of "average", is a value like any other.
    if not found or len(records) < 3 or len({label for _, label in found}) < len(found):
        return
    record, label = found[0]
    doubt = f"{record.place}: {shown(label)} looks like a summary of the other rows, not a robot"
    if found[-1][0] is records[-1]:
        raise InputError(f"{doubt}; remove it, or rename it if it is a robot")
    warn(f"{doubt}, but is read as one")


def _ignored(records: Sequence[Record]) -> Iterator[str]:
    """Row numbers, empty cells and heights of zero hold nothing that could be missed."""
    keys = dict.fromkeys(
        key
        for record in records
        for key, value in record.extras.items()
        if value not in (None, "") and not (squeezed(key) == "z" and _ZERO.fullmatch(str(value)))
    )
    if lost := [key for key in keys if not _NUMBERING.fullmatch(squeezed(key))]:
        meant = next(filter(None, map(misspelt_field, lost[:20])), None)
        hint = f"; did you mean {meant!r}?" if meant else ""
        yield f"{listed(lost)} {'are' if lost[1:] else 'is'} ignored{hint}"


def _repeated(records: Sequence[Record]) -> Iterator[str]:
    """A log of several moments lists each robot many times."""
    columns: dict[str, list[str]] = {}
    for record in records:
        for key, value in (*record.extras.items(), ("name", record.fields.get("name"))):
            if isinstance(value, str) and value and squeezed(key):
                columns.setdefault(key, []).append(value)
    advice = f"yet each of the {len(records):,} rows is a robot; for one moment, keep only its rows"
    for key, values in columns.items():
        counts = Counter(values)
        value, times = counts.most_common(1)[0]
        if _TIME.fullmatch(squeezed(key)) and len(counts) > 1:
            yield f"{shown(key)} takes {len(counts):,} values, {advice}"
            return
        if times > 1 and (key == "name" or _IDENTITY.fullmatch(squeezed(key))):
            yield f"the {shown(key)} {shown(value)} occurs {times:,} times, {advice}"
            return


def _last_row(robots: Sequence[StartRobot], labels: Sequence[list[str]]) -> Iterator[str]:
    if len(robots) < 3:
        return
    *others, last = (robot.at for robot in robots)
    if last == others[0] and len(set(others)) >= 3:
        yield (
            "the last point repeats the first, so two robots start there; "
            "remove it if it only closes an outline"
        )
    *usual, kind = ([(len(label) > 2, label[-1].isdigit()) for label in own] for own in labels)
    total = sum(others[1:], others[0])
    # A centre is a mean and a parallelogram's corner is a sum, so these must be labelled oddly too.
    is_long_sum = last == total and sum(map(any, others)) > 2 and any(last)
    if is_long_sum or (kind not in usual and last in (total, total / len(others))):
        yield "the last row is the sum or the mean of the others; remove it if it is no robot"
