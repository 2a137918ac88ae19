"""The commands that search: `explore`, `verify`, `prove` and `synthesize`."""

from dataclasses import asdict
from typing import Any

from lumiswarm import launch
from lumiswarm.launch.cli import flags
from lumiswarm.launch.cli.evidence import say_next_steps
from lumiswarm.launch.cli.flags import flag, switch
from lumiswarm.launch.cli.output import (
    finish,
    progress_line,
    say,
    say_broken,
    say_json,
    say_rows,
    say_story,
    warn,
    wrapped,
)
from lumiswarm.world.basics.shell import shell_line
from lumiswarm.world.basics.words import counted
from lumiswarm.world.model.outcome import FAILS, PROVED, UNDECIDED
from lumiswarm.world.model.schedulers import SCHEDULERS

_SCHEDULERS = f"One of {', '.join(reversed(SCHEDULERS))}."
_CHIRALITY = "Whether robots agree on clockwise.  [default: mixed, if the algorithm allows it]"
_CRASH = "A robot that may stop for good. A search tries every moment, whatever CYCLES says."
_EPSILON = "How close all robots must be, for the goal converged.  [default: fitted to each start]"
_MOST_ROWS = 60
_WITHOUT_A_START = [name for name in flags.SEARCH if name not in ("scenario", "start", "robots")]
_BEYOND_PROOFS = ("epsilon", "crash", "byzantine", "goal_for", "max_bits")

_SCHEDULER = flag("scheduler", str, "NAME", f"{_SCHEDULERS}  [default: as declared]")
_ANY_COLORS = switch("any_colors", "Start from every choice of colours.")


@flags.with_flags(
    *_WITHOUT_A_START,
    flag(
        "robots",
        str,
        "N[-M]",
        "How many robots. Of a range without an end it tries the first two, "
        "and those of 2-9 and 12.  [default: as declared]",
    ),
    _SCHEDULER,
    _ANY_COLORS,
    flag("effort", int, "N", "Try N times as much.", default=1),
    flag(
        "require",
        str,
        "LEVEL",
        "End as undecided unless every number of robots is at least sampled, searched or proved.",
    ),
    flag("workers", int, "N", "Processes to use.  [default: all cores]"),
    flags.DASK,
    seed="Of the frames and the runs.  [default: 0]",
    delta="Use this δ alone.  [default: every small one, and some others]",
    chirality=_CHIRALITY,
    crash=_CRASH,
    epsilon=_EPSILON,
    out="The folder for a counterexample.  [default: a new one under runs/]",
)
def verify(options: dict[str, Any], json: flags.Json = False) -> None:
    """Try to break an algorithm, from starts known to be hard."""
    with progress_line() as show:
        result = launch.verify(**options, progress=show)
    if json:
        say_json(asdict(result))
        finish(result.verdict)
    _say_verdict(result, f"{result.seconds:.1f} s")
    if not result.folder and result.covered:
        if result.verdict == PROVED:
            say("`lumiswarm prove` gives the theorem. Searches and runs agree.")
        say(f"It tried this, under {result.scheduler}:")
        rows = [("" if i else "exhausted", line) for i, line in enumerate(result.exhausted)]
        rows += [("" if i else "sampled", line) for i, line in enumerate(result.sampled)]
        rows += [("never fired", ", ".join(result.never_fired))] * bool(result.never_fired)
        say_rows(rows, "  ", wrap=True)
    finish(result.verdict)


@flags.with_flags(
    *(name for name in _WITHOUT_A_START if name not in _BEYOND_PROOFS),
    flag("robots", str, "N[-M]", "How many, or 2+ for any.  [default: 2 and 3, if declared]"),
    _SCHEDULER,
    _ANY_COLORS,
    switch("on_line", "Speak only of starts on one line."),
    flag("max_states", int, "N", "Give a proof up when it needs more.", default=100_000),
    delta="Let moves be stopped, even if it needs rigid ones. A proof is for every δ all the same.",
    out="The folder for the proof or the failure.  [default: a new one under proofs/ or runs/]",
)
def prove(options: dict[str, Any], json: flags.Json = False) -> None:
    """Prove that robots on a line gather, from every start."""
    from lumiswarm.launch.results.result import command_on

    with progress_line() as show:
        result = launch.prove(**options, progress=show)
    effort = f"{counted(result.states, 'state')}, {result.seconds:.1f} s"
    if json:
        say_json(asdict(result))
    elif result.theorem and result.folder:
        say(f"{result.verdict} ({effort}): {result.reason}")
        say(wrapped(f"Theorem. {result.theorem}", ""))
        say_rows([("check it", command_on(result.folder, "check", result.algorithm))], "  ")
        if result.hint:
            say(result.hint)
    else:
        _say_verdict(result, effort)
    finish(result.verdict)


