"""The robots among nested lists and objects, from JSON or from a printout."""

import re
from collections.abc import Mapping, Sequence

from lumiswarm.launch.reading.messages import (
    LineError,
    collected_warnings,
    listed,
    shown,
    warn,
    within,
)
from lumiswarm.launch.reading.numerals import is_numeral, parse_number
from lumiswarm.launch.starts.fields import (
    StartRobot,
    are_numbered,
    field_named,
    is_word,
    misspelt_field,
    sorted_out,
    squeezed,
)
from lumiswarm.launch.starts.limits import MAX_ROBOTS, SHORTENED, TOO_MANY_ROBOTS
from lumiswarm.launch.starts.lists.json_syntax import Array, Object, is_pair
from lumiswarm.launch.starts.records import Record, robots_of
from lumiswarm.world.basics.errors import InputError

_USUAL_LIST = "initialpositions"
_OTHER_LISTS = ("robots", "positions", "points", "start")
_COUNTS = ("robots", "numrobots", "numofrobots", "numberofrobots", "nrobots", "robotcount")


def robots_of_json(values: Array) -> list[StartRobot]:
    """`values` is the top of the file: one list, one object, or one robot after another."""
    labelled = Object(values.line)
    labelled.update((value.label, value) for value in values if isinstance(value, Array | Object))
    all_labelled = len(labelled) == len(values) > 1 and "" not in labelled
    if all_labelled and (_has_axes(labelled) or not all(map(_is_point, values))):
        return robots_of(_records_in(labelled))
    top = values[0] if len(values) == 1 else values
    if not isinstance(top, Array | Object):
        raise LineError(values.line, 'expected a list such as [[0, 0], [8, 0]] or [{"x": 0, …}]')
    if (top.label or isinstance(top, Object)) and _is_point(top):
        top = values
    return robots_of(_records(top, top.line) if isinstance(top, Array) else _records_in(top))


def record_of(item: Mapping[str, object], place: str) -> Record:
    with within(place):
        fields, extras = sorted_out(item.items())
        for key in extras:
            if (meant := misspelt_field(key)) and meant not in fields:
                raise InputError(f"unknown key {shown(key)}; did you mean {meant!r}?")
    return Record(place, fields, extras)


def _records(items: Sequence[object], line: int) -> list[Record]:
    if len(items) > MAX_ROBOTS:
        raise LineError(line, TOO_MANY_ROBOTS)
    records = []
    for ordinal, item in enumerate(items, 1):
        if item in ("...", "…"):
            raise LineError(line, SHORTENED)
        own_line, label = (
            (item.line, item.label) if isinstance(item, Array | Object) else (line, "")
        )
        place = f"line {own_line}: item {ordinal}"  # a whole file is often one line
        record = record_of(item if isinstance(item, dict) else {"at": item}, place)
        if any(map(str.isalpha, label)):
            record = record._replace(fields={"name": label, **record.fields})
        records.append(record)
    return records


def _records_in(top: Object) -> list[Record]:
    """The robots are a list under some key, or columns, or one under each key."""
    rest = dict(top)
    if key := _usual_key(top):
        records = _records_under(rest.pop(key))
    elif _has_axes(top):
        columns = {key: value for key, value in top.items() if isinstance(value, Array | Object)}
        records = _records(_rows_of(columns, top.line), top.line)
        rest = {key: value for key, value in top.items() if key not in columns}
    elif isinstance(names := top.get("columns"), Array) and isinstance(top.get("data"), Array):
        records = _records(_rows_under(names, rest.pop("data"), top.line), top.line)
        rest = {key: value for key, value in rest.items() if key not in ("columns", "index")}
    elif len(top) > 1 and all(map(_is_point, top.values())):
        warn(f"each of {listed(list(top))} is taken as a robot")
        return _records_by_name(top)
    else:
        key = _only_key(top)
        warn(f"the robots are taken from {shown(key)}")
        records = _records_under(rest.pop(key))
    return _with_rest(records, rest, top.line)


def _records_under(value: object) -> list[Record]:
    assert isinstance(value, Array | Object)
    return _records(value, value.line) if isinstance(value, Array) else _records_in(value)


def _records_by_name(top: Object) -> list[Record]:
    for name, point in top.items():
        assert isinstance(point, Array | Object)
        point.label = name
    return _records(list(top.values()), top.line)


def _usual_key(top: Object) -> str | None:
    lists = [key for key, value in top.items() if isinstance(value, Array)]
    for wanted in ((_USUAL_LIST,), _OTHER_LISTS):
        if keys := [key for key in lists if squeezed(key) in wanted]:
            return _one_of(keys, top.line)
    return None


def _only_key(top: Object) -> str:
    if keys := [key for key, value in top.items() if _holds_points(value)]:
        return _one_of(keys, top.line)
    raise LineError(top.line, "found no list of robots; put it under initial_positions")


