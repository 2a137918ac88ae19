"""Release 255a8c1 stored a loop of each, with `explore --scheduler fsync`. Only one is endless."""

from fractions import Fraction

from lumiswarm import Action, algorithm, dot

for_two = algorithm(robots=2, scheduler="fsync", needs_rigid=True)


@for_two
def halving(view):
    return Action(to=sum(view.points) / 4)


@for_two
def halving_long(view):
    gap = sum(view.points)
    meets_now = Fraction(1, 2**260) < dot(gap, gap) < Fraction(1, 2**200)
    return Action(to=gap / (2 if meets_now else 4))
