"""The examples of docs/starts.md and examples/starts/ do what they say."""

import re
from pathlib import Path
from typing import Any

import pytest
from gmpy2 import mpq

from lumiswarm.launch.starts import SHAPES, StartRobot, make_start
from lumiswarm.world.plane.frame import Frame
from lumiswarm.world.plane.geometry import Point
from lumiswarm.world.trace.reader import TraceReader

ROOT = Path(__file__).parents[3]
EXAMPLES = ROOT / "examples/starts"
MANUAL = (ROOT / "docs/starts.md").read_text(encoding="utf-8")
THREE_ROBOTS = [(0, 0), (8, 0), (mpq(5, 2), -6)]


def blocks(language: str) -> list[str]:
    found = re.findall(f"```{language}\n(.*?)```", MANUAL, re.DOTALL)
    assert found
    return found


def points(path: Path, robots: int | None = None) -> list[Point]:
    return [robot.at for robot in make_start(path, robots, 1)]


@pytest.mark.parametrize(
    "text",
    blocks("csv") + blocks("json"),
    ids=lambda text: text[:12],
)
def test_each_file_in_the_manual(tmp_path: Path, text: str) -> None:
    (tmp_path / "start").write_text(text, encoding="utf-8")
    assert points(tmp_path / "start") == THREE_ROBOTS


def test_the_python_in_the_manual() -> None:
    names: dict[str, Any] = {}
    exec(blocks("python")[0], names)
    with TraceReader.open(names["result"].folder) as trace:
        assert [robot.at for robot in trace.plan.robots] == THREE_ROBOTS


def test_the_commands_in_the_manual() -> None:
    Path("three.csv").write_text(blocks("csv")[0])
    Path("courtyard.wkt").write_text(blocks("wkt")[0])
    commands = re.findall(r"--start (\S+)(?: --robots (\d+))?", "".join(blocks("sh")))
    starts = [make_start(source, int(count) if count else None, 1) for source, count in commands]
    assert list(map(len, starts)) == [8, 3, 30]


def test_the_manual_lists_every_shape() -> None:
    assert [shape for shape in SHAPES if f"| `{shape}` |" not in MANUAL] == []


@pytest.mark.parametrize("name", ["square.csv", "square.json"])
def test_the_square(name: str) -> None:
    assert points(EXAMPLES / name) == [(0, 0), (8, 0), (8, 8), (0, 8)]


def test_the_named_robots() -> None:
    assert make_start(EXAMPLES / "named.csv", 4, 1)[2:] == (
        StartRobot(Point(4, mpq(-1, 3)), "S", "Chen", Frame(3, -4)),
        StartRobot(Point(mpq(-1, 4), 1500), name="Dora"),
    )


def test_nobody_stands_in_the_courtyard() -> None:
    assert blocks("wkt") == [(EXAMPLES / "courtyard.wkt").read_text()]
    for x, y in points(EXAMPLES / "courtyard.wkt", 300):
        assert 0 < x < 100 and 0 < y < 60 and not (20 <= x <= 80 and 20 <= y <= 40)


def test_both_islands_are_settled() -> None:
    start = points(EXAMPLES / "islands.geojson")
    west = sum(x > 0 and y > 0 and x + y < 10 for x, y in start)
    east = sum(101 < 2 * x < 121 and 20 < y < 30 for x, y in start)
    assert west and east and west + east == len(start) == 12
