"""Everybody goes to the mean of the occupied points.

That gathers in FSYNC with rigid moves. Otherwise the robots only converge, their coordinates grow
without end, and the run ends `undecided`:

    lumiswarm simulate --algorithm examples/center_of_gravity.py:to_center --adversary round-robin
"""

from lumiswarm.agents import Action, View, algorithm, mean


@algorithm(scheduler="fsync")
def to_center(view: View) -> Action:
    return Action(to=mean(view.points), rule="to-center")