def _one_of(keys: Sequence[str], line: int) -> str:
    if len(keys) > 1:
        raise LineError(
            line,
            f"both {shown(keys[0])} and {shown(keys[1])} may be the start; "
            "call one of them, and only one, initial_positions",
        )
    return keys[0]


def _fields_of(keys: Mapping[str, object]) -> Mapping[str, object]:
    with collected_warnings():  # a look ahead, which guesses nothing yet
        return sorted_out(keys.items())[0]


def _has_axes(top: Mapping[str, object]) -> bool:
    """Whether it has columns x and y. Limits such as xlim and ylim give way to a list of points."""
    columns = {key: value for key, value in top.items() if isinstance(value, Array | Object)}
    if {"x", "y"} <= set(map(field_named, columns)):
        return True
    if are_numbered(columns) and all(map(is_pair, columns.values())):
        return False
    has_list = any(map(_lists_points, columns.values()))
    return not has_list and {"x", "y"} <= _fields_of(columns).keys()


def _lists_points(value: object) -> bool:
    return isinstance(value, Array) and any(map(_is_point, value[:1]))


def _is_point(value: object) -> bool:
    if isinstance(value, Array) and len(value) == 3 and is_word(value[2]):
        return is_pair(Array(value.line, value[:2]))
    if not isinstance(value, Object):
        return is_pair(value)
    if any(squeezed(key) == "x" and isinstance(part, str) for key, part in value.items()):
        return True
    if _usual_key(value) or any(map(_lists_points, value.values())):  # settings with a max_x
        return False
    fields = _fields_of(value)
    return isinstance(fields.get("x"), str) or _is_point(fields.get("at"))


def _holds_points(value: object) -> bool:
    if isinstance(value, Object) and not _is_point(value):
        parts = list(value.values())
        many = len(parts) > 1 and all(map(_is_point, parts))
        return many or _has_axes(value) or any(map(_holds_points, parts))
    return _lists_points(value)


def _rows_of(columns: Mapping[str, Array | Object], line: int) -> list[object]:
    """From {"x": […], "y": […]} to an object for each robot. Columns may be keyed by row."""
    cells = {
        key: column if isinstance(column, Object) else {str(k): v for k, v in enumerate(column)}
        for key, column in columns.items()
    }
    fields, extras = sorted_out(cells.items())
    rows = fields["x"].keys()
    if any(column.keys() != rows for column in fields.values() if len(column) == len(rows)):
        raise LineError(line, "the columns do not name the same rows")
    if any(len(column) != len(rows) for column in fields.values()):
        lengths = ", ".join(f"{field} has {len(column)}" for field, column in fields.items())
        raise LineError(line, f"the lists differ in length: {lengths}")
    if len(rows) > MAX_ROBOTS:
        raise LineError(line, TOO_MANY_ROBOTS)
    if misfits := [key for key, column in extras.items() if column.keys() != rows]:
        warn(f"nothing is read from {listed(misfits)}")
    fitting = {key: column for key, column in cells.items() if key not in misfits}
    return [{key: column[row] for key, column in fitting.items()} for row in rows]


def _rows_under(names: Array, rows: object, line: int) -> list[object]:
    assert isinstance(rows, Array)
    keys = list(map(str, names))
    if len(set(keys)) < len(keys) or any(
        not isinstance(row, Array) or len(row) != len(keys) for row in rows
    ):
        raise LineError(line, "each row of data needs one value for each of the distinct columns")
    return [dict(zip(keys, row, strict=True)) for row in rows if isinstance(row, Array)]


def _with_rest(records: list[Record], rest: Mapping[str, object], line: int) -> list[Record]:
    """What stands beside the robots: their count, a field for each, or something to be left out."""
    ignored = []
    for key, value in rest.items():
        word = re.sub("^(initial|start|robot)+", "", squeezed(key))
        field = field_named(word) or field_named(word.removesuffix("s")) or misspelt_field(word)
        if squeezed(key) in _COUNTS and isinstance(value, str) and is_numeral(value):
            with within(key):
                agrees = parse_number(value) == len(records)
            if not agrees:
                raise LineError(line, f"{key} is {value}, but the file lists {len(records)}")
        elif field and field not in ("x", "y", "at") and isinstance(value, Array):
            if len(value) != len(records):
                raise LineError(
                    line,
                    f"{shown(key)} lists {len(value)}, but there are {len(records)} robots; "
                    "give one for each, or rename the key",
                )
            if any(field in record.fields for record in records):
                raise LineError(line, f"{field} is given twice, in a robot and in {shown(key)}")
            records = [
                record._replace(fields={**record.fields, field: own})
                for record, own in zip(records, value, strict=True)
            ]
        else:
            ignored.append(key)
    if ignored:
        warn(f"nothing is read from {listed(ignored)}")
    return records
