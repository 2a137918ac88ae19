"""The family 'meet' with its holes filled by `lumiswarm synthesize`.

A search found no failure in these cases. That is no proof for any other.
  2 robots: 2 starts, with rigid moves
  colours: all off at first
  schedules: every fair fsync schedule
  frames: as in explore, with mixed chirality
"""

from lumiswarm.agents import algorithm, filled
from lumiswarm.world.user_code.copies import from_copy as _from_copy

# A hole whose key is not here was never asked for, and gets its first option.
TABLE = {
    "go": 1,
}

_FAMILY = _from_copy(
    file='p/copied.py',
    name='meet',
    inside=__file__,
    sources={
        'p/copied.py': r'''from lumiswarm import Action, algorithm, hole

from .aid import PARTS


@algorithm(robots=2, scheduler="fsync", needs_rigid=True)
def meet(view):
    from statistics import ONE

    return Action(to=sum(view.points) * hole("go", (0, ONE)) / PARTS)
''',
        'statistics.py': r'''ONE = 1
''',
        'p/aid.py': r'''PARTS = 2
''',
        'p/__init__.py': r'''''',
    },
)

meet = algorithm(
    robots=2,
    goal="gathered",
    scheduler="fsync",
    needs_rigid=True,
)(filled(TABLE)(_FAMILY.rule))
