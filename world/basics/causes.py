"""Why something ended without its goal or a counterexample. Code asks these, never a message."""

from enum import StrEnum


class Cause(StrEnum):
    INTERRUPTED = "interrupted"
    STOPPED = "stopped"
    TIMEOUT = "timeout"
    MAX_CYCLES = "max-cycles"
    MAX_BITS = "max-bits"
    MAX_STATES = "max-states"
    EFFORT = "effort"
    HELD = "held"
    UNCONFIRMED = "unconfirmed"
    LOOP_ENDS = "loop-ends"
    LOOP_NOT_SHOWN = "loop-not-shown"
    RULE_NOT_GIVEN = "rule-not-given"
    CODE_CHANGED = "code-changed"
    NOT_COVERED = "not-covered"
    NOT_ON_A_LINE = "not-on-a-line"
    NO_START = "no-start"
    OPEN_QUESTION = "open-question"
    UNTRACEABLE = "untraceable"
    COINS = "coins"
    OFF_THE_LINE = "off-the-line"
    BEYOND_THE_SWARM = "beyond-the-swarm"
    ODD_DESTINATION = "odd-destination"
    LOOP_OF_CELLS = "loop-of-cells"
    NO_RANKING = "no-ranking"
    SOLVER_FAILED = "solver-failed"
    BEYOND_THE_ROWS = "beyond-the-rows"
    DEAD_END = "dead-end"
    LOOP_OF_ROWS = "loop-of-rows"
    MANY_DESTINATIONS = "many-destinations"
    # These have no sentence here, since theirs quotes the user's code.
    RULE_FAILED = "rule-failed"
    RULE_HUNG = "rule-hung"
    RULE_IMPURE = "rule-impure"
    LEFT_TO_CHANCE = "left-to-chance"
    ADVERSARY_FAILED = "adversary-failed"
    # Nor has this, since `verify` says what is lacking.
    LITTLE_EVIDENCE = "little-evidence"

    def sentence(self, *details: object) -> str:
        return _SENTENCES[self].format(*details)


_SENTENCES = {
    Cause.INTERRUPTED: "interrupted",
    Cause.STOPPED: "stopped on request",
    Cause.TIMEOUT: "no verdict within {:g} s (--timeout)",
    Cause.MAX_CYCLES: "no verdict within {} cycles",
    Cause.MAX_BITS: "coordinates grew past {} bits (--max-bits)",
    Cause.MAX_STATES: "more than {:,} states (--max-states)",
    Cause.EFFORT: "its share of the effort is used up",
    Cause.HELD: "the adversary holds the robots for ever",
    Cause.UNCONFIRMED: "a failure was seen, but did not happen again when it was played",
    Cause.CODE_CHANGED: (
        "{} changed while the command ran, so two versions of it may have been used; try again"
    ),
    Cause.LOOP_ENDS: "the steps from line {} on do not repeat for ever: {}",
    Cause.LOOP_NOT_SHOWN: "the steps from line {} on are not shown to repeat for ever: {}",
    Cause.RULE_NOT_GIVEN: (
        "the model's laws hold, but the rule and the verdict were not checked: "
        "the trace names {!r}; if you trust that, pass {} as --algorithm"
    ),
    Cause.NOT_COVERED: "a proof is about gathering alone, and does not cover {}; try verify",
    Cause.NOT_ON_A_LINE: "a proof covers only starts on one line; --on-line asks for no more",
    Cause.NO_START: "no start on a line is one that {} is meant for",
    Cause.OPEN_QUESTION: (
        "the rule asks about a length or a ratio{} that the order of the robots and their "
        "midpoint does not settle, {}"
    ),
    Cause.UNTRACEABLE: "the rule {}, so it cannot be traced",
    Cause.COINS: "the rule tosses coins{}, {}",
    Cause.OFF_THE_LINE: "the rule moves off the line{}, {}",
    Cause.BEYOND_THE_SWARM: "the rule moves beyond the outer robots{}, {}",
    Cause.ODD_DESTINATION: "the rule's destination{} is no fixed mix of the robots' places, {}",
    Cause.LOOP_OF_CELLS: "the cells allow a loop{} in which the robots stay apart",
    Cause.NO_RANKING: "no ranking ends a loop in which a move{} is stopped again and again",
    Cause.SOLVER_FAILED: "HiGHS could not tell whether there is a ranking: {}",
    Cause.BEYOND_THE_ROWS: "the rule {}, which this proof cannot follow",
    Cause.DEAD_END: "the rows allow a dead end, in which the robots are apart and nobody acts: {}",
    Cause.LOOP_OF_ROWS: "the rows allow a loop in which the robots stay apart, through {}",
    Cause.MANY_DESTINATIONS: "the robots may head for too many different points at once: {}",
}


def read_cause(written: object) -> Cause | None:
    """From a message or a file. One that this release does not know counts as none."""
    return next((cause for cause in Cause if cause == written), None)