@flags.with_flags(
    *flags.SEARCH,
    _SCHEDULER,
    _ANY_COLORS,
    flag("divisions", int, "K", "See and stop moves at multiples of 1/K.  [default: 2]"),
    flag("stops", int, "K", "In place of δ: allow K stops, for every small δ at once."),
    flag("max_states", int, "N", "End as undecided past this.", default=3_000_000),
    robots="How many robots.  [default: 2, or as many as the start has]",
    crash=_CRASH,
    seed="Of the start and the frames.  [default: 0]",
    out="The folder for a counterexample.  [default: a new one under runs/]",
)
def explore(options: dict[str, Any], json: flags.Json = False) -> None:
    """Search every schedule from a small start."""
    with progress_line() as show:
        result = launch.explore(**options, progress=lambda states: show(counted(states, "state")))
    if json:
        say_json(asdict(result))
        finish(result.verdict)
    _say_verdict(result, f"{counted(result.states, 'state')}, {result.seconds:.1f} s")
    for sentence in () if result.covered else result.depends:
        say(sentence)
    if result.covered:
        say("It covers exactly:")
        say_rows((line.split(": ", 1) for line in result.covered), "  ", wrap=True)
    finish(result.verdict)


@flags.with_flags(
    *(name for name in _WITHOUT_A_START if name != "lift"),
    flag("robots", str, "N[-M]", "How many robots.  [default: as declared, or 2]"),
    _SCHEDULER,
    _ANY_COLORS,
    switch("all", "Find all solutions."),
    flag("stops", int, "K", "Stops in a schedule.  [default: 3 to 1, by the robots]"),
    flag(
        "max_states",
        int,
        "N",
        "Leave a filling undecided when a search needs more.",
        default=250_000,
    ),
    algorithm="A rule with holes, or a family from `lumiswarm algorithms`.",
    seed="Of the frames.  [default: 0]",
    delta="Use this δ alone.  [default: every small one, and one other]",
    chirality=_CHIRALITY,
    crash=_CRASH,
    epsilon=_EPSILON,
    max_bits="Leave a filling undecided when a coordinate needs more bits.  [default: 512]",
    out="The folder for solutions. Give it again to resume.  [default: a new one under syntheses/]",
)
def synthesize(options: dict[str, Any], json: flags.Json = False) -> None:
    """Fill the holes of a rule, or show that no filling works."""
    from lumiswarm.analysis.search.synthesis.loop import NONE

    with progress_line() as show:
        result = launch.synthesize(**options, progress=show)
    warn(result.warnings)
    if json:
        say_json(result.summary())
    else:
        _say_synthesis(result, "all" in options)
    finish(FAILS if result.verdict == NONE else result.verdict)


def _say_synthesis(result: "launch.SynthesisResult", wants_all: bool) -> None:
    effort = [counted(result.refuted, "counterexample"), f"{result.seconds:.1f} s"]
    effort[1:1] = [f"{counted(result.undecided, 'filling')} undecided"] * bool(result.undecided)
    say(f"{result.verdict} ({', '.join(effort)}): {result.reason}")
    for solution in result.solutions:
        in_part = "; two robots are proved" * (solution.is_proved and solution.verdict != PROVED)
        say(f"{solution}  ({solution.verdict}{in_part})")
        if len(result.solutions) * len(solution.table) <= _MOST_ROWS:
            say_rows(solution.rows(), "  ")
    if passed := [each for each in result.solutions if each.verdict != PROVED]:
        say("To have passed is no proof. The search covers exactly:")
        say_rows((line.split(": ", 1) for line in result.covered), "  ", wrap=True)
        say(f"Try it harder: lumiswarm verify --algorithm {shell_line(str(passed[0]))}")
    if result.verdict == UNDECIDED or (wants_all and result.ok and not result.is_complete):
        say(f"To go on, repeat it with --out {shell_line(str(result.folder))} and wider limits.")


def _say_verdict(
    result: "launch.ExploreResult | launch.ProveResult | launch.VerifyResult", effort: str
) -> None:
    from lumiswarm.world.trace.reader import TraceReader

    if not result.folder:
        say(f"{result.verdict} ({effort}): {result.reason}")
        return
    say(f"{result.verdict} ({effort}). A counterexample:")
    say_story(result.story)
    say_broken(result.broken_assumptions)
    with TraceReader.open(result.folder) as trace:
        say_next_steps(result.folder, trace.plan.algorithm)
