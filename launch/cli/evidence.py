"""`check`, `replay` and `shrink`."""

from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import Any

from lumiswarm import launch
from lumiswarm.launch.cli import flags
from lumiswarm.launch.cli.flags import flag, switch
from lumiswarm.launch.cli.output import (
    finish,
    report,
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
from lumiswarm.world.model.outcome import exit_code


@flags.with_flags("rule_timeout", flags.OWN_ALGORITHM)
def check(options: dict[str, Any], runs: flags.Runs, json: flags.Json = False) -> None:
    """Check each event against the model, the rule and its claims."""
    results = {str(run): launch.check(run, **options) for run in runs}
    fired = sum((Counter(found.fired) for found in results.values()), Counter[str]())
    silent = dict.fromkeys(rule for found in results.values() for rule in found.never_fired)
    never_fired = [rule for rule in silent if rule not in fired]
    # A failure outweighs a doubt.
    worst = min(results.values(), key=lambda found: exit_code(found.verdict) or 9)
    if json and len(results) == 1:
        say_json(asdict(worst))
    elif json:
        each = {run: asdict(found) for run, found in results.items()}
        say_json(
            {"verdict": worst.verdict, "fired": fired, "never_fired": never_fired, "runs": each}
        )
    else:
        for run, found in results.items():
            say(f"{f'{run}: ' if len(results) > 1 else ''}{found.verdict}: {found.located_reason}")
            if exit_code(found.verdict):
                say_broken(found.broken_assumptions)
        if len(results) == 1:
            _say_checks(worst)
        _say_list("rules fired", [f"{rule}({count})" for rule, count in fired.most_common()])
        _say_list("never fired", never_fired)
    finish(worst.verdict)


@flags.with_flags(
    "pace", "timeout", "rule_timeout", "out",
    flags.OWN_ALGORITHM,
    switch("processes", "On real processes, with the proxy enforcing the order."),
    pace="With --processes: each robot waits this long before each step.",
    timeout="With --processes: end as undecided after this long.  [default: 600]",
)  # fmt: skip
def replay(options: dict[str, Any], run: flags.Run, json: flags.Json = False) -> None:
    """Repeat a run event for event, into a new run."""
    report(launch.replay(run, **options), json)


@flags.with_flags(
    "rule_timeout",
    "out",
    flags.OWN_ALGORITHM,
    flag("timeout", float, "SECONDS", "Settle for the smallest found by then.", default=60.0),
)
def shrink(options: dict[str, Any], run: flags.Run, json: flags.Json = False) -> None:
    """Cut a failing run down, and tell it as a story."""
    result = launch.shrink(run, **options)
    warn(result.warnings)
    if json:
        say_json(result.summary())
    else:
        say_story(result.story)
        say_broken(result.broken_assumptions)
        say_next_steps(result.folder, result.algorithm)
    finish(result.verdict)


def _say_checks(found: "launch.CheckResult") -> None:
    rows = [(name, f"tested {counted(count, 'time')}") for name, count in found.checked.items()]
    rows += [(name, f"skipped: {why}") for name, why in found.skipped.items()]
    say_rows(rows, "  ", wrap=True)


def _say_list(title: str, items: list[str]) -> None:
    if items:
        say(wrapped(f"{title}: {', '.join(items)}", "  "))


def say_next_steps(folder: Path, algorithm: str) -> None:
    from lumiswarm.launch.results.result import command_on

    # Pictures are drawn from the trace, so they outlast any edit of the rule.
    watch, draw = (shell_line("lumiswarm", verb, folder) for verb in ("view", "plot"))
    repeat = command_on(folder, "replay", algorithm)
    say_rows([("watch it", watch), ("draw it", draw), ("repeat it", f"{repeat} --processes")], "  ")
