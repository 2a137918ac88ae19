"""Says what is wrong with a command line, and what was probably meant."""

import re
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import Any

from lumiswarm.world.basics.errors import InputError
from lumiswarm.world.basics.near_names import nearest, same_job
from lumiswarm.world.basics.shell import shell_line
from lumiswarm.world.user_code.references import is_file_reference

_NO_ADVERSARY = " Here a search tries every schedule that its scheduler allows."
# What people call a command when they do not know its name. Spelling cannot tell.
_OTHER_WORDS = {
    "run": "launch start swarm spawn up demo gather",
    "attach": "proxy connect join inject hold release detach",
    "status": "ps ls list info state",
    "stop": "kill end quit down halt abort",
    "world": "server serve",
    "verify": "test validate",
    "explore": "search",
    "view": "watch show viewer open visualize visualise",
    "plot": "draw figure figures",
    "replay": "repeat rerun reproduce",
    "shrink": "minimize minimise reduce",
    "sweep": "bench benchmark batch compare",
    "adversaries": "strategies schedulers",
}


def unknown_command(word: str, commands: Collection[str]) -> InputError:
    refusal = f"there is no command {word!r}"
    if re.search(r"\.py(:\w+)?$", word):
        meant = shell_line("lumiswarm", "verify", "--algorithm", word)
        return InputError(f"{refusal}; did you mean `{meant}`?")
    meaning = {name: name for name in commands} | {"help": "--help", "version": "--version"}
    others = {other: name for name, words in _OTHER_WORDS.items() for other in words.split()}
    known = meaning | others
    if near := nearest(word, known):
        return InputError(f"{refusal}; did you mean `lumiswarm {known[near]}`?")
    return InputError(f"{refusal}; `lumiswarm --help` lists them")


def explained(error: Any, words: Sequence[str]) -> str:
    """`error` is typer's. The classes of its usage errors are private, so it is read by name."""
    message = " ".join(getattr(error, "format_message", error.__str__)().split())
    context = getattr(error, "ctx", None)
    unflagged = (word for before, word in pairwise(words) if not before.startswith("-"))
    stray_file = next(filter(is_file_reference, unflagged), None)
    is_stray = stray_file and type(error).__name__ == "UsageError"
    if is_stray and context and "algorithm" in _flags_of(context.command):
        return f"{message}; did you mean --algorithm {stray_file}?"
    if type(error).__name__ != "NoSuchOption" or context is None:
        return message
    name, own = error.option_name.lstrip("-"), _flags_of(context.command)
    refusal = f"{context.info_name} has no option {error.option_name}"
    commands = context.find_root().command.commands
    owners = [other for other, command in commands.items() if name in _flags_of(command)]
    # A real flag of another command is no slip of the fingers.
    meant = same_job(name, own) if owners and name not in own else nearest(name, own)
    if meant:
        more = _NO_ADVERSARY if (name, meant) == ("adversary", "scheduler") else ""
        return f"{refusal}; did you mean --{meant}?{more}"
    if owners:
        return f"{refusal}; it belongs to {', '.join(owners)}"
    return f"{refusal}; see `{context.command_path} --help`"


def _flags_of(command: Any) -> list[str]:
    return [flag[2:] for each in command.params for flag in each.opts if flag.startswith("--")]
