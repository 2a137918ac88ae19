"""Takes the author's folders out of a page that gets passed on."""

import re
from typing import Any

from lumiswarm.world.basics.words import without_folders
from lumiswarm.world.model.plan import Plan

_ROOT = r"(?:/|\b[A-Za-z]:[/\\]|\\\\)"
# Outside quotation marks a name may have spaces, but "… x at 1/2" is no folder.
_NAME = r"""(?:[^\s/\\]++[/\\]++|[^\s/\\][^\n/\\:,"]{0,255}+[/\\]++(?![0-9]+\b(?![/\\.-])))"""
_FOLDERS = (
    rf"""(?<="){_ROOT}[^"\n]*[/\\](?=[^"\n]*")"""
    rf"""|(?<='){_ROOT}[^'\n]*[/\\](?=[^'\n]*')"""
    rf"|(?<![\w)\].~<]){_ROOT}/*+{_NAME}+"
)


def without_paths(sent: Any, plan: Plan) -> Any:
    """In all the text of some JSON, each absolute path becomes its last name."""
    references = (plan.algorithm, plan.adversary)
    known = {each.removesuffix(without_folders(each)) for each in references}
    longest_first = sorted((each for each in known if re.match(_ROOT, each)), key=len)[::-1]
    # A folder that is known needs no guess at where its name ends.
    exact = [rf"(?<!\w){re.escape(each)}(?:[^\s/\\]++[/\\])*" for each in longest_first]
    folders = re.compile("|".join([*exact, _FOLDERS]))

    def cleaned(value: Any) -> Any:
        if isinstance(value, str):
            return folders.sub("", value) if "/" in value or "\\" in value else value
        if isinstance(value, dict):
            return {key: cleaned(each) for key, each in value.items()}
        return list(map(cleaned, value)) if isinstance(value, list | tuple) else value

    return cleaned(sent)
