"""The robots of a JSON file."""

from lumiswarm.launch.starts.fields import known_fields, robot_from, squeezed
from lumiswarm.launch.starts.json_syntax import Array, Object
from lumiswarm.launch.starts.limits import MAX_ROBOTS, TOO_MANY_ROBOTS
from lumiswarm.launch.starts.messages import LineError, shown, within
from lumiswarm.launch.starts.numerals import is_numeral, parse_number
from lumiswarm.launch.starts.start import StartRobot

_USUAL_LIST = "initialpositions"
_OTHER_LISTS = ("robots", "positions", "points", "start")
_COUNTS = ("robots", "numrobots", "numofrobots", "numberofrobots", "nrobots", "robotcount")


def robots_of_json(values: Array) -> list[StartRobot]:
    """`values` is the top of the file: one list, one object, or a robot on each line."""
    top = values[0] if len(values) == 1 else values
    if isinstance(top, Array):
        return _robots(top)
    if not isinstance(top, Object):
        raise LineError(values.line, 'expected a list such as [[0, 0], [8, 0]] or [{"x": 0, …}]')
    robots = _robots(_listed_in(top) if _holds_lists(top) else values)
    for key, count in top.items():
        if squeezed(key) in _COUNTS and isinstance(count, str) and is_numeral(count):
            with within(key):
                agrees = parse_number(count) == len(robots)
            if not agrees:
                raise LineError(top.line, f"{key} is {count}, but the file lists {len(robots)}")
    return robots


def _holds_lists(top: Object) -> bool:
    """Whether `top` is more than a single robot."""
    return not any(squeezed(key) == "x" and isinstance(value, str) for key, value in top.items())


def _listed_in(top: Object) -> Array:
    lists = {key: value for key, value in top.items() if isinstance(value, Array)}
    for wanted in ((_USUAL_LIST,), _OTHER_LISTS):
        keys = [key for key in lists if squeezed(key) in wanted]
        if len(keys) > 1:
            raise LineError(
                top.line,
                f"both {shown(keys[0])} and {shown(keys[1])} may be the start; "
                "call one of them, and only one, initial_positions",
            )
        if keys:
            return lists[keys[0]]
    with within(f"line {top.line}"):
        columns = known_fields(lists.items())
    if not {"x", "y"} <= columns.keys():
        raise LineError(top.line, "found no list of robots; put it under initial_positions")
    return _rows_of(columns, top.line)


def _rows_of(columns: dict[str, Array], line: int) -> Array:
    """From {"x": […], "y": […]} to an object for each robot."""
    if len(set(map(len, columns.values()))) > 1:
        lengths = ", ".join(f"{field} has {len(column)}" for field, column in columns.items())
        raise LineError(line, f"the lists differ in length: {lengths}")
    if len(columns["x"]) > MAX_ROBOTS:
        raise LineError(line, TOO_MANY_ROBOTS)
    rows = Array(
        dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
    )
    rows.line = line
    return rows


def _robots(items: Array) -> list[StartRobot]:
    if len(items) > MAX_ROBOTS:
        raise LineError(items.line, TOO_MANY_ROBOTS)
    robots = []
    for ordinal, item in enumerate(items, 1):
        line = item.line if isinstance(item, Array | Object) else items.line
        with within(f"line {line}: item {ordinal}"):  # a whole file is often one line
            fields = known_fields(item.items()) if isinstance(item, dict) else {"at": item}
            robots.append(robot_from(fields))
    return robots
