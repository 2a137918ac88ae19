"""Small projects of users: a rule for two robots, whose `share` of the way comes from elsewhere."""

from pathlib import Path

PAIR = {"start": [(0, 0), (8, 0)], "adversary": "fsync", "max_cycles": 40}
HALF = "def share(way):\n    return way / 2\n"
STAY = "def share(way):\n    return way * 0\n"
SAME_SIZE = "def share(way):\n    return way / 1\n"
_MEET = """\
from lumiswarm import Action, algorithm, hole
{above}

@algorithm(robots=2, scheduler="fsync", needs_rigid=True)
def meet(view):
    {within}
    return Action(to=share(sum(view.points)){times})
"""
HOLE = " * hole(0, (0, 1))"


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def meet(statement, is_lazy=False, times=""):
    above, within = ("", statement) if is_lazy else (statement, "")
    return _MEET.format(above=above, within=within, times=times)
