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
    LOOP_OF_COINS = "loop-of-coins"
    LOOP_ENDS = "loop-ends"
    LOOP_NOT_SHOWN = "loop-not-shown"
    RULE_NOT_GIVEN = "rule-not-given"
    CODE_CHANGED = "code-changed"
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
    Cause.LOOP_OF_COINS: (
        "never {} for good: from the end of this run the adversary can go on for ever, "
        "whatever the coins show"
    ),
    Cause.CODE_CHANGED: (
        "{} changed after it was first read, so two versions of it may have run; "
        "try again, in a new Python process"
    ),
    Cause.LOOP_ENDS: "the steps from line {} on do not repeat for ever: {}",
    Cause.LOOP_NOT_SHOWN: "the steps from line {} on are not shown to repeat for ever: {}",
    Cause.RULE_NOT_GIVEN: (
        "the model's laws hold, but the rule and the verdict were not checked: "
        "the trace names {!r}; if you trust that, pass {} as --algorithm"
    ),
}


def read_cause(written: object) -> Cause | None:
    """From a message or a file. One that this release does not know counts as none."""
    return next((cause for cause in Cause if cause == written), None)
