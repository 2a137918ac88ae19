"""Starts: `sources` tells the form, and its reader cuts it into `records` of `fields`."""

from lumiswarm.launch.reading.messages import collected_warnings as collected_warnings
from lumiswarm.launch.starts.fields import StartRobot as StartRobot
from lumiswarm.launch.starts.lists import inline_start as inline_start
from lumiswarm.launch.starts.shapes import SHAPES as SHAPES
from lumiswarm.launch.starts.shapes import is_shape as is_shape
from lumiswarm.launch.starts.sources import USUAL_ROBOTS as USUAL_ROBOTS
from lumiswarm.launch.starts.sources import is_typed_list as is_typed_list
from lumiswarm.launch.starts.sources import make_start as make_start
from lumiswarm.launch.starts.sources import read_typed_list as read_typed_list
