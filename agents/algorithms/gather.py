"""Gathering from anywhere: first onto a line, then along it.

With SIM-for-Unfair[ElectOneLDS] and LUMI-Gather-in-ASYNC, this is Algorithm 4.
"""

from lumiswarm.agents.seeing.view import Action, Rule, View


def gather(off_line: Rule, on_line: Rule) -> Rule:
    def rule(view: View) -> Action:
        if not view.is_line:
            return off_line(view)
        return on_line(view)

    return rule
