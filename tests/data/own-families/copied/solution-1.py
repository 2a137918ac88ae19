"""The family 'meet' with its holes filled by `lumiswarm synthesize`.

A search found no failure in these cases. That is no proof for any other.
  2 robots: 7 starts, with rigid moves
  colours: all off at first
  schedules: every fair fsync schedule
  frames: as in explore, with mixed chirality
"""

from enum import Enum

from lumiswarm.agents import Action, algorithm, filled, hole


class Move(Enum):
    STAY = 0
    HALF = 1


def together(robots):
    return len({point for point, _ in robots}) == 1


# A hole whose key is not here was never asked for, and gets its first option.
TABLE = {
    Move(0): Move(1),
}


@algorithm(
    colors=("off",),
    robots=2,
    scheduler="fsync",
    goal=together,
    needs_rigid=True,
)
@filled(TABLE)
def meet(view):
    ((other, _),) = view.others
    return Action(to=other * hole(Move.STAY, Move).value / 2)
