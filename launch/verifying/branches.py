"""The names of a rule's branches."""

import ast
import inspect
import textwrap

from lumiswarm.agents.declaring.declaration import Algorithm


def branches_of(algorithm: Algorithm) -> tuple[str, ...]:
    """Those that it declares, or else each `rule="…"` in its own source."""
    if algorithm.inner is not None:
        return tuple(dict.fromkeys(algorithm.rules + branches_of(algorithm.inner)))
    if algorithm.rules:
        return algorithm.rules
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(algorithm.rule)))
    except (OSError, TypeError, SyntaxError):
        return ()
    values = (n.value for n in ast.walk(tree) if isinstance(n, ast.keyword) and n.arg == "rule")
    names = (value.value for value in values if isinstance(value, ast.Constant))
    return tuple(dict.fromkeys(name for name in names if isinstance(name, str) and name))
