from enum import Enum

from lumiswarm import Action, algorithm, hole


class Move(Enum):
    STAY = 0
    HALF = 1


def together(robots):
    return len({point for point, _ in robots}) == 1


@algorithm(robots=2, scheduler="fsync", needs_rigid=True, goal=together)
def meet(view):
    ((other, _),) = view.others
    return Action(to=other * hole(Move.STAY, Move).value / 2)
