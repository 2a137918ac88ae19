"""`algorithms` and `adversaries`."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lumiswarm.launch.cli.flags import Json
from lumiswarm.launch.cli.output import say, say_json, say_rows, wrapped
from lumiswarm.world.basics.errors import InputError

if TYPE_CHECKING:
    from lumiswarm.agents.declaring.declaration import Algorithm


def algorithms(
    name: Annotated[str | None, typer.Argument(help="Only this one, or FILE.py:NAME.")] = None,
    copy: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write its files there, to change them.")
    ] = None,
    json: Json = False,
) -> None:
    """List the built-in algorithms with their claims, or copy one."""
    if copy is not None:
        _copy(name, copy, as_json=json)
        return

    from lumiswarm.agents.catalog.built_in import BUILT_IN, CLASSICS, IN_THE_PAPER
    from lumiswarm.agents.catalog.description import described, needs
    from lumiswarm.agents.catalog.families import FAMILIES
    from lumiswarm.agents.catalog.loading import load_algorithm
    from lumiswarm.launch.apart.keeper import declaration_of

    listed = [load_algorithm(declaration_of(each)) for each in ([name] if name else BUILT_IN)]
    if json:
        say_json([described(each) for each in listed])
        return

    def say_table(algorithms: "list[Algorithm]") -> None:
        rows = [("NAME", "COLOURS", "SCHEDULER", "GOAL", "NEEDS")]
        for each in algorithms:
            assumed = ", ".join(needs(each)) or "nothing more"
            rows.append((each.name, str(len(each.colors)), each.scheduler, each.goal.name, assumed))
        say_rows(rows, wrap=True)

    if name:
        say_table(listed)
        for paragraph in filter(None, (listed[0].summary, listed[0].source)):
            say(f"\n{wrapped(paragraph, '')}")
        return
    for title, heading, names in [
        ("The paper's algorithms\n", "IN THE PAPER", IN_THE_PAPER),
        ("\nThe classics (`lumiswarm algorithms NAME` gives the source)\n", "CLAIM", CLASSICS),
    ]:
        say(title)
        say_table([BUILT_IN[each] for each in names])
        say()
        say_rows([("NAME", heading), *((n, BUILT_IN[n].summary) for n in names)], wrap=True)
    say("\nFamilies with holes, for `lumiswarm synthesize` (K colours, from 1 to 9)\n")
    say_rows([("NAME", "WHAT A RULE DECIDES"), *FAMILIES.items()], wrap=True)


def _copy(name: str | None, folder: Path, *, as_json: bool) -> None:
    from lumiswarm.launch.commands.copy import copy_algorithm

    if name is None:
        raise InputError("--copy needs a name, as in `lumiswarm algorithms gather-3 --copy mine`")
    reference, paths = copy_algorithm(name, folder)
    if as_json:
        say_json({"name": name, "algorithm": reference, "files": list(map(str, paths))})
        return
    say("\n".join(map(str, paths)))
    say(f"Change them, and pass --algorithm {shlex.quote(reference)}")


def adversaries(
    name: Annotated[str | None, typer.Argument(help="Only this one, or FILE.py:NAME.")] = None,
    json: Json = False,
) -> None:
    """List the adversaries, with the parameters that --set changes."""
    from lumiswarm.launch.apart.keeper import Keeper
    from lumiswarm.world.adversary.catalog import BUILT_IN, described

    with Keeper(name) as keeper:
        listed = [keeper.call(described, each) for each in ([name] if name else BUILT_IN)]
    if json:
        say_json(listed)
        return
    like_random = described("random")["parameters"]
    for each in listed:
        say(wrapped(f"{each['name']}: {each['summary']}", "  "))
        own = each["parameters"]
        inherits = not name and each["name"] != "random" and own.keys() >= like_random.keys()
        rows = [
            (f"{key}={'…' if told['default'] is None else told['default']}", told["about"])
            for key, told in own.items()
            if not inherits or told != like_random.get(key)
        ]
        say_rows(rows, "    ", wrap=True)
        if inherits:
            say("    and those of random")
