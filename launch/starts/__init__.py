"""Starts: seeded shapes, regions and files.

A file goes through four steps. `files` tells its form from its content. That form's reader
(`tables`, `lists`, `regions`) cuts it into records. `fields` makes a robot of a record, by the same
names in every form. `records` warns of whatever was left out or looks unmeant.
"""

from lumiswarm.launch.reading.messages import collected_warnings
from lumiswarm.launch.reading.numerals import parse_number
from lumiswarm.launch.reading.text import read_text
from lumiswarm.launch.starts.fields import StartRobot
from lumiswarm.launch.starts.inline import inline_start
from lumiswarm.launch.starts.limits import MAX_ROBOTS
from lumiswarm.launch.starts.shapes import SHAPES, is_shape
from lumiswarm.launch.starts.sources import (
    USUAL_ROBOTS,
    StartSource,
    is_typed_list,
    make_start,
    read_typed_list,
)

__all__ = [
    "MAX_ROBOTS",
    "SHAPES",
    "USUAL_ROBOTS",
    "StartRobot",
    "StartSource",
    "collected_warnings",
    "inline_start",
    "is_shape",
    "is_typed_list",
    "make_start",
    "parse_number",
    "read_text",
    "read_typed_list",
]
