"""Gathering from anywhere: first onto a line, then along it."""

from lumiswarm.agents import Action, Algorithm, View, in_sequence


def gather(off_line: Algorithm, on_line: Algorithm) -> Algorithm:
    def line_then_point(view: View) -> Action:
        if not view.is_line:
            return off_line.rule(view)
        return on_line.rule(view)

    return in_sequence(line_then_point, off_line, on_line)
