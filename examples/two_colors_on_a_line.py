"""Two colours gather two or three robots on a line in ASYNC, if moves are rigid.

`lumiswarm synthesize --algorithm line-2 --robots 2-3 --scheduler async --rigid` found this table.
It fails with four robots, and with stopped moves. To prove it again, or to check its proof:

    lumiswarm prove --algorithm two_colors_on_a_line.py
    lumiswarm check two_colors_on_a_line.proof.json --algorithm two_colors_on_a_line.py

A key has the robot's colour, its place counted from the nearer end, the colours on each point from
that end, and whether the midpoint is occupied. "to 1" is a move to the point in place 1.
"""

from lumiswarm.agents import algorithm, filled
from lumiswarm.agents.catalog.families import family

# A hole whose key is not here gets its first option.
TABLE = {
    ("color", "A", 0, "A", False): "A",
    ("color", "B", 0, "B", False): "B",
    ("color", "A", 0, "AB", False): "A",
    ("color", "B", 0, "AB", False): "B",
    ("color", "A", 0, "A A", False): "B",
    ("move", "A", 0, "A A", False): "midpoint",
    ("color", "A", 0, "A B", False): "A",
    ("move", "A", 0, "A B", False): "to 1",
    ("color", "B", 0, "B A", False): "B",
    ("move", "B", 0, "B A", False): "stay",
    ("color", "B", 0, "B B", False): "A",
    ("move", "B", 0, "B B", False): "to 1",
    ("color", "A", 0, "A AB", False): "A",
    ("move", "A", 0, "A AB", False): "to 1",
    ("color", "A", 0, "AB A", False): "A",
    ("move", "A", 0, "AB A", False): "stay",
    ("color", "A", 0, "AB B", False): "A",
    ("move", "A", 0, "AB B", False): "to 1",
    ("color", "B", 0, "AB A", False): "B",
    ("move", "B", 0, "AB A", False): "stay",
    ("color", "B", 0, "AB B", False): "A",
    ("move", "B", 0, "AB B", False): "to 1",
    ("color", "B", 0, "B AB", False): "A",
    ("move", "B", 0, "B AB", False): "midpoint",
    ("color", "A", 0, "A A A", False): "B",
    ("move", "A", 0, "A A A", False): "to 1",
    ("color", "A", 0, "A A A", True): "A",
    ("move", "A", 0, "A A A", True): "stay",
    ("color", "A", 0, "A A B", False): "A",
    ("move", "A", 0, "A A B", False): "stay",
    ("color", "A", 0, "A A B", True): "A",
    ("move", "A", 0, "A A B", True): "to 2",
    ("color", "A", 0, "A B A", False): "A",
    ("move", "A", 0, "A B A", False): "to 1",
    ("color", "A", 0, "A B A", True): "A",
    ("move", "A", 0, "A B A", True): "to 1",
    ("color", "A", 0, "A B B", False): "A",
    ("move", "A", 0, "A B B", False): "stay",
    ("color", "A", 0, "A B B", True): "A",
    ("move", "A", 0, "A B B", True): "stay",
    ("color", "A", 1, "A A A", False): "B",
    ("move", "A", 1, "A A A", False): "stay",
    ("color", "A", 1, "A A A", True): "B",
    ("color", "A", 1, "A A B", False): "A",
    ("move", "A", 1, "A A B", False): "to 2",
    ("color", "A", 1, "A A B", True): "A",
    ("move", "A", 1, "A A B", True): "stay",
    ("color", "A", 1, "B A A", False): "A",
    ("move", "A", 1, "B A A", False): "to 0",
    ("color", "A", 1, "B A B", False): "A",
    ("move", "A", 1, "B A B", False): "midpoint",
    ("color", "A", 1, "B A B", True): "A",
    ("color", "B", 0, "B A A", False): "B",
    ("move", "B", 0, "B A A", False): "stay",
    ("color", "B", 0, "B A A", True): "B",
    ("move", "B", 0, "B A A", True): "stay",
    ("color", "B", 0, "B A B", False): "B",
    ("move", "B", 0, "B A B", False): "stay",
    ("color", "B", 0, "B A B", True): "A",
    ("move", "B", 0, "B A B", True): "to 2",
    ("color", "B", 0, "B B A", False): "A",
    ("move", "B", 0, "B B A", False): "to 2",
    ("color", "B", 0, "B B A", True): "B",
    ("move", "B", 0, "B B A", True): "stay",
    ("color", "B", 0, "B B B", False): "B",
    ("move", "B", 0, "B B B", False): "stay",
    ("color", "B", 0, "B B B", True): "A",
    ("move", "B", 0, "B B B", True): "to 2",
    ("color", "B", 1, "A B A", False): "B",
    ("move", "B", 1, "A B A", False): "stay",
    ("color", "B", 1, "A B A", True): "B",
    ("color", "B", 1, "A B B", False): "A",
    ("move", "B", 1, "A B B", False): "to 0",
    ("color", "B", 1, "A B B", True): "A",
    ("move", "B", 1, "A B B", True): "to 2",
    ("color", "B", 1, "B B A", False): "A",
    ("move", "B", 1, "B B A", False): "to 2",
    ("color", "B", 1, "B B B", False): "A",
    ("move", "B", 1, "B B B", False): "to 2",
    ("color", "B", 1, "B B B", True): "B",
}


declare = algorithm(colors=("A", "B"), robots="2-3", needs_line=True, needs_rigid=True)
gather_on_line = declare(filled(TABLE)(family("line-2").rule))
