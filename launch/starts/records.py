"""From the records of a start to its robots. Every form of start comes down to records."""

from collections.abc import Mapping, Sequence, Sized
from difflib import get_close_matches
from typing import NamedTuple

from lumiswarm.launch.reading.messages import warn, within
from lumiswarm.launch.starts.fields import FIELDS, StartRobot, given_in, robot_from, sorted_out
from lumiswarm.launch.starts.limits import ADD_A_Y, MAX_ROBOTS
from lumiswarm.world.basics.errors import InputError, shown

_ROW_NUMBERS = ("", "id", "index", "no", "nr")


class Record(NamedTuple):
    place: str  # such as "line 3"
    fields: Mapping[str, object]
    extras: Mapping[str, object]  # what names no field, by its column or key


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
    given, robots = [], []
    for record in records:
        with within(record.place):
            given.append(given_in(record.fields))
    if {field for own in given for field in own} & {"x", "y"} == {"x"}:
        raise InputError(f"no robot has a y; {ADD_A_Y}")
    for record, own in zip(records, given, strict=True):
        with within(record.place):
            robots.append(robot_from(own))
    filled = {key: None for each in records for key, value in each.extras.items() if value != ""}
    warn_of_ignored([key for key in filled if key.lower() not in _ROW_NUMBERS])
    return robots


def warn_of_ignored(keys: Sequence[str]) -> None:
    if keys:
        named = ", ".join(map(shown, keys[:5])) + (" and others" if keys[5:] else "")
        meant = [field for key in keys[:5] for field in get_close_matches(key, FIELDS, 1, 0.8)]
        hint = f"; did you mean {meant[0]!r}?" if meant else ""
        warn(f"{named} {'are' if keys[1:] else 'is'} ignored{hint}")
