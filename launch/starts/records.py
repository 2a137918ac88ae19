"""From the records of a start to its robots. A record is a point, or a mapping of fields."""

from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches

from lumiswarm.launch.reading.messages import warn, within
from lumiswarm.launch.starts.fields import FIELDS, StartRobot, given_in, robot_from, sorted_out
from lumiswarm.launch.starts.limits import ADD_A_Y
from lumiswarm.world.basics.errors import InputError, shown
from lumiswarm.world.model.plan import MAX_ROBOTS

_ROW_NUMBERS = ("", "id", "index", "no", "nr")


def robots_of(records: Sequence[object], places: Sequence[str] = ()) -> list[StartRobot]:
    """A refusal names the record by its place, such as "line 3", or else by its number."""
    if len(records) > MAX_ROBOTS:
        raise InputError(f"more than {MAX_ROBOTS:,} robots")
    places = places or [f"item {ordinal}" for ordinal in range(1, len(records) + 1)]
    given, ignored, robots = [], {}, []
    for place, record in zip(places, records, strict=True):
        named = record if isinstance(record, Mapping) else {"at": record}
        with within(place):
            fields, extras = sorted_out((str(key), value) for key, value in named.items())
            given.append(given_in(fields))
        ignored.update(extras)
    if {field for own in given for field in own} & {"x", "y"} == {"x"}:
        raise InputError(f"no robot has a y; {ADD_A_Y}")
    for place, own in zip(places, given, strict=True):
        with within(place):
            robots.append(robot_from(own))
    warn_of_ignored(ignored)
    return robots


def warn_of_ignored(ignored: Iterable[str]) -> None:
    if keys := [key for key in ignored if key.lower() not in _ROW_NUMBERS]:
        named = ", ".join(map(shown, keys[:5])) + (" and others" if keys[5:] else "")
        meant = [field for key in keys[:5] for field in get_close_matches(key, FIELDS, 1, 0.8)]
        hint = f"; did you mean {meant[0]!r}?" if meant else ""
        warn(f"{named} {'are' if keys[1:] else 'is'} ignored{hint}")
